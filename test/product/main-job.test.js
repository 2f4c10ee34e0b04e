// The main job in a real Node-RED: probes on the display, an alarm, and a broken wire that is told as one.
const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [FREEZER, FRIDGE] = [sensorId(1), sensorId(2)];
const NAMES = [
  { id: FREEZER, name: 'Freezer' },
  { id: FRIDGE, name: 'Fridge' },
];
const FLOWS = [
  { id: 'in', type: 'ds18b20-in', sensors: NAMES, interval: 0.5, wires: [['lcd', 'alert']] },
  { id: 'alert', type: 'ds18b20-alert', limits: [{ sensor: FREEZER, high: -15 }], wires: [['lcd', 'mail']] },
  { id: 'lcd', type: 'lcd1602-out' },
  sink('mail'),
];

/** `rows` reads the display, and `setFreezer` changes what that probe measures, or breaks it. */
async function watchAFreezer({ red, rows, setFreezer, breakFreezer }) {
  const shows = (...wanted) => eventually(async () => assert.deepEqual(await rows(), wanted));
  const says = (pattern) => eventually(() => assert.match(red.received('mail').at(-1).payload, pattern));

  await setFreezer(-18);
  await shows('Freezer -18.00°C', 'Fridge    4.50°C');
  await setFreezer(-9.5);
  await says(/^Freezer (\(simulated\) )?is -9.5 °C, above the limit of -15 °C/);
  await shows('Freezer         ', 'HIGH     -9.50°C');
  await setFreezer(-19);
  await says(/^Freezer (\(simulated\) )?is -19 °C, back within its limits/);

  await red.deploy(FLOWS);
  await shows('Freezer -19.00°C', 'Fridge    4.50°C');
  assert.deepEqual(red.logged('error'), []);
  await breakFreezer();
  await eventually(() => assert.equal(red.received('mail').at(-1).alert.state, 'fault'));
  await shows('Freezer         ', 'FAULT       --°C');
}

describe('the main job', function () {
  this.timeout(90_000);
  const bench = leanWorkbench();

  it('is done with simulated probes and a simulated display, which need nothing but Node.js', async () => {
    const red = await bench.nodeRed({ flows: FLOWS, env: { THERMOPANEL_SIMULATE: 'all' } });
    const set = async (id, change) => assert.ok((await red.post(`simulated-sensors/${id}`, change)).ok);
    await set(FRIDGE, { celsius: 4.5 });
    await watchAFreezer({
      red,
      rows: () => red.command('call', require.resolve('../support/simulated-rows'), 'rows'),
      setFreezer: (celsius) => set(FREEZER, { celsius }),
      breakFreezer: () => set(FREEZER, { fault: 'shorted' }),
    });
  });

  describe('on the rig', () => {
    needs(whyNoRig);

    it('is done through the files of 1-Wire and I2C', async () => {
      const sensors = [
        { id: FREEZER, celsius: -18, resolution: 9 },
        { id: FRIDGE, celsius: 4.5, resolution: 9 },
      ];
      const { rig, red } = await bench.pi({ sensors, displays: [{}] }, FLOWS);
      await watchAFreezer({
        red,
        rows: rig.text,
        setFreezer: (celsius) => rig.sensor(FREEZER, { celsius }),
        breakFreezer: () => rig.sensor(FREEZER, { fault: 'zeros' }),
      });
    });
  });
});
