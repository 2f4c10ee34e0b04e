const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { IDS, flows, quick, values } = require('../support/sensor-flows');
const { eventually } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A] = IDS;

describe('ds18b20-in on the rig, with a resolution', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  for (const kernel of ['6.12', '4.19']) {
    it(`sets the resolution in RAM, and again after a brown-out, on kernel ${kernel}`, async () => {
      const { rig, red } = await bench.pi({ kernel, writable: true, sensors: [{ id: A }] }, flows({ resolution: 10 }));
      await red.send('in');
      await rig.sensor(A, { resolution: 12, fault: 'power-on', times: 1 });
      await red.send('in');
      assert.deepEqual(
        red.received('readings').map(({ sensor }) => sensor.resolution),
        [10, 10],
      );
      assert.deepEqual([(await rig.state()).w1.sensors[0].eepromWrites, red.logged('warn')], [0, []]);
    });
  }

  it('warns once about a clone with a fixed resolution', async () => {
    const { red } = await bench.pi(
      { writable: true, sensors: [quick(A, { fixedResolution: true })] },
      flows({ resolution: 11 }),
    );
    await red.send('in');
    await red.send('in');
    await eventually(() => assert.deepEqual([values(red).length, red.logged('warn').length], [2, 1]));
  });
});
