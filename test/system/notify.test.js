// The notify node in a real Node-RED, behind real alert nodes, with the model of ntfy as its server.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { example, idOf } = require('../support/examples');
const { needs } = require('../support/needs');
const { Ntfy } = require('../support/ntfy');
const { whyNoRig } = require('../support/rig');
const { eventually, sleep, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [TOPIC, TOKEN] = ['secret-topic', 'tk_secret'];
const WARM = 'Freezer is -5 °C, above the limit of -15 °C';
const COLD = 'Freezer is -20 °C, back within its limits';
/** Longer than the node takes to correct a difference. */
const SETTLING_MS = 2600;

describe('ds18b20-notify in Node-RED', function () {
  this.timeout(90_000);
  const bench = leanWorkbench();
  let ntfy, red;
  beforeEach(async () => (ntfy = bench.own(await Ntfy.start({ token: TOKEN }))));

  const alert = (to, more) => ({ id: 'alert', type: 'ds18b20-alert', high: '-15 °C', wires: [to], ...more });
  const phone = (more, topic = TOPIC) => ({
    id: 'phone',
    type: 'ds18b20-notify',
    server: ntfy.url,
    credentials: { topic, token: TOKEN },
    ...more,
  });
  async function start(flows, options) {
    red = await bench.nodeRed({ flows: [], ...options });
    await red.deploy(flows);
  }
  const reads = (payload, topic = 'Freezer') => red.send('alert', { topic, payload, sensor: { id: topic, unit: 'C' } });
  const heard = () => ntfy.delivered.map(({ message }) => message);
  const hears = (...expected) => eventually(() => assert.deepEqual(heard(), expected));
  const live = async (name) => (await fetch(`${red.url}/thermopanel/live/${name}`)).json();

  it('runs example 08, which is quiet until a probe has a limit and the phone a topic', async () => {
    const sensors = [{ id: '28-000000000001', name: 'Freezer' }];
    const flows = (topic, alertSettings) =>
      example(8, {
        sensors,
        set: {
          'ds18b20-notify': { server: ntfy.url, credentials: { topic, token: TOKEN } },
          'ds18b20-alert': alertSettings,
        },
      });
    const [alertId, phoneId] = ['ds18b20-alert', 'ds18b20-notify'].map((type) => idOf(example(8), type));
    await start(flows(''), { env: { THERMOPANEL_SIMULATE: 'all' } });
    await until(() => red.status(alertId)?.fill !== 'grey' && red.received(alertId).length > 0);
    await until(() => red.status(phoneId)?.text === 'no topic yet');
    assert.deepEqual([red.received(phoneId), red.logged('error')], [[], []]);

    const limited = { delay: 0, limits: [{ sensor: 'Freezer', high: '-15 °C' }] };
    await red.deploy(flows('', limited));
    await until(() => red.received(phoneId).length > 0);
    assert.deepEqual(ntfy.requests, []);
    await red.deploy(flows(TOPIC, limited));
    await eventually(() =>
      assert.match(heard().join('|'), /^Freezer \(simulated\) is [\d.]+ °C, above the limit[^|]*$/),
    );
    assert.equal(ntfy.scheduled.length, 1);
    await until(async () => (await live('notifiers'))[0].waiting === 0);
    assert.deepEqual(await live('notifiers'), [
      {
        nodeId: phoneId,
        name: '',
        hasTopic: true,
        isDelivering: true,
        waiting: 0,
        test: null,
        alertNodes: [{ nodeId: alertId, isDirect: true }],
      },
    ]);
  });

  it('shows an outage with its cure, keeps the alarm through a deploy and a power cut, and tells no secret', async () => {
    const userDir = bench.folder();
    const flows = [alert(['phone']), phone()];
    const file = path.join(userDir, 'thermopanel', 'notify', 'phone.json');
    await start(flows, { userDir });
    ntfy.fault = 'down';
    await reads(-5);
    await until(() => red.status('phone')?.text === 'no connection');
    const [{ code, message }] = await live('problems');
    assert.equal(code, 'NOTIFY_UNREACHABLE');
    assert.match(message, /Check this computer's internet connection/);
    assert.equal((await live('notifiers'))[0].isDelivering, false);
    await red.deploy(flows);
    await reads(-20);
    await until(() => fs.readFileSync(file, 'utf8').includes(COLD));
    await red.kill();
    assert.doesNotMatch(red.log + fs.readFileSync(file, 'utf8'), /secret-topic|tk_secret/);

    red = await bench.nodeRed({ userDir });
    await until(() => red.status('phone')?.text === 'no connection');
    ntfy.fault = null;
    await hears(`${WARM}\n${COLD}`);
    await until(() => /^sent \d\d:\d\d$/.test(red.status('phone').text));
    assert.deepEqual([await live('problems'), red.logged('error').length], [[], 1]);
  });

  it('repeats nothing for a deploy during a request, and says when a probe is no longer watched', async () => {
    const onTab = (disabled, ...nodes) => [
      { id: 'tab', type: 'tab', disabled },
      ...nodes.map((node) => ({ z: 'tab', x: 100, y: 100, wires: [], ...node })),
    ];
    const unwatched = (name, cause) => `${name} is no longer watched: ${cause}`;
    const farewell = (cause) => `${unwatched('Freezer', cause)}. This is no all-clear\n${unwatched('Chest', cause)}`;
    await start([alert(['phone']), phone()]);
    ntfy.latencyMs = 300;
    await reads(-5);
    await hears(WARM);
    await red.deploy([alert(['phone']), phone()]);
    ntfy.latencyMs = 0;
    await reads(-20, 'Chest');
    await sleep(SETTLING_MS);
    assert.deepEqual(heard(), [WARM]);

    await red.deploy(onTab(true, alert(['phone']), phone()), 'flows');
    await hears(WARM, farewell('the phone node was disabled'));
    await red.deploy(onTab(false, alert(['phone']), phone()), 'flows');
    await hears(WARM, farewell('the phone node was disabled'), WARM);
    await red.deploy([phone()], 'nodes');
    await eventually(() => assert.deepEqual(heard().slice(3), [farewell('its alert node was deleted')]));
    assert.deepEqual(
      ntfy.delivered.map(({ priority }) => priority),
      [5, 3, 5, 3],
    );
  });

  it('calls off the report of a stop when it is disabled or deleted, and leaves it when Node-RED stops', async () => {
    const watching = (more) => phone({ downAfter: '30 min', ...more });
    const waits = (count) => until(() => ntfy.scheduled.length === count);
    await start([watching()]);
    for (const [flows, type] of [
      [[watching({ d: true })], 'full'],
      [[], 'nodes'],
    ]) {
      await waits(1);
      await red.deploy(flows, type);
      await waits(0);
      await sleep(200);
      // A report that was called off is no reason to say "back online", however long ago that was.
      const later = ntfy.now() + 3_600_000;
      ntfy.now = () => later;
      await red.deploy([watching()], type);
    }
    await waits(1);
    await red.deploy([watching()]);
    await red.stop();
    assert.deepEqual([heard(), ntfy.scheduled.length], [[], 1]);
    assert.equal(ntfy.requests.filter(({ method }) => method === 'DELETE').length, 2);
  });

  it('leaves the report of a stop when a node type that is not installed stops the flows', async () => {
    const flows = [phone({ downAfter: '30 min' })];
    await start(flows);
    await until(() => ntfy.scheduled.length === 1);
    const unknown = { id: 'unknown', type: 'not-installed', wires: [] };
    void red.deploy([...flows, unknown]).catch(() => {});
    await until(() => red.log.includes('Waiting for missing types'));
    await sleep(SETTLING_MS);
    assert.deepEqual([ntfy.scheduled.length, ntfy.requests.filter(({ method }) => method === 'DELETE')], [1, []]);
  });

  describe('on the rig', () => {
    needs(whyNoRig);

    it('tells only the all-clear when a probe with an alarm is replaced', async () => {
      const [old, spare] = ['28-000000000001', '28-000000000002'];
      const flows = (row) => [
        { id: 'in', type: 'ds18b20-in', interval: 1, sensors: [{ name: 'Freezer', ...row }], wires: [['alert']] },
        alert(['phone']),
        phone(),
      ];
      const { rig, red: pi } = await bench.pi({ sensors: [old, spare].map((id) => ({ id, celsius: -20 })) }, []);
      await pi.deploy(flows({ id: old }));
      await until(() => pi.received('alert').length > 1);
      await rig.sensor(old, { fault: 'unplugged' });
      await until(() => heard().length === 1);
      await pi.deploy(flows({ id: spare, replaces: old }));
      await until(() => heard().length > 1);
      await sleep(SETTLING_MS);
      assert.deepEqual(heard().slice(1), ['Freezer is -20 °C, and reporting again']);
    });
  });

  it('sends a test with what the dialog has, or with the stored token, and explains a wrong setting', async () => {
    await start([phone({}, 'two words')]);
    await until(() => red.status('phone')?.text === 'check the settings');
    assert.equal((await red.send('phone', { payload: 'Hello' })).code, 'BAD_SETTING');
    const test = async (id, body) => (await red.post(`notify-nodes/${id}/test`, { server: ntfy.url, ...body })).json();
    const host = new URL(ntfy.url).host;
    assert.deepEqual(await test('phone', { topic: 'one', token: '__PWRD__' }), { host });
    assert.deepEqual(await test('new', { server: `${ntfy.url}/two/ `, token: TOKEN }), { host });
    assert.match((await test('new', { topic: 'three' })).message, /answered 403, forbidden. Enter an access token/);
    assert.match((await test('new', {})).message, /"topic" is blank/);
    const elsewhere = { server: `${ntfy.url}/other/four`, token: '__PWRD__', topic: '' };
    assert.match((await test('phone', elsewhere)).message, /"token" was stored for another server/);
    assert.deepEqual(
      ntfy.delivered.map(({ topic }) => topic),
      ['one', 'two'],
    );
  });
});
