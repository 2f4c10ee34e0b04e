// Every released form of the stored alerts opens, and a damaged one is put aside.
const assert = require('node:assert/strict');
const released = require('../fixtures/context-1.0.json');
const version2 = require('../fixtures/alerts-2.json');
const version3 = require('../fixtures/alerts-3.json');
const { FREEZER, FRIDGE, SPARE, Site, alert, display, freezerAlarm, sensor, through } = require('../support/site');

const ID = '28-000005faee71';

/** A stored form without what differs from one save to the next. */
const roughly = (text) =>
  JSON.parse(text, (key, value) =>
    ['serial', 'silentMs'].includes(key) ? undefined : key.endsWith('Ms') ? Math.floor(value / 10_000) * 10 : value,
  );

describe('the alerts that release 1.0 kept in context', () => {
  function upgraded({ unit = 'F', config, change = () => {} } = {}) {
    const site = new Site();
    site.card.context.set('alert', structuredClone(released.alert.alerts));
    change(site.card.context.get('alert').topics);
    return site.start({
      sensor: sensor({ names: { [ID]: 'Freezer' }, unit, interval: 1 }, ['alert']),
      alert: alert({ high: 5, staleSeconds: 0, ...config }, ['mail', 'lcd']),
      lcd: display(),
    });
  }

  it('still stand, are not repeated, and move to the folder', async () => {
    const site = await upgraded();
    assert.deepEqual([site.card.context.size, site.card.names, site.card.problems], [0, ['alert.json'], []]);
    await (await site.restart()).keepsReading(ID, -9.75, 30);
    assert.deepEqual([site.standing(), site.told], [['Freezer high', 'Shed fault'], []]);
    assert.deepEqual((await site.reads(ID, -20)).told, ['Freezer ok']);
  });

  it('go on with their reminders, values, hints and dates', async () => {
    const site = await upgraded({ config: { repeat: 300 } });
    assert.equal((await site.wait(80)).lastSentence, 'Shed has a sensor fault. Check its wires.');
    assert.equal((await site.wait(100)).lastSentence, 'Freezer is 14.5 °F, above the limit of 5 °F');
    assert.deepEqual(
      site.mail.map(({ alert }) => alert.since),
      [1797724700000, 1797724800000],
    );
  });

  it('keep the unit of their limits', async () => {
    const site = await upgraded({ unit: 'C' });
    assert.deepEqual((await site.reads(ID, -9.75)).standing(), ['Freezer high', 'Shed fault']);
  });

  it('keep it also where a flow had converted the readings', async () => {
    const site = await upgraded({ unit: 'C', change: ([freezer]) => (freezer.sensor.unit = 'C') });
    await site.send({ ...site.nodes.sensor.source.reads(ID, -10), payload: 14 });
    assert.deepEqual([site.standing(), site.warnings.size], [['Freezer high', 'Shed fault'], 0]);
  });

  it('are from then on expected by their sensor node', async () => {
    const site = await upgraded({ config: { staleSeconds: '' }, change: ([freezer]) => (freezer.sensor.interval = 0) });
    await site.deploy({ sensor: null });
    assert.deepEqual((await site.wait(30)).told, ['Freezer stale']);
  });
});

describe('stored alerts of version 2', () => {
  const TANK = '28-000000000004';
  function opened() {
    const site = new Site();
    const names = { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge', [SPARE]: 'Shed', [TANK]: 'Tank' };
    const limits = [{ sensor: FRIDGE, high: 7, delay: 600 }, { sensor: 'Attic' }];
    site.card.put('alert.json', JSON.stringify(version2));
    return site.start({
      sensor: sensor({ names, unit: 'F' }, ['switch']),
      switch: through((message) => message.topic !== 'Shed' && message, ['alert']),
      alert: alert({ high: -15, staleSeconds: 0, limits }, ['mail', 'change']),
      change: through(() => undefined, ['lcd'], 'to row 2'),
      lcd: display(),
    });
  }

  it('open whole, and are stored again as they were, with what version 3 adds', async () => {
    const site = await (await opened()).deploy({ alert: null });
    const { snoozes, topics, ...rest } = roughly(site.card.textOf('alert.json'));
    for (const topic of topics) for (const newKey of ['via', 'unit']) delete topic[newKey];
    assert.deepEqual([{ ...rest, topics }, snoozes], [{ ...roughly(JSON.stringify(version2)), version: 3 }, []]);
  });

  it('go on with their alarms, their place on the display, their delay and their unit', async () => {
    const site = await (await opened()).wait(490);
    assert.deepEqual([site.told, site.glass], [[], ['', 'Ice HIGH 23.00°F']]);
    assert.equal((await site.wait(10)).lastSentence, 'Fridge is 50 °F, above the limit of 44.6 °F');
    await (await site.reads(FREEZER, -18)).keepsReading(TANK, -20, 90);
    assert.deepEqual(
      site.mail.slice(1).map(({ payload }) => payload),
      ['Freezer is -0.4 °F, back within its limits', 'Tank is -4 °F, and has settled'],
    );
  });
});

describe('stored alerts of version 3', () => {
  function opened() {
    const site = new Site();
    site.card.put('alert.json', JSON.stringify(version3));
    return site.start({
      sensor: sensor({ names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' } }, ['add']),
      add: through(() => undefined, ['alert'], 'adds 1'),
      alert: alert({ high: -15, staleSeconds: 0 }),
    });
  }

  it('go on with their snooze, their limits by message, their path and their offset', async () => {
    const site = await opened();
    assert.deepEqual([site.standing(), site.buzzer], [['Freezer high', 'Fridge ok'], [false]]);
    await site.keepsReading(FREEZER, -16, 40);
    await site.keepsReading(FRIDGE, 8, 10);
    assert.equal(site.lastSentence, 'Fridge is 8 °C, above the limit of 7 °C');
    assert.deepEqual((await site.wait(3600)).told, ['Fridge high', 'Freezer high']);
  });
});

describe('stored alerts', () => {
  let whole;
  before(async () => {
    const site = await freezerAlarm();
    await site.deploy({
      alert: alert({ high: -15 }, ['change']),
      change: through((it) => it, ['lcd']),
      lcd: display(),
    });
    await (await site.reads(FREEZER, -5)).restart();
    whole = JSON.parse(site.card.textOf('alert.json'));
  });

  async function startedWith(stored) {
    const site = new Site();
    site.card.put('alert.json', JSON.stringify(stored));
    await site.start({ alert: alert({ high: -15 }) });
    return [site.standing(), site.card.problems.map(({ code }) => code), site.card.names.length];
  }
  const inAlert = (damage) => ({ topics: [whole.topics[0], { ...whole.topics[0], ...damage }] });
  const REFUSED = [[], ['BAD_STORED_STATE'], 2];

  it('open where they are whole', async () => assert.deepEqual(await startedWith(whole), [['Freezer high'], [], 1]));

  for (const damage of [
    { version: 4 },
    { topics: {} },
    { topics: [null] },
    { units: [{ limits: 'high 1', reading: 'F', meant: 'R' }] },
    { formerUnits: [[1, 'C']] },
    { routes: ['ab'] },
    { routes: [['lcd', 1]] },
  ]) {
    it(`are put aside for ${JSON.stringify(damage)}`, async () => {
      assert.deepEqual(await startedWith({ ...whole, ...damage }), REFUSED);
    });
  }

  for (const damage of [
    { topic: 1 },
    { state: 'warm' },
    { since: null },
    { reportedAgoMs: '1' },
    { breach: { side: 'up', heldMs: 1 } },
    { breach: { side: 'high' } },
    { fault: { hint: 'Check.' } },
    { unreliable: { heldMs: 1 } },
    { tie: 'loose' },
    { judged: { limits: 'high 1' } },
    { shownOn: [['lcd', { line: 1.5, topic: null }]] },
    { silentMs: 'long' },
  ]) {
    it(`are put aside for a probe with ${JSON.stringify(damage)}`, async () => {
      assert.deepEqual(await startedWith({ ...whole, ...inAlert(damage) }), REFUSED);
    });
  }
});
