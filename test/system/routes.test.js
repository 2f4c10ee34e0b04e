const assert = require('node:assert/strict');
const fs = require('node:fs');
const { needs } = require('../support/needs');
const { sensorId, whyNoRig } = require('../support/rig');
const { ADMIN_AUTH, PASSWORD } = require('../support/users');
const { eventually, sleep, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [A, B, SIMULATED] = [1, 2, 3].map((number) => sensorId(number));
const READS = ['live/sensors', 'live/displays', 'sensors', 'displays'];
const WRITES = [
  'sensor-nodes/in/read',
  `simulated-sensors/${SIMULATED}`,
  'test-pattern',
  'alert-nodes/alert/forget-silent',
];
const FLOWS = [
  { id: 'in', type: 'ds18b20-in', interval: 0 },
  { id: 'simulated', type: 'ds18b20-in', source: 'simulated', interval: 0.01, sensors: [{ id: SIMULATED }] },
  { id: 'alert', type: 'ds18b20-alert' },
];

describe('the admin routes, under httpAdminRoot and adminAuth', function () {
  this.timeout(60_000);
  needs(whyNoRig);
  const bench = leanWorkbench(after);
  const tokens = {};
  let rig, red;

  function call(user, path, body) {
    const headers = { 'Content-Type': 'application/json', ...(user && { Authorization: `Bearer ${tokens[user]}` }) };
    return fetch(`${red.url}/thermopanel/${path}`, {
      method: body ? 'POST' : 'GET',
      headers,
      body: JSON.stringify(body),
    });
  }
  const json = async (...args) => (await call(...args)).json();
  const statuses = async (user, paths, body) =>
    (await Promise.all(paths.map((path) => call(user, path, body)))).map(({ status }) => status);
  const conversions = async () => (await rig.state()).w1.sensors.map((sensor) => sensor.conversions);

  before(async () => {
    const scenario = {
      sensors: [
        { id: A, celsius: 4, resolution: 9 },
        { id: B, resolution: 9 },
      ],
      displays: [{}, { address: 0x3e }, { address: 0x3f }],
    };
    ({ rig, red } = await bench.pi(scenario, FLOWS, { settings: { httpAdminRoot: '/admin', adminAuth: ADMIN_AUTH } }));
    for (const username of ['admin', 'viewer']) {
      const scope = username === 'admin' ? '*' : 'read';
      const body = new URLSearchParams({
        client_id: 'node-red-admin',
        grant_type: 'password',
        scope,
        username,
        password: PASSWORD,
      });
      tokens[username] = (await (await fetch(`${red.url}/auth/token`, { method: 'POST', body })).json()).access_token;
    }
  });

  it('refuse a request with no login', async () => {
    assert.deepEqual([...(await statuses(null, READS)), ...(await statuses(null, WRITES, {}))], Array(8).fill(401));
  });

  it('keep history bounded, and add no bus traffic for the sidebar', async () => {
    const before = await rig.state();
    await until(async () => (await json('viewer', 'live/sensors'))[1].sensors[0].trend.length === 60);
    await sleep(200);
    await json('viewer', 'live/displays');
    assert.equal((await json('viewer', 'live/sensors'))[1].sensors[0].trend.length, 60);
    assert.deepEqual(await rig.state(), before);
  });

  it('find displays by reading only, and not at 0x3E', async () => {
    const before = (await rig.state()).i2c;
    assert.deepEqual(await json('viewer', 'displays?bus=1'), { simulated: false, addresses: ['0x27', '0x3F'] });
    const after = (await rig.state()).i2c;
    assert.deepEqual([after.displays, after.bytes - before.bytes], [before.displays, 2]);
  });

  it('read sensors while a dialog asks, and give the command for bulk reading', async () => {
    const found = await until(async () => {
      const answer = await json('viewer', 'sensors');
      return answer.sensors.every(({ state }) => state === 'ok') && answer;
    });
    assert.deepEqual(found.sensors[0], { id: A, bus: 1, model: 'DS18B20', state: 'ok', celsius: 4 });
    assert.ok(fs.existsSync(/^sudo sh '?(.*?)'?$/.exec(found.permissionCommand)[1]));
    await eventually(async () => {
      const before = await conversions();
      await sleep(700);
      assert.deepEqual(await conversions(), before);
    });
  });

  it('take only valid ids, buses and addresses', async () => {
    const before = (await rig.state()).i2c.transfers;
    const refused = [
      ...(await statuses('admin', [
        'displays?bus=..%2Fnull',
        'displays?bus=-1',
        'displays?bus[]=1',
        'sensors?ids=..%2F..%2Fx',
        'sensors?source=x',
      ])),
      ...(await statuses('admin', ['simulated-sensors/..%2Fx'], {})),
      ...(await statuses('admin', [`simulated-sensors/${SIMULATED}`], { celsius: 9999 })),
      ...(await statuses('admin', ['test-pattern'], { address: '0x50' })),
      ...(await statuses('admin', ['test-pattern'], { bus: '/dev/i2c-1' })),
    ];
    assert.deepEqual(refused, Array(9).fill(400));
    assert.deepEqual(
      await statuses('admin', ['sensor-nodes/alert/read', `simulated-sensors/${A}`], { celsius: 1 }),
      [404, 404],
    );
    assert.equal((await rig.state()).i2c.transfers, before);
  });

  it('let a read-only user read but not write', async () => {
    assert.deepEqual(await statuses('viewer', READS), Array(4).fill(200));
    assert.deepEqual(await statuses('viewer', WRITES, {}), Array(4).fill(401));
    assert.equal((await rig.display()).on, false);
  });

  it('let an administrator write', async () => {
    assert.deepEqual(await statuses('admin', WRITES, {}), Array(4).fill(200));
    assert.equal((await rig.text())[0], 'A00 °C ▒▒▒▒▒▒▒▒▒');
    assert.equal((await json('admin', 'test-pattern', { address: '0x20' })).code, 'DISPLAY_NO_ANSWER');
  });
});
