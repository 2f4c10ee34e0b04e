// The fermenter example, as shipped, in a real Node-RED on the rig.
const assert = require('node:assert/strict');
const { example, idOf } = require('../support/examples');
const { needs } = require('../support/needs');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const PROBE = sensorId(1);

describe('example 10', function () {
  this.timeout(60_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  it('heats, shows what it does, takes a new target, and switches off when the probe fails', async () => {
    const flows = example(10, { sensors: [{ id: PROBE, name: 'Beer' }] });
    const { rig, red } = await bench.pi({ sensors: [{ id: PROBE, celsius: 17 }], displays: [{}] }, flows);
    const relay = (name) => red.received(idOf(flows, `The ${name}'s relay goes here`)).at(-1)?.payload;
    const reaches = (...expected) =>
      eventually(async () => assert.deepEqual([relay('heater'), relay('fridge'), ...(await rig.text())], expected));

    await reaches(true, false, 'Beer     17.00°C', 'heating 19°     ');
    await red.send(idOf(flows, 'Target 21 °C'));
    await reaches(true, false, 'Beer     17.00°C', 'heating 21°     ');
    await rig.sensor(PROBE, { fault: 'unplugged' });
    await red.send(idOf(flows, 'ds18b20-in'));
    await reaches(false, false, 'Beer        --°C', 'fault 21°       ');
  });
});
