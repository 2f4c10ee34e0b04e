const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { whyNoRig } = require('../support/rig');
const { IDS, flows, node, quick, states, values } = require('../support/sensor-flows');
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

  it('holds the time in which another flow blocks against no probe, and still reports one that hangs', async () => {
    const blocker = {
      id: 'blocker',
      type: 'function',
      func: 'for (const end = Date.now() + msg.ms; Date.now() < end; );',
    };
    const { rig, red } = await bench.pi({ sensors: [{ id: A }] }, [...flows(), blocker]);
    await red.send('in');
    await rig.sensor(A, { fault: 'hang' });
    const sweep = red.send('in');
    await until(async () => (await rig.state()).w1.blocked === 1);
    // Held until after the stall, so that the test doesn't depend on which of the timer and the read comes first.
    await red.send('blocker', { ms: 6000 });
    await rig.sensor(A, { fault: null });
    await sweep;
    assert.deepEqual([states(red, A), red.logged('error')], [['ok'], []]);
    await rig.sensor(A, { fault: 'hang' });
    await red.send('in');
    await until(() => states(red, A).at(-1) === 'timeout');
  });

  it('takes the 85 °C of an NS18B20 for power-on, also after a restart', async () => {
    const options = { userDir: bench.folder() };
    const { rig, red } = await bench.pi({ sensors: [{ id: A, celsius: 1 }] }, flows(), options);
    await red.send('in');
    await rig.sensor(A, { scratchpad: '50 05 4b 46 7f ff 10 10 bd' });
    await red.send('in');
    assert.deepEqual([values(red), states(red, A)], [[1], ['ok', 'power-on']]);
    await red.stop();
    const restarted = await bench.nodeRed({ rig, flows: flows(), ...options });
    await restarted.send('in');
    assert.deepEqual([values(restarted), states(restarted, A)], [[], ['power-on']]);
  });

  it('prescribes no udev rule where the files are mounted read-only', async () => {
    const rig = await bench.rig({ sensors: [{ id: A }, { id: B }] });
    const master = '/sys/devices/w1_bus_master1';
    await rig.run('mount', '--bind', '-o', 'ro', master, master);
    const red = await bench.nodeRed({ rig, flows: flows({ interval: 1, resolution: 9 }) });
    const warnings = () => red.log.split('\n').filter((line) => /\[warn\] \[ds18b20-in/.test(line));
    await until(() => warnings().length === 2);
    for (const warning of warnings()) assert.match(warning, /\/sys is mounted read-only/);
    assert.equal((await (await fetch(`${red.url}/thermopanel/sensors`)).json()).permissionCommand, null);
  });

  it('names nodes by their labels and tabs where their rows contradict each other', async () => {
    const tab = (id, label) => ({ id, type: 'tab', label });
    const reader = (id, z, config) => node({ id, z, x: 0, y: 0, wires: [], sharedNames: true, ...config });
    const { red } = await bench.pi({ sensors: [quick(A)] }, [
      tab('kitchen', 'Kitchen'),
      tab('alarms', 'Alarms'),
      reader('n1', 'kitchen', { sensors: [{ id: A, name: 'Fridge', offset: 1 }] }),
      reader('n2', 'alarms', { sensors: [{ id: A, offset: 2 }] }),
    ]);
    await until(() => red.logged('warn').length === 2);
    assert.match(
      red.logged('warn').join(),
      /nodes "Fridge \(Kitchen\)" and "temperatures \(Alarms\)" give probe "Fridge"/,
    );
  });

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
