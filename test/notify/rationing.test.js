// An alarm that keeps returning must not use up the messages that a first alarm needs.
const assert = require('node:assert/strict');
const { FREEZER, FRIDGE, SPARE, alert, sensor } = require('../support/site');
const { WARM, PhoneSite, phone } = require('./phone-site');
const { alertOf } = require('./support');

const MAT = FRIDGE;
const SWINGS_A_DAY = 144;

describe('an alarm that keeps returning', () => {
  const start = (more, changes) =>
    new PhoneSite().start({
      sensor: sensor({ names: { [FREEZER]: 'Freezer', [MAT]: 'Mat', [SPARE]: 'Door' }, interval: 0 }, ['alert', 'lax']),
      alert: alert({ high: -15, limits: [{ sensor: 'Mat', high: 32 }], ...more }, ['phone']),
      phone: phone(),
      ...changes,
    });
  const lastWordOn = (site, name) =>
    site.heard.flatMap((message) => message.split('\n')).findLast((line) => line.startsWith(name));

  async function swing(site, times, atPeak = () => {}) {
    for (let count = 0; count < times; count++) {
      await site.reads(MAT, 33);
      await site.wait(1);
      atPeak();
      await site.wait(298.9);
      await site.reads(MAT, 31);
      await site.wait(299.9);
    }
  }

  it('takes at most 100 messages a day, says how often it came, and never leaves an all-clear as the last word on an alarm', async () => {
    const site = await start();
    await swing(site, SWINGS_A_DAY, () => assert.match(lastWordOn(site, 'Mat'), /above the limit/));
    // The first alarm and its all-clear are no repeats.
    assert.ok(site.heard.length > 60 && site.heard.length <= 102, `${site.heard.length}`);
    await site.wait(3600);
    assert.match(lastWordOn(site, 'Mat'), /back within its limits/);
    const alarms = site.heard.flatMap((message) => message.split('\n')).filter((line) => line.includes('above'));
    const counts = alarms.map((line) => Number(/\((\d+) times/.exec(line)?.[1] ?? 1));
    assert.equal(
      counts.reduce((sum, count) => sum + count),
      SWINGS_A_DAY,
    );
  });

  it("doesn't hold back another probe's first alarm, its all-clear, a test or a text", async () => {
    const site = await start();
    await swing(site, 40);
    site.news();
    await site.reads(FREEZER, -5);
    assert.deepEqual(site.news(), [WARM]);
    await site.reads(FREEZER, -20);
    await site.send({ payload: 'Hello' }, 'phone');
    await site.fails(MAT);
    assert.match(site.news().join('|'), /^Freezer is -20 [^|]*\|Hello\|[^|]*Mat has a sensor fault[^|]*$/);
    for (let count = 0; count < 8; count++) {
      site.controller.testAlarm.raise();
      await site.wait(11);
    }
    assert.equal(site.heard.filter((message) => message.startsWith('TEST')).length, 16);
  });

  it('shares the 100 with reminders, which go on, however many alarms return', async () => {
    const site = await start({}, { alert: null });
    const send = (...args) => site.notifier.take(alertOf(...args));
    send('Freezer', 'high');
    for (let minute = 0; minute < 24 * 60 - 1; minute++) {
      send('Freezer', 'high', { reminder: true });
      send(`Mat ${minute % 5}`, minute % 10 < 5 ? 'high' : 'ok', { since: minute });
      await site.wait(60);
    }
    // Each mat's first alarm and all-clear are no repeats.
    assert.ok(site.heard.length <= 110, `${site.heard.length}`);
    assert.ok(site.heard.slice(-20).some((message) => message.startsWith('Still: Freezer')));
  });

  it("sends a held all-clear before its probe's next alarm from another alert node, and not after it", async () => {
    const site = await start({}, { lax: alert({ limits: [{ sensor: 'Mat', low: 10 }] }, ['phone']) });
    await swing(site, 40);
    while (site.notifier.waiting === 0) await swing(site, 1);
    await site.reads(MAT, 5);
    await site.wait(7200);
    assert.match(lastWordOn(site, 'Mat'), /below the limit/);
  });

  it('is a first alarm again after a day without it', async () => {
    const site = await start({}, { alert: null });
    const swingAtOnce = async (topic) => {
      for (const state of ['high', 'ok']) await site.send(alertOf(topic, state), 'phone');
    };
    await swingAtOnce('Freezer');
    await site.wait(86_400);
    for (let count = 0; count < 20; count++) await swingAtOnce('Mat');
    site.news();
    await swingAtOnce('Freezer');
    assert.deepEqual(site.news(), ['Freezer high', 'Freezer ok']);
  });
});
