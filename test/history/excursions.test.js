const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { FREEZER, SPARE, alert, through } = require('../support/site');
const { workbench } = require('../support/workbench');
const { RecordedSite, recordedSensor } = require('./recorded-site');
const { DAY, HOUR, MINUTE, START } = require('./support');

const sensor = (config, to) => recordedSensor({ interval: 60, ...config }, to);
const times = (count, step) => Array(count).fill(step);

describe('the excursions', function () {
  this.timeout(60_000);
  const bench = workbench();
  let site;
  async function start(config, more, folder = bench.folder()) {
    site = new RecordedSite(folder);
    await site.start({ sensor: sensor(), alert: config && alert({ high: -15, ...config }), ...more });
  }
  /** Each as "kind start+minutes peak limit", with the start in minutes from START. */
  async function listed(more) {
    return (await site.file('excursions', DAY, more)).map((row) => {
      const when = `${Math.round((Date.parse(row.utc) - START) / MINUTE)}+${row.minutes}`;
      const flags = ['snoozed', 'standing', 'simulated'].filter((flag) => row[flag] === 'true');
      return [row.kind, when, row.peak, row.limit, ...flags].filter(Boolean).join(' ');
    });
  }

  it('begin when the limit is passed, have the peak of the delay, and leave out what is shorter', async () => {
    await start({ delay: '150 s', low: -25 });
    await site.minutes(-18, -2, -18, -12, -5, -13, -14, -18, -27, -26, -26, -26);
    assert.deepEqual(await listed(), ['high 3+4 -5 -15', 'low 8+4 -27 -25 standing']);
  });

  it('say whether they were snoozed, also for a part of the time', async () => {
    await start({});
    await site.minutes(-10);
    await site.send({ snooze: '5 min' });
    await site.minutes(-10, -18, -9, -18, -18, -18, -8, -18);
    assert.deepEqual(await listed(), ['high 0+2 -10 -15 snoozed', 'high 3+1 -9 -15 snoozed', 'high 7+1 -8 -15']);
  });

  it('claim no temperature for the time of a fault', async () => {
    await start({});
    await site.minutes(-10, -9, -9, null, null, null, -11, -11, -18);
    assert.deepEqual(await listed(), ['high 0+2 -9 -15', 'fault 3+3', 'high 6+2 -11 -15']);
  });

  it('have a fault of over a minute with no alert node too, through a restart', async () => {
    await start(null);
    site.fail();
    await site.wait(30);
    site.read(-18);
    await site.wait(30);
    await site.minutes(null, null);
    await site.boot('restart', START + 10 * MINUTE);
    await site.wait(60);
    await site.minutes(null, -18);
    assert.deepEqual(await listed(), ['fault 1+11']);
  });

  it('are one for two alert nodes with one limit, and begin anew under a new limit', async () => {
    await start({}, { sensor: sensor({}, ['alert', 'second']), second: alert({ high: -15 }) });
    await site.minutes(-5, -8);
    await site.deploy({ alert: alert({ high: -10 }), second: null });
    await site.minutes(-9, -9, -12);
    assert.deepEqual(await listed(), ['high 0+2 -5 -15', 'high 2+2 -8 -10']);
  });

  it("are in the probe's unit, also where a flow converts it for the limit", async () => {
    const inFahrenheit = through((message) => ({ ...message, payload: message.payload * 1.8 + 32 }), ['alert']);
    await start({ high: 5 }, { sensor: sensor({}, ['convert']), convert: inFahrenheit });
    await site.minutes(-18, -10, -18);
    assert.deepEqual(await listed(), ['high 1+1 -10 -15']);
  });

  it('outlast a power cut soon after their start, and one soon after their end', async () => {
    await start({});
    await site.minutes(-18, -10);
    await site.boot('cutPower', START + HOUR);
    await site.minutes(-18);
    await site.boot('cutPower', START + 2 * HOUR);
    assert.deepEqual(await listed(), ['high 1+59 -10 -15']);
  });

  it('move with the date when a Pi learns the time, and earlier ones stay', async () => {
    await start({});
    await site.minutes(-10, -10);
    await site.boot('restart', 0);
    await site.minutes(-18, -9, -18, -8);
    site.setDate(START + HOUR + 4 * MINUTE);
    await site.minutes(-18);
    assert.deepEqual(await listed(), ['high 0+60 -10 -15', 'high 61+1 -9 -15', 'high 63+1 -8 -15']);
  });

  it('of a simulation are not in the record of the real probe', async () => {
    await start({}, { sensor: sensor({ simulated: true }) });
    await site.minutes(21, 21);
    assert.deepEqual(await listed(), ['high 0+2 21 -15 standing simulated']);
    await site.deploy({ sensor: sensor() });
    await site.minutes(-10, -18);
    assert.deepEqual(await listed(), ['high 2+1 -10 -15']);
  });

  it("go to a probe's successor, and stay in the list of all when it is gone", async () => {
    await start({});
    await site.minutes(-10, -18);
    site.forgotten.add(FREEZER);
    await site.deploy({ sensor: sensor({ names: { [SPARE]: 'Chest' }, replaces: { [SPARE]: FREEZER } }) });
    const names = async (more) => (await site.file('excursions', DAY, more)).map(({ name, id }) => `${name} ${id}`);
    assert.deepEqual(await names({ isOfAll: false }), [`Chest ${FREEZER}`]);
    await site.deploy({ sensor: sensor({ names: {} }), alert: null });
    assert.deepEqual([await names({ isOfAll: false }), await names()], [[], [`Freezer ${FREEZER}`]]);
  });

  it('are written at most every five minutes for a probe that flaps', async () => {
    await start({});
    const written = [];
    const { write } = site.folder;
    site.folder.write = (name, text) => (written.push(name), write(name, text));
    await site.minutes(...times(30, [-10, -18]).flat());
    assert.equal((await listed()).length, 30);
    assert.ok(written.filter((name) => name.startsWith('excursions')).length <= 14);
  });

  it('are at most 5,000, and the list says when older ones were dropped', async () => {
    const folder = bench.folder();
    const probe = { id: FREEZER, name: 'Freezer', unit: 'C', simulated: false };
    fs.mkdirSync(path.join(folder, 'excursions'));
    for (let serial = 1; serial <= 312; serial++) {
      const excursions = times(16).map((_, index) => {
        const start = START - (313 - serial) * HOUR + index * MINUTE;
        return {
          probe,
          recordOf: FREEZER,
          kind: 'fault',
          start,
          end: start + MINUTE,
          peak: null,
          limit: null,
          snoozed: false,
        };
      });
      const file = path.join(folder, 'excursions', `${String(serial).padStart(8, '0')}.json`);
      fs.writeFileSync(file, JSON.stringify({ version: 1, excursions, droppedUntil: null }));
    }
    await start({}, {}, folder);
    assert.equal((await site.file('excursions', 30 * DAY)).length, 4992);
    await site.minutes(...times(10, [-10, -18]).flat());
    await site.boot('restart', START + HOUR);
    const [note, ...rows] = await site.file('excursions', 30 * DAY);
    assert.deepEqual([note.kind, rows.length], ['dropped', 4992 - 16 + 10]);
    assert.equal(new Date(note.end).getTime(), START - 312 * HOUR + 16 * MINUTE);
    assert.match(note.name, /^Excursions up to .+ were dropped/);
    assert.equal((await site.file('excursions', 7 * DAY))[0].kind, 'fault', 'a list that is whole says nothing');
  });
});
