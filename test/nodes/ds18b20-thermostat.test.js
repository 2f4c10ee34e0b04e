// The thermostat node's messages, status and errors. Its logic is tested in test/thermostat.
const assert = require('node:assert/strict');
const { flowsUnderHelper } = require('../support/helper');
const { eventually, until } = require('../support/until');

const thermostat = (config) => ({
  id: 'thermostat',
  type: 'ds18b20-thermostat',
  target: 19,
  coolDelay: 0,
  wires: [['out'], ['out2']],
  ...config,
});

describe('ds18b20-thermostat', () => {
  const flow = flowsUnderHelper();
  const outputsAre = (...expected) =>
    eventually(() => assert.deepEqual([flow.out.at(-1)?.payload, flow.out2.at(-1)?.payload], expected));
  const statusIs = (fill, text) =>
    eventually(() =>
      assert.deepEqual([flow.status('thermostat')?.fill, flow.status('thermostat')?.text], [fill, text]),
    );

  it('sends both outputs at the start and at each change, with the state and the target', async () => {
    await flow.load([thermostat()]);
    await outputsAre(false, false);
    await statusIs('yellow', 'no reading yet');
    flow.send('thermostat', { topic: 'Beer', payload: 17.25 });
    await outputsAre(true, false);
    const { topic, thermostat: about } = flow.out.at(-1);
    assert.deepEqual([topic, about.state, about.target, about.value], ['heater', 'heating', 19, 17.25]);
    await statusIs('green', 'heat 17.3 → 19');

    const sent = flow.out.length;
    flow.send('thermostat', { topic: 'Beer', payload: 17.5 });
    await statusIs('green', 'heat 17.5 → 19');
    assert.equal(flow.out.length, sent);
  });

  it("takes a slider's payload for no reading, and fails a bad message", async () => {
    await flow.load([thermostat()]);
    flow.send('thermostat', { payload: 19 });
    flow.send('thermostat', { payload: 15, target: 15 });
    await outputsAre(false, true);
    await statusIs('blue', 'cool 19 → 15');
    for (const message of [{ target: '' }, { enabled: 'maybe' }, { payload: 'hello' }])
      flow.send('thermostat', message);
    await until(() => flow.caught.length === 3);
    const errors = flow.caught.map(({ error }) => error.message).join('\n');
    assert.match(errors, /msg\.target takes[^]*msg\.enabled takes[^]*can't use "hello"/);
    flow.send('thermostat', { enabled: false });
    await outputsAre(false, false);
    await statusIs('grey', 'off by message');
  });

  it('reports a fault that keeps coming back only once', async () => {
    await flow.load([thermostat()]);
    const failsAndRecovers = async () => {
      flow.send('thermostat', { payload: -127 });
      await until(() => flow.status('thermostat')?.fill === 'red');
      flow.send('thermostat', { payload: 19 });
      await statusIs('grey', 'idle 19 → 19');
      return flow.caught.length;
    };
    assert.deepEqual([await failsAndRecovers(), await failsAndRecovers()], [1, 1]);
  });

  it("keeps the heater's rest through a deploy that restarts it", async () => {
    const nodes = [thermostat({ id: 'rested', heatDelay: '1 h' })];
    await flow.load(nodes);
    flow.send('rested', { payload: 10 });
    await outputsAre(true, false);
    await flow.redeploy(nodes);
    await eventually(() => {
      flow.send('rested', { payload: 10 });
      assert.equal(flow.status('rested').text, 'rest 10 → 19');
    });
    await outputsAre(false, false);
  });

  for (const type of ['full', 'flows', 'nodes'])
    it(`switches off as a ${type} deploy deletes it`, async () => {
      await flow.load([thermostat({ invert: true })]);
      flow.send('thermostat', { payload: 10 });
      await outputsAre(false, true);
      const received = [];
      flow.node('out').on('input', ({ payload }) => received.push(payload));
      await flow.redeploy([], type);
      assert.deepEqual([...new Set(received)], [true]);
    });

  it("says off with a setting that it can't understand", async () => {
    await flow.load([thermostat({ target: 'warm', invert: true })]);
    await statusIs('red', 'check the settings');
    await outputsAre(true, true);
  });

  it('sends nothing where it does not know which value means off', async () => {
    await flow.load([thermostat({ invert: 'perhaps' })]);
    await statusIs('red', 'check the settings');
    await flow.settle();
    assert.deepEqual([...flow.out, ...flow.out2], []);
  });
});
