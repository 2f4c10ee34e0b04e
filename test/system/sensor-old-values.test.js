const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { IDS, flows, quick, states, values } = require('../support/sensor-flows');
const { until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A, B] = IDS;

describe('ds18b20-in on the rig, with old values in the sensors', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  it('does not pass off a result that another program left pending', async () => {
    const { rig, red } = await bench.pi(
      { writable: true, sensors: [quick(A, { celsius: -40 }), quick(B, { celsius: -40 })] },
      flows(),
    );
    await rig.run('sh', '-c', 'echo trigger > /sys/bus/w1/devices/w1_bus_master1/therm_bulk_read');
    await rig.sensor(A, { celsius: 7 });
    await red.send('in', { sensors: A });
    assert.deepEqual(values(red), [7]);
  });

  it('sends no old value when a cut wire is mended during the wait', async () => {
    const { rig, red } = await bench.pi({ sensors: [{ id: A, celsius: -18 }] }, flows());
    await red.send('in');
    await rig.sensor(A, { fault: 'cut', celsius: -15 });
    await red.send('in');
    const sweep = red.send('in');
    await until(async () => (await rig.state()).w1.blocked === 1);
    await rig.sensor(A, { fault: null });
    await sweep;
    assert.deepEqual(
      [values(red), states(red, A)],
      [
        [-18, -15],
        ['ok', 'no-response', 'ok'],
      ],
    );
  });

  it('sends no old value when bulk triggers fail', async () => {
    const { rig, red } = await bench.pi({ writable: true, sensors: [A, B].map((id) => ({ id, celsius: 1 })) }, flows());
    await red.send('in');
    for (const failingTriggers of [1, 2]) {
      for (const id of [A, B]) await rig.sensor(id, { celsius: 1 + failingTriggers });
      await rig.ask(JSON.stringify({ failingTriggers }));
      await red.send('in');
    }
    assert.deepEqual(values(red), [1, 1, 2, 2, 3, 3]);
  });

  it('is not one sweep late after a loss of power has undone a resolution that is no longer set', async () => {
    const { rig, red } = await bench.pi({ writable: true, sensors: [{ id: A, celsius: 1 }] }, flows({ resolution: 9 }));
    await red.send('in');
    await red.deploy(flows());
    await rig.sensor(A, { powerCycle: true });
    for (const celsius of [2, 3, 4]) {
      await rig.sensor(A, { celsius });
      await red.send('in');
    }
    assert.deepEqual(values(red), [1, 2, 3, 4]);
  });
});
