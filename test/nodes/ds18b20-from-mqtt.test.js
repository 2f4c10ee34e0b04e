// ds18b20-from-mqtt under Node-RED's test helper.
const assert = require('node:assert/strict');
const { flowsUnderHelper } = require('../support/helper');
const { eventually, until } = require('../support/until');

describe('ds18b20-from-mqtt', () => {
  const flow = flowsUnderHelper();

  it('takes a burst in its order, completes every message, and passes on none that was replayed', async () => {
    await flow.load([{ id: 'hub', type: 'ds18b20-from-mqtt', wires: [['out'], []] }]);
    const values = Array.from({ length: 1000 }, (_, index) => index / 100);
    for (const value of values) {
      flow.send('hub', { topic: 'shed', payload: '50', retain: true });
      flow.send('hub', { topic: 'shed', payload: `${value}` });
    }
    await until(() => flow.completed.length === 2 * values.length);
    assert.deepEqual(
      flow.out.map(({ payload }) => payload),
      values,
    );
  });

  describe("a Zigbee sensor's value", () => {
    const TOPIC = 'zigbee2mqtt/cellar';
    const nodes = ({ behind, name = 'Cellar', offset = 1 }) => [
      { id: 'hub', type: 'ds18b20-from-mqtt', sensors: [{ id: TOPIC, name }], wires: [['out', ...behind], []] },
      { id: 'add', type: 'range', minin: 0, maxin: 1, minout: offset, maxout: offset + 1, wires: [['lcd', 'heat']] },
      { id: 'lcd', type: 'lcd1602-out' },
      { id: 'heat', type: 'ds18b20-thermostat', target: 19, wires: [['out2'], []] },
    ];
    const standsAt = (row, isHeating) =>
      eventually(() => assert.deepEqual([flow.rows()[0], flow.out2.at(-1).payload], [row, isHeating]));

    async function reportThrough(behind) {
      process.env.THERMOPANEL_SIMULATE = 'display';
      await flow.load(nodes({ behind }));
      flow.send('hub', { topic: TOPIC, payload: { temperature: 12.3 } });
    }

    it('stays on the display and keeps the heater on through each kind of deploy, and is sent only once', async () => {
      const behind = ['lcd', 'heat'];
      await reportThrough(behind);
      await standsAt('Cellar   12.30°C', true);
      for (const [name, type] of [
        ['Wine', 'full'],
        ['Beer', 'nodes'],
        ['Port', 'flows'],
      ]) {
        await flow.redeploy(nodes({ behind, name }), type);
        await standsAt(`${name}     12.30°C`, true);
      }
      assert.equal(flow.out.length, 1);
    });

    it('stays as a node on the way has changed it, until that node is edited', async () => {
      const behind = ['add'];
      await reportThrough(behind);
      await standsAt('Cellar   13.30°C', true);
      await flow.redeploy(nodes({ behind }));
      await standsAt('Cellar   13.30°C', true);
      await flow.redeploy(nodes({ behind, offset: 10 }));
      await flow.settle();
      await standsAt('', false);
    });
  });
});
