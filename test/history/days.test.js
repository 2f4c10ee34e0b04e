const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { workbench } = require('../support/workbench');
const { DAY, FREEZER, HOUR, MINUTE, QuickFolder, Run, START, inTimeZone } = require('./support');

const HOURLY = { interval: 3600 };
const [SPARE, THIRD] = ['28-000000000002', '28-000000000003'];
const FIXTURES = path.join(__dirname, '..', 'fixtures');
const inUtc = (title, test) => it(title, () => inTimeZone('UTC', test));

describe('the days of a probe', function () {
  this.timeout(60_000);
  const bench = workbench();
  let userDir;
  beforeEach(() => (userDir = bench.folder()));
  async function start(date = START) {
    const run = new Run(userDir, date, QuickFolder);
    await run.history.loading;
    return run;
  }
  const maxima = (run, probe) => run.days(probe).map((row) => (row.length > 2 ? row[3] : null));
  const copy = (fixture, to = '') =>
    fs.cpSync(path.join(FIXTURES, fixture), path.join(userDir, 'thermopanel', to), { recursive: true });

  inUtc('have a mean over time, however the readings bunch, and count the minutes of a gap', async () => {
    const run = await start();
    await run.hold(0, 18 * HOUR, HOURLY);
    await run.hold(8, 6 * HOUR);
    await run.hold(1, HOUR);
    run.fail();
    await run.pass(2 * DAY);
    assert.deepEqual(run.days(), [
      [0, 0, 2, 8, 0],
      [1, 1, 1, 1, 23 * 60],
      [2, 24 * 60],
      [3, 65],
    ]);
    assert.deepEqual(run.days({ unit: 'F' })[0], [0, 32, 35.6, 46.4, 0]);
    assert.deepEqual(run.days({}, DAY), run.days().slice(2));
  });

  inUtc('keep the calibration of their time, even minutes before a new one, and through a replacement', async () => {
    const run = await start();
    await run.hold(4, DAY - 10 * MINUTE, { interval: 600 });
    await run.hold(9, 11 * MINUTE);
    const calibrated = { correction: [1.1, 2], calibration: 'new' };
    run.read(11.9, {}, calibrated);
    assert.deepEqual(maxima(run, calibrated), [9, 11.9]);
    await run.history.replace(FREEZER.id, { ...FREEZER, id: SPARE });
    assert.deepEqual(maxima(run, { id: SPARE }), [9, 11.9]);
  });

  inUtc('go to the right probe after a wrong pick, which gets back its own days from before the week', async () => {
    const run = await start();
    for (let hour = 0; hour < 9 * 24; hour++) {
      run.read(4, { id: SPARE, ...HOURLY });
      await run.hold(-18, HOUR, HOURLY);
    }
    const firstMaxima = (each) => [FREEZER.id, SPARE, THIRD].map((id) => maxima(each, { id })[0]);
    const replace = (oldId, id) => run.history.replace(oldId, { id, simulated: false });
    await replace(FREEZER.id, SPARE);
    assert.deepEqual(firstMaxima(run), [undefined, -18, undefined]);
    await replace(SPARE, FREEZER.id);
    assert.deepEqual(firstMaxima(run), [-18, 4, undefined]);
    await replace(FREEZER.id, SPARE);
    await replace(SPARE, THIRD);
    await run.stop();
    const again = await start(run.clock.date());
    assert.deepEqual(firstMaxima(again), [undefined, 4, -18]);
    assert.deepEqual(maxima(again, { id: THIRD }), [...Array(9).fill(-18), null]);
  });

  inUtc('move when a Pi learns the date only after they have left the week', async () => {
    const run = await start(0);
    for (let day = 0; day < 10; day++) await run.hold(day, DAY, HOURLY);
    run.clock.dateAtZero = START;
    run.read(10, HOURLY);
    await run.stop();
    assert.deepEqual(maxima(await start(run.clock.date())), [...Array(11).keys()]);
  });

  inUtc('outlast ten days with a date that is years ahead', async () => {
    const [first, dateAhead] = [await start(), START + 3653 * DAY];
    for (let day = 0; day < 9; day++) await first.hold(day, DAY, HOURLY);
    await first.stop();
    const ahead = await start(dateAhead);
    await ahead.hold(50, 10 * DAY, HOURLY);
    await ahead.stop();
    assert.deepEqual(maxima(await start(START + 9 * DAY)), [...Array(9).keys(), null]);
  });

  inUtc('are not lost with their pages while their own folder cannot be written', async () => {
    const run = await start();
    const { write } = run.folder;
    run.folder.write = (name, text) =>
      name.startsWith('days') ? Promise.reject(new Error('EACCES')) : write(name, text);
    await run.hold(3, 10 * DAY, HOURLY);
    await run.stop();
    assert.match(run.warnings.join(), /can't be stored/);
    assert.deepEqual(maxima(await start(run.clock.date())), [...Array(10).fill(3), null]);
  });

  inUtc('are filled from the week that release 1.2 has stored, which opens whole', async () => {
    copy('history-1.2', 'history');
    const run = await start(START + 2 * DAY);
    const expected = JSON.parse(fs.readFileSync(path.join(FIXTURES, 'history-1.2-shown.json')));
    assert.deepEqual(run.curve({ correction: [1, 0.5] }), expected);
    const days = [
      [0, -19.5, -19.25, -19, 22 * 60],
      [1, -18.5, -16.56, -6, 22 * 60],
    ];
    assert.deepEqual(run.days().slice(0, 2), days);
    await run.hold(1, 9 * DAY, HOURLY);
    await run.stop();
    assert.deepEqual((await start(run.clock.date())).days().slice(0, 2), days);
    assert.deepEqual(run.warnings, []);
  });

  inUtc('open in version 1, with a replacement and the excursions', async () => {
    copy('days-1', 'days');
    copy('excursions-1.json', 'excursions/00000001.json');
    const run = await start(START + DAY);
    assert.deepEqual(run.days({ id: SPARE })[0], [0, -20, -18.5, -6, 60]);
    const [{ kind, recordOf, peak }] = run.history.excursions(DAY).excursions;
    assert.deepEqual([kind, recordOf, peak, run.warnings], ['high', SPARE, -6, []]);
  });

  for (const [subfolder, text] of [
    ['days', '{"version":1,"date":"soon","pages":[1,2],"probes":{}}'],
    ['excursions', '{"version":2}'],
  ]) {
    it(`put aside an unreadable file in ${subfolder}/, and say so`, async () => {
      const folder = path.join(userDir, 'thermopanel', subfolder);
      fs.mkdirSync(folder, { recursive: true });
      fs.writeFileSync(path.join(folder, '00000001.json'), text);
      assert.match((await start()).warnings.join(), /damaged/);
      assert.match(fs.readdirSync(folder).join(), /^00000001.json.unreadable/);
    });
  }
});
