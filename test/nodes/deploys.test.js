// How the registry learns of Node-RED's deploys and wires.
const assert = require('node:assert/strict');
const { FakeRed, fakeNode } = require('../support/fake-red');
const lib = require('../support/lib');

const { timerFailures } = lib('common/clock');
const { afterNextDeploy, configOf, registerSource, registry, subscribe, trackDeploys } = lib('nodes/support/registry');

describe("Node-RED's deploys", () => {
  let RED, sensor, report;
  beforeEach(() => {
    ({ report } = timerFailures);
    RED = new FakeRed();
    trackDeploys(RED);
    sensor = fakeNode({ id: 'sensor' });
    registerSource(sensor, { probes: () => [] });
  });
  afterEach(() => {
    sensor.emit('close');
    timerFailures.report = report;
  });

  function pathThrough(between) {
    RED.deploy([
      { id: 'sensor', type: 'ds18b20-in', wires: [['between']] },
      { id: 'between', wires: [['alert']], ...between },
      { id: 'alert', type: 'ds18b20-alert' },
    ]);
    return registry.pathsFrom('sensor').get('alert');
  }

  for (const type of ['junction', 'link in', 'link out', 'subflow:4a1f'])
    it(`leave a path direct through a ${type}`, () => assert.equal(pathThrough({ type }).isDirect, true));

  for (const type of ['switch', 'function', 'link call', 'junction box', 'my-junction'])
    it(`make no path direct through a ${type}`, () => assert.equal(pathThrough({ type }).isDirect, false));

  it('end a path at one of our nodes, and at a disabled node', () => {
    assert.equal(pathThrough({ type: 'ds18b20-history' }), undefined);
    assert.equal(pathThrough({ type: 'junction', d: true }), undefined);
  });

  it('edit a path where a setting on it changes, and not where a node is moved or described', () => {
    const node = { type: 'function', func: 'return msg' };
    const { digest } = pathThrough(node);
    const described = { x: 1, y: 2, g: 'group', l: false, name: 'Mine', info: 'Text', icon: 'cog.svg' };
    assert.equal(pathThrough({ ...node, ...described, wires: [['alert', 'debug']] }).digest, digest);
    assert.notEqual(pathThrough({ ...node, func: 'return null' }).digest, digest);
  });

  it('are over when the flows start, or when they fail to', () => {
    const isDeployingAfter = (...event) => {
      RED.events.emit('flows:stopping');
      RED.events.emit(...event);
      return registry.isDeploying;
    };
    const payload = { error: 'missing-types' };
    assert.equal(isDeployingAfter('flows:started'), false);
    assert.equal(isDeployingAfter('runtime-event', { id: 'runtime-state', payload }), false);
    assert.equal(isDeployingAfter('runtime-event', { id: 'runtime-state', payload: { state: 'stop' } }), true);
    assert.equal(isDeployingAfter('runtime-event', { id: 'runtime-state' }), true);
    assert.equal(isDeployingAfter('runtime-event', { id: 'project-update', payload }), true);
  });

  it('reach a subscriber once each, until its node closes, though every node type listens for them', () => {
    trackDeploys(RED);
    const node = fakeNode({ id: 'lcd' });
    const calls = [];
    subscribe(node, { deploying: ({ type }) => calls.push(type), deployed: () => calls.push('over'), reconcile() {} });
    RED.deploy([]);
    RED.events.emit('runtime-event', { id: 'runtime-state', payload: { error: 'missing-types' } });
    node.emit('close');
    RED.deploy([]);
    assert.deepEqual(calls, ['full', 'over']);
  });

  it('call back one who waits for the next that succeeds, once', () => {
    let calls = 0;
    afterNextDeploy(() => calls++);
    RED.events.emit('flows:stopping');
    RED.events.emit('runtime-event', { id: 'runtime-state', payload: { error: 'missing-types' } });
    assert.equal(calls, 0);
    RED.deploy([]);
    RED.deploy([]);
    assert.equal(calls, 1);
  });

  it('forget a source whose node has closed', () => {
    assert.equal(registry.sources.has('sensor'), true);
    sensor.emit('close');
    assert.equal(registry.sources.has('sensor'), false);
  });

  it('log what a subscriber throws', () => {
    afterNextDeploy(() => assert.fail('out of order'));
    RED.deploy([]);
    assert.match(RED.errors.join(), /^\[thermopanel\] .*out of order/);
  });
});

describe("a running node's settings", () => {
  const configured = new Map(['outer', 'inner-one', 'my-alert'].map((id) => [id, { id }]));
  for (const [id, expected] of [
    ['my-alert', 'my-alert'],
    ['outer-my-alert', 'my-alert'],
    ['outer-inner-one-my-alert', 'my-alert'],
    ['gone-my-alert', undefined],
    ['outer-gone', undefined],
  ])
    it(`for ${id} are those of ${expected ?? 'no node'}`, () => assert.equal(configOf(id, configured)?.id, expected));
});
