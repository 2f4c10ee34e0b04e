const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { eventually } = require('../support/until');
const { workbench } = require('../support/workbench');
const { DAY, FREEZER, HOUR, MINUTE, Run, START } = require('./support');

const FIXTURE = path.join(__dirname, '..', 'fixtures', 'history-1.json');

describe('the stored history', function () {
  this.timeout(60_000);
  const bench = workbench();
  let userDir;
  beforeEach(() => (userDir = bench.folder()));
  const at = (...name) => path.join(userDir, 'thermopanel', 'history', ...name);
  const put = (name, text) => (fs.mkdirSync(at(), { recursive: true }), fs.writeFileSync(at(name), text));
  async function start(date) {
    const run = new Run(userDir, date);
    await run.history.loading;
    return run;
  }
  async function runAndStop(date, value, ms, sensor) {
    const run = await start(date);
    await run.hold(value, ms, sensor);
    await run.stop();
    return run;
  }

  it('opens whole in version 1', async () => {
    put('00000001.json', fs.readFileSync(FIXTURE));
    const run = await start(START + 40 * MINUTE);
    assert.deepEqual(run.curve(), [
      [0, -18.5, -18.25, -18],
      [5, -17, -5.5, 6],
      [10, null, null, null],
      [20, -19, -19, -19],
      [30, -18, -18, -18],
      [35, null, null, null],
    ]);
    assert.deepEqual(run.history.summary(FREEZER), { min: -19, max: -17 });
    assert.deepEqual(run.means({ simulated: true })[0], [0, 21.5]);
    await run.history.replace('28-000000000002', { ...FREEZER, id: 'new' });
    assert.deepEqual(run.means({ id: 'new' })[0], [0, 3.58]);
    assert.deepEqual(run.warnings, []);
  });

  it('survives a restart with its reset, and shows the downtime as a gap', async () => {
    const first = await start(START);
    await first.hold(8, 5 * MINUTE);
    first.history.reset(FREEZER);
    await first.hold(-20, 5 * MINUTE);
    await first.stop();
    assert.equal(first.clock.timers.size, 0);
    const second = new Run(userDir, START + HOUR);
    assert.deepEqual(second.read(-18), { min: -20, max: -18 }, 'the first reading does not wait for `loading`');
    assert.deepEqual(second.means(), [
      [0, 8],
      [5, -20],
      [10, null],
      [60, -18],
    ]);
  });

  it('loses at most 15 minutes, whenever the power is cut', async () => {
    const run = await start(START);
    for (let minute = 0; minute < 130; minute++) {
      await run.hold(minute, MINUTE);
      const { max = -1 } = (await start(run.clock.date())).history.summary(FREEZER);
      assert.ok(minute - max < 15, `in minute ${minute} only ${max} is stored`);
    }
    assert.equal(run.written.length, 8);
  });

  it('writes nothing where nothing is read', async () => {
    const run = await start(START);
    await run.pass(DAY);
    await run.stop();
    assert.deepEqual(fs.readdirSync(userDir), []);
  });

  for (const [what, wrongDate] of [
    ['an hour before the power cut', START + HOUR],
    ['1970', 0],
    ['ten years ahead', START + 3653 * DAY],
  ]) {
    it(`is not spoilt by a boot with the clock at ${what}`, async () => {
      await runAndStop(START, -18, 2 * HOUR);
      const run = await start(wrongDate);
      await run.hold(5, 2 * HOUR);
      run.clock.dateAtZero = START + 10 * HOUR;
      assert.deepEqual(run.read(5), { min: -18, max: 5, trend: 'steady' });
      const flat = (from, length, mean) => Array.from({ length }, (_, index) => [from + index * 5, mean]);
      assert.deepEqual(run.means(), [...flat(0, 24, -18), [120, null], ...flat(600, 25, 5)]);
      await run.settle();
      const afterCut = await start(run.clock.date());
      assert.deepEqual(afterCut.means().slice(0, 48), run.means().slice(0, 48));
    });
  }

  it('keeps every stored mean, and shows both extremes, after a boot with a clock that stays behind', async () => {
    const stored = (await runAndStop(START, -18, 2 * HOUR)).means();
    await runAndStop(START + 70 * MINUTE, -4, 2 * HOUR);
    const run = await start(START + 10 * HOUR);
    assert.deepEqual(run.means().slice(0, 24), stored);
    assert.deepEqual(run.curve().slice(13, 15).flat(), [65, -18, -18, -18, 70, -18, -18, -4]);
    assert.deepEqual(run.means()[24], [120, -4]);
    assert.deepEqual(run.history.summary(FREEZER), { min: -18, max: -4 });
  });

  it('has a peak of the first minutes after a restart in the slot that both runs share', async () => {
    await runAndStop(START, -18, 2 * MINUTE);
    const run = await runAndStop(START + 3 * MINUTE, -4, 2 * MINUTE);
    assert.deepEqual(run.curve(), [[0, -18, -11, -4]]);
  });

  it('does not blend two runs that release 1.1 has stored for one time', async () => {
    const page = (minutes, value) => {
      const entries = [0, 1, 2].flatMap((slot) => [slot, value, value, value, 5, 1]);
      const probes = { [`real id ${FREEZER.id}`]: { correction: [1, 0], entries } };
      return JSON.stringify({ version: 1, start: START + minutes * MINUTE, probes });
    };
    put('00000001.json', page(0, -18));
    put('00000002.json', page(5, -4));
    assert.deepEqual((await start(START + 15 * MINUTE)).means().flat(), [0, -18, 5, -18, 10, -18, 15, -4]);
  });

  it('opens with a past that was inherited', async () => {
    put('00000001.json', fs.readFileSync(FIXTURE.replace('history-1', 'history-1-inherited')));
    const run = await start(START + 5 * MINUTE);
    assert.deepEqual(run.means({ correction: [1, 2] }).flat(), [0, -18, 5, -17]);
  });

  it("knows a probe's last temperature after a restart, for a day", async () => {
    await runAndStop(START, 20, 10 * MINUTE);
    await runAndStop(START + HOUR, 1, 10 * MINUTE);
    const lastAt = async (date) => (await start(date)).recorder.lastCelsius(FREEZER);
    assert.deepEqual([await lastAt(START + 2 * HOUR), await lastAt(START + 2 * DAY)], [1, undefined]);
  });

  it('counts the stored night in the minimum while the clock is still behind it', async () => {
    await runAndStop(START, -25, 10 * MINUTE);
    assert.equal((await start(START - HOUR)).read(-18).min, -25);
  });

  it('holds a week and little more, over restarts', async () => {
    const sensor = { interval: 300 };
    await runAndStop(START, 1, 5 * DAY, sensor);
    const run = await runAndStop(START + 5 * DAY, 2, 4 * DAY, sensor);
    await eventually(() => assert.ok(fs.readdirSync(at()).length <= 7 * 24 + 2));
    const means = (await start(run.clock.date())).means();
    assert.deepEqual([means.length, means[0], means.at(-1)], [2016, [2 * 1440, 1], [9 * 1440 - 5, 2]]);
  });

  for (const [what, text] of [
    ['cut short', fs.readFileSync(FIXTURE, 'utf8').slice(0, 100)],
    ['empty', ''],
    ['newer', '{"version":2,"start":0,"probes":{}}'],
    ['not all numbers', fs.readFileSync(FIXTURE, 'utf8').replace('-18.5', 'null')],
    ...[
      ['out of order', [1, 4, 4, 4, 1, 0, 0, 4, 4, 4, 1, 0]],
      ['higher in a lowest value than in its highest', [0, 5, 4, 4, 1, 0]],
      ['below zero in a count', [0, 4, 4, 4, -1, 0]],
    ].map(([what, entries]) => [
      what,
      JSON.stringify({ version: 1, start: START, probes: { a: { correction: [1, 0], entries } } }),
    ]),
  ]) {
    it(`puts aside a file that is ${what}, says so once, and keeps the rest`, async () => {
      await runAndStop(START, 1, 5 * MINUTE);
      for (const name of ['00000002.json', '00000003.json']) put(name, text);
      const run = await runAndStop(START + 5 * MINUTE, 2, 5 * MINUTE);
      assert.deepEqual(run.means().flat(), [0, 1, 5, 2]);
      const aside = fs.readdirSync(at()).filter((name) => name.includes('unreadable'));
      assert.deepEqual(
        aside.map((name) => fs.readFileSync(at(name), 'utf8')),
        [text, text],
      );
      assert.equal(run.warnings.length, 1);
      assert.match(run.warnings[0], /damaged, or comes from a newer release/);
    });
  }

  it('lives in memory while the folder cannot be written, says so once, and catches up', async () => {
    fs.writeFileSync(path.join(userDir, 'thermopanel'), '');
    const run = await runAndStop(START, 1, 3 * HOUR);
    assert.equal(run.means().length, 36);
    assert.equal(run.warnings.length, 1);
    assert.match(run.warnings[0], /lasts only until Node-RED stops/);
    fs.rmSync(path.join(userDir, 'thermopanel'));
    await run.stop();
    assert.deepEqual((await start(run.clock.date())).means(), run.means());
  });
});
