const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { whyNoRig } = require('../support/rig');
const { IDS, flows, quick, states } = require('../support/sensor-flows');
const { sleep, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A, B, C] = IDS;

describe('ds18b20-in on the rig, with faults', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  it('follows a sensor through a glitch, a fault, unplugging and its return, logging each change once', async () => {
    const catching = [{ id: 'catch', type: 'catch', wires: [['caught']] }, sink('caught')];
    const { rig, red } = await bench.pi({ sensors: [quick(A), quick(B)] }, [
      ...flows({ sensors: [{ id: A, name: 'Tank' }] }),
      ...catching,
    ]);
    for (const change of [
      {},
      { fault: 'crc', times: 2 },
      { fault: 'zeros' },
      {},
      { listed: false },
      { listed: true, fault: null },
    ]) {
      await rig.sensor(A, change);
      await red.send('in');
    }
    await rig.sensor(C, { celsius: 5 });
    await red.send('in');

    assert.deepEqual(
      [A, B, C].map((id) => states(red, id)),
      [['ok', 'shorted', 'missing', 'ok'], ['ok'], ['ok']],
    );
    assert.equal(red.received('readings').filter(({ topic }) => topic === B).length, 7);
    assert.deepEqual(
      red.received('caught').map(({ topic, error }) => [topic, error.code]),
      [
        ['Tank', 'SENSOR_SHORTED'],
        ['Tank', 'SENSOR_MISSING'],
      ],
    );
    assert.equal(red.logged('info').filter((line) => /Tank.*ok again/.test(line)).length, 1);
  });

  for (const [what, sensors, status, advice] of [
    ['no sensor', [], 'no sensor found', /wiring/],
    ['only phantoms', [{ id: '00-800000000000' }], 'check the pull-up', /4\.7 kΩ pull-up/],
  ]) {
    it(`says once that there is ${what}, and keeps looking`, async () => {
      const { rig, red } = await bench.pi({ sensors }, flows({ interval: 0.1, sensors: [{ id: A }] }));
      await until(() => red.status('in')?.text === status);
      assert.match((await red.send('in')).message, advice);
      await sleep(500);
      assert.equal(red.logged('error').length, 1);
      await rig.sensor(A, { resolution: 9 });
      await until(() => red.status('in').fill === 'green');
    });
  }

  it('closes without waiting for a read that never returns, and sends nothing afterwards', async () => {
    const { rig, red } = await bench.pi({ sensors: [quick(A, { fault: 'hang' }), quick(B)] }, flows({ interval: 1 }));
    await until(async () => (await rig.state()).w1.blocked === 1);
    await red.deploy([sink('readings'), sink('health')]);
    await rig.sensor(A, { fault: null });
    await until(async () => (await rig.state()).w1.blocked === 0);
    await sleep(300);
    assert.deepEqual([red.received('readings'), red.received('health'), red.logged('error')], [[], [], []]);
    assert.equal((await rig.state()).w1.sensors[1].conversions, 0);
  });
});
