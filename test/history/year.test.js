// A café's freezer through 410 days. The test keeps its own list of what happened, and works both files out from that.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { FREEZER, SPARE, alert } = require('../support/site');
const { workbench } = require('../support/workbench');
const { RecordedSite, recordedSensor } = require('./recorded-site');
const { DAY, HOUR, MINUTE, START, inTimeZone } = require('./support');

const ZONE = 'Europe/Berlin';
const LIMIT = -15;
/** Readings come at a minute past the hour, so the delay is over between the first and the second. */
const [STEP, FIRST, DELAY] = [HOUR, START + MINUTE, '45 min'];
const SLOT = 5 * MINUTE;

const inBerlin = new Intl.DateTimeFormat('sv', { timeZone: ZONE, dateStyle: 'short', timeStyle: 'short' });
const localTime = (time) => inBerlin.format(time);
const slotStart = (time) => time - (time % SLOT);

/** What truly happened: each reading with the time up to which it stood, and each excursion. */
class Truth {
  readings = [];
  excursions = [];

  reading(time, value) {
    const last = this.readings.at(-1);
    if (last && !this.isBroken) last.until = slotStart(time);
    this.readings.push({ from: slotStart(time), until: slotStart(time) + SLOT, value });
    this.isBroken = false;
  }

  days(from, now) {
    const days = new Map();
    const dateOf = (time) => localTime(time).slice(0, 10);
    for (let hour = START - HOUR; hour <= now; hour += HOUR) {
      const day = days.get(dateOf(hour)) ?? { minutes: 0, parts: [] };
      day.minutes += Math.min(HOUR, slotStart(now) + SLOT - hour) / MINUTE;
      days.set(dateOf(hour), day);
    }
    for (const { from, until, value } of this.readings)
      days.get(dateOf(from)).parts.push({ value, minutes: (until - from) / MINUTE });
    const sum = (numbers) => numbers.reduce((total, each) => total + each, 0);
    return [...days]
      .filter(([date]) => date >= dateOf(from))
      .map(([date, { minutes, parts }]) => {
        const [values, covered] = [parts.map(({ value }) => value), sum(parts.map((part) => part.minutes))];
        const mean = sum(parts.map((part) => part.value * part.minutes)) / covered;
        return { date, min: Math.min(...values), mean, max: Math.max(...values), minutes, missing: minutes - covered };
      });
  }
}

class Cafe {
  truth = new Truth();
  time = FIRST;
  id = FREEZER;
  config = { names: { [FREEZER]: 'Freezer' }, interval: STEP / 1000 };
  #seed = Number(process.env.SEED ?? 1602) + 1;

  constructor(folder) {
    this.site = new RecordedSite(folder);
  }

  /** From 0 to `count` - 1. */
  roll(count) {
    this.#seed = (this.#seed * 48271) % 2147483647;
    return this.#seed % count;
  }

  async open() {
    await this.site.start({ sensor: recordedSensor(this.config), alert: alert({ high: LIMIT, delay: DELAY }) });
    await this.wait(0);
  }

  /** Lets the site run until the true time is `ms` later. */
  async wait(ms) {
    this.time += ms;
    await this.site.clock.advance(this.time - this.site.clock.date());
  }

  read(value = -20 + this.roll(48) / 16) {
    this.site.read(value, this.id);
    this.truth.reading(this.time, value);
    return value;
  }

  quietHour() {
    this.read();
    return this.wait(STEP);
  }

  /** With no `hours`, the door is shut again before the delay is over. */
  async warmSpell(hours, snoozed, meanwhile) {
    const start = this.time;
    if (snoozed) this.site.controller.commands.snooze('', hours * 3600 + 600);
    const values = [];
    for (let hour = 0; hour < Math.max(hours, 1); hour++) {
      values.push(this.read(LIMIT + 1 + this.roll(200) / 16));
      if (hours > 0) await (hour === 1 && meanwhile ? meanwhile() : this.wait(STEP));
    }
    if (hours > 0)
      this.truth.excursions.push({ kind: 'high', start, end: this.time, peak: Math.max(...values), snoozed });
    else await this.wait(20 * MINUTE).then(() => (this.read(), this.wait(STEP - 20 * MINUTE)));
  }

  async fault(hours, meanwhile) {
    const start = this.time;
    this.site.fail(this.id);
    this.truth.isBroken = true;
    await this.wait(hours * STEP);
    await meanwhile?.();
    this.truth.excursions.push({ kind: 'fault', start, end: this.time, snoozed: false });
  }

  /** Down from 20 minutes after a reading. The clock is wrong by `errorMs` for the first reading, and for 30 minutes. */
  async outage(how, hours, errorMs = 0) {
    await this.wait(20 * MINUTE);
    this.time += hours * STEP - 20 * MINUTE;
    this.truth.isBroken = true;
    await this.site.boot(how, this.time + errorMs - 1000);
    if (errorMs === 0) return this.wait(0);
    await this.site.clock.advance(this.time + errorMs - this.site.clock.date());
    this.read();
    await this.site.wait(1800);
    this.site.setDate(this.time + 30 * MINUTE);
    await this.wait(STEP);
  }

  async edit(changes) {
    Object.assign(this.config, changes);
    await this.site.deploy({ sensor: recordedSensor(this.config) });
    delete this.config.replaces;
    this.site.flow.sensor = recordedSensor(this.config);
  }

  async something() {
    const wrongDates = [-50 * MINUTE, -3 * DAY, -Math.floor(this.time / DAY - 1) * DAY, 3653 * DAY];
    const [die, hours] = [this.roll(100), 1 + this.roll(4)];
    if (die < 40) return this.warmSpell(this.roll(5), false);
    if (die < 55) return this.warmSpell(hours, true);
    if (die < 85) return this.fault(die < 58 ? 40 : hours);
    if (die < 88) return this.warmSpell(4, false, () => this.outage('cutPower', 2));
    this.read();
    return this.outage(die < 92 ? 'restart' : 'cutPower', hours, die < 95 ? 0 : wrongDates[this.roll(4)]);
  }
}

describe('400 days of a freezer', function () {
  this.timeout(120_000);
  const bench = workbench();

  it('give the days and the excursions that happened', () =>
    inTimeZone(ZONE, async () => {
      const folder = bench.folder();
      const cafe = new Cafe(folder);
      const edits = [
        () => cafe.edit({ names: { [FREEZER]: 'Chest' } }),
        () => cafe.edit({ offset: 1.5 }),
        async () => {
          await cafe.edit({ simulated: true });
          cafe.site.read(-30);
          cafe.truth.isBroken = true;
          await cafe.wait(STEP);
          await cafe.edit({ simulated: false });
        },
        () =>
          cafe.fault(3, () => {
            cafe.site.forgotten.add(FREEZER);
            cafe.id = SPARE;
            return cafe.edit({ names: { [SPARE]: 'Chest' }, replaces: { [SPARE]: FREEZER }, offset: -0.5 });
          }),
      ];
      await cafe.open();
      for (let nextEdit = START + 80 * DAY; cafe.time < START + 410 * DAY;) {
        for (let hours = 10 + cafe.roll(60); hours > 0; hours--) await cafe.quietHour();
        if (cafe.time < nextEdit) await cafe.something();
        else (await edits.shift()?.(), (nextEdit += 80 * DAY));
      }
      await cafe.quietHour();
      cafe.read();
      await cafe.outage('restart', 1);
      cafe.read();
      const { site, truth, time } = cafe;

      const [expected, rows] = [truth.days(time - 400 * DAY, time), await site.file('days', 400 * DAY)];
      const numberIn = (cell, none) => (cell === '' ? none : Number(cell));
      assert.deepEqual(
        rows.map((row) => [
          row.name,
          row.date,
          numberIn(row.min, Infinity),
          numberIn(row.max, -Infinity),
          Number(row.minutes_without_reading),
        ]),
        expected.map(({ date, min, max, missing }) => ['Chest', date, min, max, missing]),
      );
      for (const [index, { date, mean }] of expected.entries())
        assert.ok(Number.isNaN(mean) ? rows[index].mean === '' : Math.abs(rows[index].mean - mean) < 0.0051, date);
      assert.deepEqual([...new Set(expected.slice(0, -1).map(({ minutes }) => minutes / 60))].sort(), [23, 24, 25]);

      const listed = truth.excursions.filter(({ end }) => localTime(end) >= expected[0].date);
      assert.ok(listed.length > 100);
      assert.deepEqual(
        (await site.file('excursions', 400 * DAY)).map((row) => [
          row.name,
          row.kind,
          row.start,
          row.end,
          numberIn(row.peak),
          numberIn(row.limit),
          row.snoozed,
        ]),
        listed.map(({ kind, start, end, peak, snoozed }) => [
          'Chest',
          kind,
          localTime(start),
          localTime(end),
          peak,
          peak === undefined ? undefined : LIMIT,
          `${snoozed}`,
        ]),
      );
      assert.deepEqual([...site.warnings], []);
      assert.ok(fs.readdirSync(path.join(folder, 'days')).length <= 401);
    }));
});
