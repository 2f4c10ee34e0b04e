// A real process, Node-RED's default settings, and SIGKILL.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A, B] = [sensorId(1), sensorId(2)];
const FLOWS = [
  { id: 'in', type: 'ds18b20-in', interval: 1, sensors: [{ id: A, name: 'Freezer' }], wires: [['alert', 'lcd'], []] },
  { id: 'alert', type: 'ds18b20-alert', high: -15, wires: [['mail', 'lcd']] },
  { id: 'lcd', type: 'lcd1602-out' },
  sink('mail'),
];

describe('an alarm through a power cut', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const mails = (red) => red.received('mail').map(({ topic, alert }) => `${topic} ${alert.state}`);
  const shows = (rig, rows) => eventually(async () => assert.deepEqual(await rig.text(), rows));

  async function piWith(sensors, userDir = bench.folder()) {
    const { rig, red } = await bench.pi({ sensors, displays: [{}] }, FLOWS, { userDir });
    return { rig, red, restart: () => bench.nodeRed({ rig, userDir }) };
  }

  it('sends the all-clear that it owes', async () => {
    const { rig, red, restart } = await piWith([{ id: A, celsius: -9 }]);
    await until(() => mails(red).length === 1);
    await red.kill();
    await rig.sensor(A, { celsius: -20 });
    const again = await restart();
    await eventually(() => assert.deepEqual(mails(again), ['Freezer ok']));
  });

  it('raises again when the all-clear was the last thing sent', async () => {
    const { rig, red, restart } = await piWith([{ id: A, celsius: -12 }]);
    await until(() => mails(red).length === 1);
    await rig.sensor(A, { celsius: -16 });
    await until(() => mails(red).length === 2);
    await red.kill();
    await rig.sensor(A, { celsius: 8 });
    const again = await restart();
    await eventually(() => assert.deepEqual(mails(again), ['Freezer high']));
    await shows(rig, ['Freezer         ', 'HIGH      8.00°C']);
  });

  it('misses an unnamed probe that does not come back, until a person forgets it', async () => {
    const { rig, red, restart } = await piWith([A, B].map((id) => ({ id, celsius: -20 })));
    await until(() => red.received('lcd').length >= 3);
    await red.kill();
    await rig.sensor(B, { listed: false });
    const again = await restart();
    await eventually(() => assert.deepEqual(mails(again), [`${B} fault`]));
    await shows(rig, [`${B} `, 'FAULT       --°C']);
    await fetch(`${again.url}/thermopanel/sensors/${B}/forget`, { method: 'POST' });
    await shows(rig, ['Freezer -20.00°C', ' '.repeat(16)]);
    await until(() => again.status('alert').text === '1 ok');
  });

  it('puts damaged and newer files aside, and raises all the same', async () => {
    const userDir = bench.folder();
    const files = { 'probes.json': '{"version":1,"expec', 'alerts/alert.json': '{"version":99}' };
    fs.mkdirSync(path.join(userDir, 'thermopanel', 'alerts'), { recursive: true });
    for (const [name, text] of Object.entries(files)) fs.writeFileSync(path.join(userDir, 'thermopanel', name), text);
    const { red } = await piWith([{ id: A, celsius: -9 }], userDir);
    await until(() => mails(red).length === 1);
    const keptAside = red.logged('error').map((line) => fs.readFileSync(/kept as (\S+),/.exec(line)[1], 'utf8'));
    assert.deepEqual(keptAside.sort(), Object.values(files).sort());
  });

  it('uses context, and warns once, where the folder cannot be written', async () => {
    const userDir = bench.folder();
    fs.writeFileSync(path.join(userDir, 'thermopanel'), 'in the way');
    const { red } = await piWith([{ id: A, celsius: -9 }], userDir);
    await until(() => mails(red).length === 1);
    await red.deploy(FLOWS);
    const readings = red.received('lcd').length;
    await until(() => red.received('lcd').length >= readings + 2);
    assert.deepEqual([mails(red), red.status('alert').text], [['Freezer high'], 'Freezer high']);
    assert.equal(red.logged('warn').filter((line) => /Nothing can be stored/.test(line)).length, 1);
  });
});
