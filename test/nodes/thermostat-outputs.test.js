// What a thermostat's outputs send, and which deploys switch them off.
const assert = require('node:assert/strict');
const FakeTimers = require('@sinonjs/fake-timers');
const { FakeRed, fakeNode } = require('../support/fake-red');
const lib = require('../support/lib');

const { Outputs, switchedOff } = lib('nodes/ds18b20-thermostat/outputs');
const { registry } = lib('nodes/support/registry');

const view = (changes) => ({ ...switchedOff('idle', 'At its target.'), target: 19, unit: 'C', ...changes });
const HEATING = view({ state: 'heating', heater: true });
const COOLING = view({ state: 'cooling', cooler: true });

describe("a thermostat's outputs", () => {
  let RED, node, outputs, timers;
  const endDeploy = () => registry.deployed(() => undefined);
  /** Since the last call, as "heater true", and checked to be on the right output. */
  const sent = () =>
    node.sent.splice(0).map(([heater, cooler]) => {
      assert.deepEqual([heater?.topic, cooler?.topic], heater ? ['heater', undefined] : [undefined, 'cooler']);
      return `${(heater ?? cooler).topic} ${(heater ?? cooler).payload}`;
    });
  const handedTo = (id) => RED.nodes.getNode(id).received.map(({ topic, payload }) => `${topic} ${payload}`);

  beforeEach(() => {
    timers = FakeTimers.install({ toFake: ['setTimeout', 'clearTimeout', 'performance'] });
    RED = Object.assign(new FakeRed(), { util: require('@node-red/util').util });
    RED.setFlows([
      { id: 'box', type: 'subflow:control', z: 'tab' },
      { id: 'relay', type: 'relay', z: 'tab' },
      { id: 'plug', type: 'mqtt out', z: 'plugs' },
      { id: 'debug', type: 'debug', z: 'tab' },
    ]);
    node = fakeNode({ id: 'box-thermostat', z: 'box', wires: [['relay', 'deleted', 'debug'], ['plug']] });
    outputs = new Outputs(RED, node, { on: true, off: false });
  });
  afterEach(() => {
    node.emit('close');
    timers.uninstall();
  });

  function heating() {
    endDeploy();
    outputs.set(HEATING);
    sent();
  }

  it('send nothing until the deploy is over, and then both', () => {
    outputs.set(COOLING);
    assert.deepEqual(sent(), []);
    endDeploy();
    assert.deepEqual(sent(), ['heater false', 'cooler true']);
  });

  it('switch one off before the other on', () => {
    heating();
    outputs.set(COOLING);
    outputs.set(HEATING);
    assert.deepEqual(sent(), ['heater false', 'cooler true', 'cooler false', 'heater true']);
  });

  it('send for a new state, target or unit, and not for a new temperature', () => {
    heating();
    const counts = [{ value: 17 }, { state: 'waiting' }, { target: 20 }, { unit: 'F' }].map((change) => {
      outputs.set({ ...outputs.view, ...change });
      return sent().length;
    });
    assert.deepEqual(counts, [0, 2, 2, 2]);
  });

  it('repeat themselves every 30 s', () => {
    heating();
    timers.tick(29_000);
    assert.deepEqual(sent(), []);
    timers.tick(31_000);
    assert.deepEqual(sent(), ['cooler false', 'heater true', 'cooler false', 'heater true']);
  });

  it('never repeat an "on" that no longer holds', () => {
    heating();
    outputs.beforeRepeat = () => outputs.set(view());
    timers.tick(30_000);
    assert.deepEqual(new Set(sent()), new Set(['heater false', 'cooler false']));
  });

  for (const [what, event] of [
    ['a full deploy', { type: 'full' }],
    ['an edit of the node', { type: 'nodes', diff: { changed: ['other', 'box-thermostat'] } }],
    ['its deletion', { type: 'nodes', diff: { removed: ['box-thermostat'] } }],
    ['a new wire', { type: 'nodes', diff: { rewired: ['box-thermostat'] } }],
    ['an edit of its tab', { type: 'nodes', diff: { flowChanged: ['tab'] } }],
    ['an edit of the subflow that it is in', { type: 'nodes', diff: { changed: ['box'] } }],
    ["an edit of its plug's node", { type: 'nodes', diff: { changed: ['plug'] } }],
    ["the disabling of its plug's tab", { type: 'nodes', diff: { removed: ['plugs'] } }],
    ['a deploy of the flow that it is wired into', { type: 'flows', diff: { linked: ['box-thermostat'] } }],
  ])
    it(`go off at once at ${what}, and stay off until it is over`, () => {
      heating();
      let interruptions = 0;
      outputs.onInterrupted = () => interruptions++;
      registry.deploying(event);
      const [sentBehindOthers] = node.sent.splice(0, 1);
      assert.deepEqual(
        sentBehindOthers.map(({ payload }) => payload),
        [false, false],
      );
      outputs.set(COOLING);
      timers.tick(60_000);
      node.emit('close');
      assert.deepEqual(
        [handedTo('relay'), handedTo('plug'), sent(), interruptions],
        [['heater false'], ['cooler false'], [], 1],
      );
    });

  for (const [what, event] of [
    ['an edit of another node', { type: 'nodes', diff: { changed: ['bo'], linked: ['box-thermostat'] } }],
    ['an edit of a node that only shows them', { type: 'nodes', diff: { changed: ['debug'] } }],
    ['a deploy of another flow', { type: 'flows', diff: { changed: ['other'] } }],
    ['a deploy that changes nothing', { type: 'nodes' }],
  ])
    it(`stay on through ${what}`, () => {
      heating();
      registry.deploying(event);
      endDeploy();
      assert.deepEqual([handedTo('relay'), sent()], [[], ['cooler false', 'heater true']]);
    });

  it('go off as Node-RED stops, and leave no timer', () => {
    heating();
    node.emit('close');
    assert.deepEqual([handedTo('relay'), timers.countTimers()], [['heater false'], 0]);
    assert.equal(RED.nodes.getNode('relay').received[0].thermostat.state, 'waiting');
  });
});
