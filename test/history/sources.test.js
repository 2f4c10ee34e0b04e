const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { workbench } = require('../support/workbench');
const { DAY, FREEZER, HOUR, MINUTE, QuickFolder, Run, START } = require('./support');

const { probeRefOf } = lib('common/probe-ref');

const CELLAR = { id: 'zigbee2mqtt/cellar', interval: 3600 };

describe('the history of MQTT sensors', () => {
  const bench = workbench();
  let userDir;
  beforeEach(() => (userDir = bench.folder()));
  async function start(date = START) {
    const run = new Run(userDir, date, QuickFolder);
    await run.history.loading;
    run.deploy('node', false);
    return run;
  }
  const gaps = (run) => run.means({ ...CELLAR, sendsEvery: 3600 }).flatMap(([at, mean]) => (mean === null ? at : []));

  it('has a gap only once the source finds the sensor overdue', async () => {
    const run = await start();
    await run.hold(12, HOUR, CELLAR);
    await run.pass(4 * HOUR);
    await run.hold(12, HOUR, CELLAR);
    assert.deepEqual(gaps(run), []);
    run.fail(CELLAR);
    assert.deepEqual(gaps(run), [305]);
    run.read(12, CELLAR);
    assert.deepEqual(gaps(run), [305]);
  });

  it('has none for a restart between two reports, and has one where a report was missed', async () => {
    const first = await start();
    first.read(12, CELLAR);
    await first.stop();
    const second = await start(START + 30 * MINUTE);
    assert.deepEqual(gaps(second), []);
    await second.pass(30 * MINUTE);
    second.read(12, CELLAR);
    await second.stop();
    const third = await start(START + 65 * MINUTE);
    third.read(12, CELLAR);
    assert.deepEqual(gaps(third), []);
    third.clock.dateAtZero += 3 * HOUR;
    assert.deepEqual(gaps(third), [65], 'the date was behind, and the Pi had been off for hours');
  });

  it('follows a sensor that its gateway has renamed, once', async () => {
    const renamed = { ...CELLAR, id: 'zigbee2mqtt/wine' };
    const announce = async (run) => {
      run.source.note({ ...FREEZER, ...renamed }, null, { replaces: CELLAR.id });
      await run.pass(1000);
    };
    const run = await start();
    await run.hold(12, HOUR, CELLAR);
    run.source.forget(CELLAR.id);
    await announce(run);
    await run.hold(13, HOUR, renamed);
    await run.stop();
    const again = await start(run.clock.date());
    await announce(again);
    assert.deepEqual(again.history.summary({ ...FREEZER, ...renamed }), { min: 12, max: 13 });
  });

  it("takes nothing from MQTT of a probe that is this Pi's own", async () => {
    const run = new Run();
    run.read(-18);
    run.deploy('mqtt', false);
    assert.deepEqual(run.read(5), {});
    run.fail();
    await run.pass(MINUTE);
    assert.deepEqual([run.history.probes().length, run.history.summary(FREEZER).max], [1, -18]);
  });

  it('gives its 100 places to local probes, then to listed ones, and to the same others after a restart', async () => {
    const ids = Array.from({ length: 120 }, (_, index) => `topic ${index}`);
    const recorded = async (run, order) => {
      const { source, recorder } = run;
      source.listed = ['topic 119'];
      for (const id of order) source.note({ ...FREEZER, id }, null);
      run.deploy('local').source.note(FREEZER, null);
      await run.pass(1000);
      run.read(-18);
      Object.assign(run, { source, recorder });
      const taken = order.filter((id) => run.read(1, { id }).min === 1);
      await run.stop();
      return [run.history.isRecorded(FREEZER), ...taken.sort()];
    };
    const expected = [true, ...[...ids.slice(0, 98), 'topic 119'].sort()];
    assert.deepEqual(await recorded(await start(), ids), expected);
    assert.deepEqual(await recorded(await start(START + HOUR), ids.toReversed()), expected);
  });
});

describe("a thermostat on its probe's curve", () => {
  it('shows the target and when the heater and the cooler ran, for a week, through a replacement', async () => {
    const run = new Run();
    const doing = (target, output) => ({ target, unit: 'F', heater: output === 'heat', cooler: output === 'cool' });
    for (const steps of [[doing(68, 'heat'), doing(68)], [doing(68), doing(59, 'cool')], [doing(null)], [doing(59)]]) {
      run.read(19);
      for (const step of steps) run.history.noteThermostat(probeRefOf({ sensor: FREEZER }), step);
      await run.pass(5 * MINUTE);
    }
    const expected = [
      [START, 20, 20, true, false],
      [START + 5 * MINUTE, 15, 20, false, true],
      [START + 15 * MINUTE, 15, 15, false, false],
    ];
    assert.deepEqual(run.history.thermostat({ ...FREEZER, correction: [1, 2] }, 7 * DAY), expected);
    assert.deepEqual(run.history.thermostat(FREEZER, 8 * DAY), []);
    await run.history.replace(FREEZER.id, { id: 'new', simulated: false });
    assert.deepEqual(run.history.thermostat({ ...FREEZER, id: 'new' }, DAY), expected);
  });
});
