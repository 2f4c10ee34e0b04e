// What the alert node's admin routes answer, and what their buttons do.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { FREEZER, FRIDGE, Site, alert, display, mail, only, sensor } = require('../support/site');

const { addAlertRoutes } = lib('nodes/ds18b20-alert/routes');
const { RunningNodes } = lib('nodes/support/node-type');

const names = { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' };

/** Calls a route of the site's alert node, as the editor would. */
async function call(site, route, body) {
  const handlers = new Map();
  const add = (path, _permission, handler) => handlers.set(path, handler);
  const RED = { httpAdmin: { get: add, post: add }, auth: { needsPermission: () => undefined } };
  addAlertRoutes(RED, new RunningNodes([['alert', { node: { id: 'alert' }, controller: site.controller }]]));
  const path = route === 'live' ? '/thermopanel/live/alerts' : `/thermopanel/alert-nodes/:nodeId/${route}`;
  const answer = await new Promise((json) =>
    handlers.get(path)({ params: { nodeId: 'alert' }, body }, { set() {}, json, status: () => ({ json }) }),
  );
  await site.wait(0.2);
  return answer;
}

const live = async (site) => (await call(site, 'live'))[0];
const pick = (list, ...keys) => list.map((each) => keys.map((key) => each[key]));

async function twoProbes(config = {}, more = {}) {
  const site = await Site.with({
    sensor: sensor({ names }, ['alert']),
    alert: alert({ high: -15, ...config }),
    ...more,
  });
  return (await site.reads(FREEZER, -18)).reads(FRIDGE, -16);
}

describe("the alert node's routes", () => {
  it('list each probe with its value and the limits that apply to it', async () => {
    const site = await twoProbes({ limits: [{ sensor: 'Freezer', high: -17, low: -30 }], onlyListed: true });
    const freezer = { sensorId: FREEZER, name: 'Freezer', watched: true, reason: 'direct', value: -18 };
    const fridge = { sensorId: FRIDGE, name: 'Fridge', watched: false, reason: 'ignored', value: -16 };
    const both = { simulated: false, unit: 'C', limitsByMessage: [], snoozedUntil: null };
    assert.deepEqual((await live(site)).probes, [
      { ...freezer, ...both, high: -17, low: -30 },
      { ...fridge, ...both, high: null, low: null },
    ]);
  });

  it('describe an alarm', async () => {
    const site = await (await twoProbes()).reads(FREEZER, -5);
    const { alertId, since, ...alarm } = (await live(site)).alarms[0];
    assert.deepEqual([alertId, since], [site.mail[0].alertId, site.mail[0].alert.since]);
    assert.deepEqual(alarm, {
      ...{
        topic: 'Freezer',
        sensorId: FREEZER,
        simulated: false,
        subject: 'probe',
        text: 'Freezer is -5 °C, above the limit of -15 °C',
        state: 'high',
        pending: null,
        value: -5,
        unit: 'C',
      },
      ...{ high: -15, low: null, limitsByMessage: [], test: false, canForget: false, snoozedUntil: null },
    });
  });

  it('say which displays and phones its alarms reach, and whether all of them do', async () => {
    const phone = { ...mail, role: 'ours', type: 'ds18b20-notify' };
    const flow = { alert: alert({}, ['lcd', 'switch']), lcd: display(), switch: only('Fridge', ['phone']), phone };
    const { nodeId, name, displays, phones } = await live(await twoProbes({}, flow));
    assert.deepEqual(
      [nodeId, name, displays, phones],
      ['alert', '', [{ nodeId: 'lcd', direct: true }], [{ nodeId: 'phone', direct: false }]],
    );
  });

  it('show limits that came by message, and clear them', async () => {
    const site = await twoProbes();
    await site.send({ limits: { high: '0 °F' } });
    await site.send({ topic: 'Fridge', limits: { low: -20, high: 'none' } });
    assert.deepEqual((await live(site)).limitsByMessage, [
      { sensor: null, high: '0 °F', low: undefined },
      { sensor: 'Fridge', high: 'none', low: '-20' },
    ]);
    await call(site, 'clear-limits');
    assert.deepEqual((await live(site)).limitsByMessage, []);
  });

  it('offer to forget a number and a probe that has gone, but not a probe that works, or a test', async () => {
    const site = await (await (await twoProbes()).fails(FRIDGE)).reads(FREEZER, -5);
    await site.send({ topic: 'Shed', payload: 5 });
    await call(site, 'test');
    const { alarms } = await live(site);
    assert.deepEqual(pick(alarms, 'canForget', 'test'), [
      [false, false],
      [true, false],
      [true, false],
      [false, true],
    ]);
    const forgotten = [];
    for (const { alertId } of alarms) forgotten.push((await call(site, 'forget-silent', { alertId })).forgotten);
    assert.deepEqual([forgotten, [...site.forgotten]], [[0, 1, 1, 0], [FRIDGE]]);
  });

  it('forget only what is silent or faulty, where no alarm is named', async () => {
    const site = await (await (await twoProbes()).fails(FRIDGE)).send({ topic: 'Shed', payload: 5 });
    assert.deepEqual(await call(site, 'forget-silent', {}), { forgotten: 1 });
    assert.deepEqual(site.standing(), ['Freezer ok', 'Shed high']);
  });

  it('snooze the probe of an alarm, a probe by name, or all', async () => {
    const site = await (await twoProbes()).reads(FRIDGE, 5);
    const snoozedBy = async (body) => {
      await call(site, 'snooze', { duration: 0 });
      const { snoozedUntil } = await call(site, 'snooze', { duration: '1 h', ...body });
      assert.equal(Math.round((snoozedUntil - site.clock.date()) / 60_000), 60);
      return (await live(site)).probes.filter((probe) => probe.snoozedUntil).map(({ name }) => name);
    };
    assert.deepEqual(await snoozedBy({ alertId: site.mail[0].alertId }), ['Fridge']);
    assert.deepEqual(await snoozedBy({ topic: 'Freezer' }), ['Freezer']);
    assert.deepEqual(await snoozedBy({}), ['Freezer', 'Fridge']);
  });

  it('refuse a snooze that is not understood, and say which part', async () => {
    const site = await twoProbes();
    await call(site, 'test');
    for (const [body, message] of [
      [{ duration: 'soon' }, /duration/],
      [{ duration: '1 h', topic: 5 }, /topic.*text/],
      [{ duration: '1 h', alertId: 5 }, /alertId.*text/],
      [{ duration: '1 h', alertId: 'gone' }, /alertId.*names no alarm/],
      [{ duration: '1 h', alertId: site.mail[0].alertId }, /names no alarm/],
    ])
      assert.match((await call(site, 'snooze', body)).message, message);
    assert.equal((await live(site)).snoozedUntil, null);
  });
});
