const helper = require('node-red-node-test-helper');
const { displays, textOf } = require('../../nodes/lib/runtime');
const { sleep } = require('./until');

helper.init(require.resolve('node-red'));

const MODULES = [
  ...Object.values(require('../../package.json')['node-red'].nodes).map((file) => require(`../../${file}`)),
  require('@node-red/nodes/core/common/25-catch.js'),
  require('@node-red/nodes/core/common/24-complete.js'),
  require('@node-red/nodes/core/common/25-status.js'),
  require('@node-red/nodes/core/function/16-range.js'),
];

/** The nodes, and listeners for what they send (`out`, `out2`), complete, fail and show. */
function withListeners(nodes) {
  const scope = nodes.map(({ id }) => id);
  const all = [
    ...nodes,
    { id: 'catch', type: 'catch', wires: [['caught']] },
    { id: 'complete', type: 'complete', scope, wires: [['completed']] },
    { id: 'status', type: 'status', wires: [['statuses']] },
    ...['out', 'out2', 'caught', 'completed', 'statuses'].map((id) => ({ id, type: 'helper' })),
  ];
  return [
    { id: 'tab', type: 'tab' },
    ...all.map((node) => (node.type === 'lcd1602-display' ? node : { z: 'tab', x: 0, y: 0, wires: [], ...node })),
  ];
}

/** Flows under node-red-node-test-helper, unloaded after each test. */
function flowsUnderHelper() {
  const flow = {
    async load(nodes) {
      Object.assign(flow, { out: [], out2: [], caught: [], completed: [], statuses: [] });
      // A hook hears the first messages too, and outlives a redeploy.
      const { hooks } = require('@node-red/util');
      hooks.remove('*.recorder');
      hooks.add('onReceive.recorder', ({ destination, msg }) => void flow[destination.id]?.push?.(msg));
      await helper.load(MODULES, withListeners(nodes));
    },
    redeploy: (nodes, type = 'full') => helper.setFlows(withListeners(nodes), type),
    node: (id) => helper.getNode(id),
    send: (id, message) => helper.getNode(id).receive(message),
    status: (id) => flow.statuses.findLast(({ status }) => status.source.id === id)?.status,
    rows: () => textOf(displays.all()[0].frame, 'A00').map((row) => row.trimEnd()),
    /** Long enough for anything that is already under way to arrive. */
    settle: () => sleep(100),
  };
  afterEach(async () => {
    delete process.env.THERMOPANEL_SIMULATE;
    await helper.unload();
  });
  return flow;
}

module.exports = { flowsUnderHelper };
