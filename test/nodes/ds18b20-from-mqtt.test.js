// ds18b20-from-mqtt under Node-RED's test helper.
const assert = require('node:assert/strict');
const { flowsUnderHelper } = require('../support/helper');
const { until } = require('../support/until');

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
});
