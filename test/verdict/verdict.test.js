// The verdict, as the history node's overview gives it to a flow.
const assert = require('node:assert/strict');
const helper = require('node-red-node-test-helper');
const { flowsUnderHelper } = require('../support/helper');
const { eventually, until } = require('../support/until');

const IDS = { Freezer: '28-0000000000e1', Fridge: '28-0000000000e2', Room: '28-0000000000e3' };
const NO_LIMIT = 'No probe has a limit, so no temperature raises an alarm. Give one a limit in an alert node.';
const WELL = 'All is well: Freezer (simulated) -18.2 °C, Fridge (simulated) 4.1 °C';

const probes = (id, to, more) => ({
  id,
  type: 'ds18b20-in',
  source: 'simulated',
  interval: 0.05,
  sensors: Object.entries(IDS).map(([name, id]) => ({ id, name })),
  wires: [to, []],
  ...more,
});
const LIMITS = [
  { sensor: 'Freezer', high: '-15 °C' },
  { sensor: 'Fridge', high: '7 °C' },
];
const alert = (more) => ({ id: 'alert', type: 'ds18b20-alert', limits: LIMITS, ...more });
const HISTORY = { id: 'history', type: 'ds18b20-history', format: 'overview', wires: [['out']] };

describe('the verdict', function () {
  this.timeout(30_000);
  const flow = flowsUnderHelper();
  const post = (route, body) => helper.request().post(`/thermopanel/${route}`).send(body).expect(200);
  const set = (name, rehearsal) => post(`simulated-sensors/${IDS[name]}`, rehearsal);

  /** The temperatures outlast a deploy, so they are set before any alert node runs. */
  async function load(...nodes) {
    await flow.load([probes('in', [])]);
    for (const [name, celsius] of Object.entries({ Freezer: -18.1875, Fridge: 4.125, Room: 21 }))
      await set(name, { celsius });
    await flow.redeploy([...nodes, HISTORY]);
  }

  async function ask(message = {}) {
    const before = flow.out.length;
    flow.send('history', message);
    return (await until(() => flow.out[before])).payload;
  }

  /** Waits until the problems are these, and checks that `ok` and `text` agree with them. */
  const finds = (...expected) =>
    until(async () => {
      const overview = await ask();
      const { ok, text, problems } = overview;
      const said = problems.map((each, at) => (expected[at]?.test?.(each) ? expected[at] : each));
      assert.deepEqual(said, expected);
      assert.equal(ok, expected.length === 0);
      if (!ok) assert.equal(text, problems[0]);
      return overview;
    });

  it('names the watched probes when all is well, and marks the others', async () => {
    await load(probes('in', ['alert']), alert());
    const { text, sensors } = await finds();
    assert.equal(text, WELL);
    assert.deepEqual(
      sensors.map(({ name, watched }) => `${name} ${watched}`),
      ['Freezer true', 'Fridge true', 'Room false'],
    );
    const { body } = await helper.request().get('/thermopanel/live/verdict');
    assert.deepEqual([body.ok, body.text], [true, WELL]);
    assert.equal((await ask({ sensors: 'Room' })).text, 'All is well: Room (simulated) 21 °C');
  });

  it('names a probe whose limit a message has lifted, and says so', async () => {
    await load(probes('in', ['alert']), alert());
    await finds();
    flow.send('alert', { topic: 'Freezer', limits: { high: 'none' } });
    const lifted = 'All is well: Freezer (simulated) -18.2 °C (limit lifted), Fridge (simulated) 4.1 °C';
    await eventually(async () => assert.equal((await ask()).text, lifted));
    const { body } = await helper.request().get('/thermopanel/live/verdict');
    assert.deepEqual(
      body.probes.map(({ gap }) => gap?.reason),
      ['lifted', undefined, 'no-limit'],
    );
  });

  it('names a thermostat that a message has switched off, which is no problem', async () => {
    const thermostat = { id: 'thermostat', type: 'ds18b20-thermostat', name: 'Tank', sensor: 'Room', target: 19 };
    await load(probes('in', ['alert', 'thermostat']), alert(), thermostat);
    assert.equal((await finds()).text, WELL);
    flow.send('thermostat', { enabled: false });
    await eventually(async () => assert.equal((await finds()).text, `${WELL}; Tank is switched off`));
  });

  it('is not ok with no limit, and finds a dead probe that no alert node raises', async () => {
    await load(probes('in', []));
    await finds(NO_LIMIT);
    await set('Fridge', { fault: 'shorted' });
    await finds(/^Fridge \(simulated\) has a sensor fault\. \w/, NO_LIMIT);
  });

  it('gives an alarm once, with its temperature and limit, also to a node that asks about another probe', async () => {
    await load(probes('in', ['alert', 'second']), alert(), alert({ id: 'second' }));
    await set('Freezer', { celsius: -5 });
    const alarm = 'Freezer (simulated) is -5 °C, above the limit of -15 °C';
    await finds(alarm);
    assert.equal((await ask({ sensors: 'Fridge' })).text, alarm);
    flow.send('alert', { snooze: '1 h', topic: 'Freezer' });
    await finds(alarm);
    flow.send('second', { snooze: '1 h', topic: 'Freezer' });
    await finds(`Snoozed: ${alarm}`);
    await set('Freezer', { celsius: -18 });
    await finds('Freezer (simulated) is snoozed, so its alarms are not sent.');
  });

  it('is not ok until a probe that is read on request has been read', async () => {
    await load(probes('in', ['alert'], { interval: 0 }), alert({ limits: [], high: 30 }));
    const { sensors } = await finds(...Object.keys(IDS).map((name) => new RegExp(`^No reading of ${name}`)));
    assert.ok(sensors.every(({ watched }) => watched));
    flow.send('in', {});
    await finds();
  });

  it('is not ok while a delay runs', async () => {
    await load(probes('in', ['alert']), alert({ delay: '1 h' }));
    await set('Fridge', { celsius: 9 });
    await finds('Fridge (simulated) is 9 °C, above the limit of 7 °C. An alarm follows if that lasts.');
  });

  it("gives a node's own fault once, though it is both an alarm and a problem, and with no Forget", async () => {
    const thermostat = { id: 'thermostat', type: 'ds18b20-thermostat', name: 'Tank', target: 19 };
    await load(probes('in', ['alert', 'thermostat']), alert(), thermostat);
    const offersForget = async () => {
      const [{ alarms }] = (await helper.request().get('/thermopanel/live/alerts')).body;
      return alarms.find(({ subject }) => subject !== 'probe').canForget;
    };
    await finds(/^Tank has a fault\. /);
    assert.equal(await offersForget(), false);
    await flow.redeploy([probes('in', ['alert']), alert({ delay: 'soon' }), HISTORY]);
    await finds(/"soon"/);
    assert.equal(await offersForget(), false);
  });

  it("counts another node's problem, and a phone with no topic", async () => {
    const phone = { id: 'phone', type: 'ds18b20-notify', server: 'http://127.0.0.1:1' };
    await load(probes('in', ['alert']), alert(), phone, { ...HISTORY, id: 'bad', span: 'ages' });
    await finds(/^History node: The setting "span"/, /^A phone node has no topic yet/);
  });

  it("does not hold an earlier message's error against the next answer", async () => {
    await load(probes('in', ['alert']), alert());
    await finds();
    assert.match((await ask({ sensors: ['Room', 'Attic'] })).text, /"Attic"/);
    assert.equal((await ask()).text, WELL);
  });

  it('names at most eight, and counts plain numbers that have a limit', async () => {
    await flow.load([alert({ limits: [], high: 50 }), HISTORY]);
    for (const topic of 'abcdefghij') flow.send('alert', { topic, payload: 1 });
    await eventually(async () =>
      assert.equal((await ask()).text, 'All is well: a 1, b 1, c 1, d 1, e 1, f 1, g 1, h 1 and 2 more'),
    );
  });
});
