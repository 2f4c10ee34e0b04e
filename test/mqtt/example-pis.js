// Pis on modelled hardware that run the MQTT examples, for the tests with a real broker.
const assert = require('node:assert/strict');
const { example, idOf } = require('../support/examples');
const { sensorId } = require('../support/rig');
const { eventually } = require('../support/until');

const [A, B] = [sensorId(1), sensorId(2)];
const MAIL = { shipped: 'Your phone node goes here', released: 'Your mail or chat node goes here' };

const probe = (id, celsius) => ({ id, celsius, resolution: 9 });
const quickly = (number, { set, ...options } = {}) =>
  example(number, { ...options, set: { ...set, 'ds18b20-in': { interval: 0.5, ...set?.['ds18b20-in'] } } });

function pisOn(bench) {
  return {
    /** Runs example `number`. It can be stopped, and started again with what it has stored. */
    async sender(number, probes, options) {
      const [rig, userDir] = [await bench.rig({ sensors: probes }), bench.folder()];
      const pi = {
        rig,
        flows: quickly(number, options),
        start: async () =>
          void (pi.red = await bench.nodeRed({ rig, userDir, flows: pi.flows, settings: options?.settings })),
        deploy: (changes, type) => pi.red.deploy((pi.flows = quickly(number, { ...options, ...changes })), type),
        status: () => pi.red.status(idOf(pi.flows, 'ds18b20-to-mqtt'))?.text,
      };
      await pi.start();
      return pi;
    },
    async hub(options) {
      const flows = example(6, options);
      const { rig, red } = await bench.pi({ displays: [{}] }, flows, { settings: options?.settings });
      return {
        red,
        rig,
        flows,
        shows: (rows) => eventually(async () => assert.deepEqual(await rig.text(), rows)),
        mails: () =>
          red
            .received(idOf(flows, options?.released ? MAIL.released : MAIL.shipped))
            .map(({ topic, alert }) => `${topic} ${alert.state}`),
        readings: () => red.received(idOf(flows, 'ds18b20-alert')).filter(({ payload }) => typeof payload === 'number'),
      };
    },
  };
}

module.exports = { A, B, pisOn, probe };
