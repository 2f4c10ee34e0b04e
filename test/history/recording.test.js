const assert = require('node:assert/strict');
const { fc, holds } = require('../support/seeded');
const { DAY, FREEZER, HOUR, MINUTE, Run } = require('./support');

const extremes = ({ min, max }) => [min, max];
const OTHER = '28-000000000002';

describe('the history of a probe', () => {
  let run;
  beforeEach(() => (run = new Run()));

  it('keeps the lowest, the mean and the highest of every five minutes', async () => {
    for (const value of [-18, -19, -17, -16, -20, 4, 6]) await run.hold(value, MINUTE);
    assert.deepEqual(run.curve(), [
      [0, -20, -18, -16],
      [5, 4, 5, 6],
    ]);
    assert.deepEqual(run.curve({ unit: 'F' })[0], [0, -4, -0.4, 3.2]);
  });

  it('shows a fault as a gap, also while it lasts', async () => {
    await run.hold(1, 5 * MINUTE);
    run.recorder.fault(FREEZER);
    await run.pass(20 * MINUTE);
    assert.deepEqual(run.curve().at(-1), [5, null, null, null]);
    await run.hold(2, 5 * MINUTE);
    assert.deepEqual(run.means(), [
      [0, 1],
      [5, null],
      [25, 2],
    ]);
  });

  it('joins readings half an hour apart, over a deploy too, but not over a fault or a stopped node', async () => {
    const slow = { interval: 1800 };
    const gaps = () => run.means().flatMap(([minutes, mean]) => (mean === null ? minutes : []));
    await run.hold(1, HOUR, slow);
    await run.stop();
    await run.hold(1, HOUR, slow);
    assert.deepEqual(gaps(), []);
    run.recorder.fault(FREEZER);
    run.read(1, slow);
    await run.stop();
    await run.pass(30 * MINUTE);
    run.read(1, slow);
    assert.deepEqual(gaps(), [95, 125]);
  });

  it('gives the minimum and the maximum of 24 hours, the reading included', async () => {
    assert.deepEqual(run.read(-25), { min: -25, max: -25 });
    await run.hold(-18, 2 * HOUR);
    assert.deepEqual(extremes(run.read(3)), [-25, 3]);
    assert.deepEqual(extremes(await run.hold(-18, 22 * HOUR)), [-25, 3]);
    assert.deepEqual(extremes(await run.hold(-18, 6 * MINUTE)), [-18, 3]);
    assert.deepEqual(extremes(await run.hold(-18, 2 * HOUR)), [-18, -18]);
  });

  it('starts them again at a reset, in the middle of five minutes too, and keeps the curve', async () => {
    await run.hold(-20, 2 * HOUR);
    run.read(8);
    run.history.reset(FREEZER);
    assert.equal(run.history.summary(FREEZER).max, undefined);
    assert.deepEqual(extremes(run.read(-16)), [-16, -16]);
    assert.deepEqual(run.curve().at(-1), [120, -16, -4, 8]);
    await run.pass(MINUTE);
    assert.deepEqual(extremes(await run.hold(-17, 3 * HOUR)), [-17, -16]);
  });

  it('agrees with a plain list of the readings, whatever the pauses and resets', () => {
    const step = fc.record({
      value: fc.integer({ min: -880, max: 2000 }).map((sixteenths) => sixteenths / 16),
      pauseMs: fc.oneof(fc.nat(MINUTE), fc.nat(HOUR), fc.nat(DAY)),
      isReset: fc.integer({ min: 0, max: 5 }).map((die) => die === 0),
    });
    const slotOf = (ms) => Math.floor(ms / (5 * MINUTE));
    const property = fc.property(fc.array(step, { maxLength: 80, size: 'max' }), (steps) => {
      const each = new Run();
      const all = [];
      let counted = [];
      for (const { value, pauseMs, isReset } of steps) {
        each.clock.jump(pauseMs);
        const slot = slotOf(each.clock.now());
        if (isReset) each.history.reset(FREEZER);
        all.push({ value, slot });
        counted = [...(isReset ? [] : counted), { value, slot }].filter((old) => old.slot >= slot - 288);
        const values = counted.map((old) => old.value);
        assert.deepEqual(extremes(each.read(value)), [Math.min(...values), Math.max(...values)]);
      }
      const week = all.filter(({ slot }) => slot >= slotOf(each.clock.now() - 7 * DAY));
      const points = each.curve().filter(([, min]) => min !== null);
      assert.deepEqual(
        points.map(([minutes]) => minutes / 5),
        [...new Set(week.map(({ slot }) => slot))],
      );
      for (const [minutes, min, mean, max] of points) {
        const values = week.flatMap(({ slot, value }) => (slot === minutes / 5 ? value : []));
        assert.deepEqual([min, max], [Math.min(...values), Math.max(...values)]);
        assert.ok(Math.abs(mean - values.reduce((sum, value) => sum + value) / values.length) < 1e-4);
      }
    });
    holds(property, 200);
  });

  it('is seen by each node with its own offset, unit and decimals', () => {
    const inFahrenheit = (measured) =>
      run.read(measured * 1.8 + 32 + 9, { unit: 'F', celsius: measured + 5 }, { correction: [1, 5], decimals: 0 });
    run.read(20);
    assert.deepEqual(extremes(inFahrenheit(20)), [77, 77]);
    assert.deepEqual(extremes(run.read(10.0625)), [10.0625, 20]);
    assert.deepEqual(extremes(inFahrenheit(15)), [59, 77]);
  });

  it('gives back a value of many decimals, or in Fahrenheit, as it was', () => {
    assert.deepEqual(extremes(run.read(1.23456789)), [1.23456789, 1.23456789]);
    run.read(70.3, { id: OTHER, unit: 'F' });
    assert.deepEqual(extremes(run.read(71, { id: OTHER, unit: 'F' })), [70.3, 71]);
  });

  it('keeps simulated values apart', () => {
    run.read(-18);
    assert.deepEqual(extremes(run.read(21, { simulated: true })), [21, 21]);
    assert.deepEqual(extremes(run.read(-18)), [-18, -18]);
  });

  it('goes to the probe that replaces it, as it was shown, in place of what that measured elsewhere', async () => {
    for (const value of [-18, -17]) {
      run.read(value, {}, { correction: [1, 1] });
      run.read(22, { id: OTHER });
      await run.pass(HOUR);
    }
    run.read(22, { id: OTHER });
    const successor = { ...FREEZER, id: OTHER, correction: [1, -2] };
    await run.history.replace(FREEZER.id, successor);
    assert.deepEqual(run.read(-18, { id: OTHER }, successor), { min: -18, max: -17 });
    const means = (probe) => run.means(probe).filter(([, mean]) => mean !== null);
    assert.deepEqual(means(successor), [
      [0, -18],
      [60, -17],
      [120, -18],
    ]);
    assert.deepEqual(run.curve(), []);

    const withNewOffset = { ...successor, correction: [1, 3] };
    assert.deepEqual(means(withNewOffset).flat(), [0, -18, 60, -17, 120, -13], 'only its own past moves');
    assert.deepEqual(extremes(run.history.summary(withNewOffset)), [-18, -13]);

    const third = { ...FREEZER, id: 'third', correction: [1.1, 5] };
    await run.history.replace(OTHER, third);
    assert.deepEqual(means(third).flat(), [0, -18, 60, -17, 120, -18], 'and it is handed on whole');
  });

  it('leaves out where a spare lay, also when the probe that it replaces has no past left', async () => {
    await run.hold(22, HOUR, { id: OTHER });
    await run.history.replace(FREEZER.id, { ...FREEZER, id: OTHER });
    assert.deepEqual(run.read(-18, { id: OTHER }), { min: -18, max: -18 });
  });

  it('keeps a reset through a replacement, and a later reset covers what was inherited', async () => {
    run.read(8);
    run.history.reset(FREEZER);
    run.read(-20);
    const successor = { ...FREEZER, id: OTHER };
    await run.history.replace(FREEZER.id, successor);
    assert.deepEqual(extremes(run.read(-18, successor)), [-20, -18]);
    run.history.reset(successor);
    assert.deepEqual(extremes(run.read(-17, successor)), [-17, -17]);
  });

  it('starts the minimum and the maximum again after a calibration, but not for an offset', async () => {
    for (const value of [4, 0.5, 99]) await run.hold(value, 5 * MINUTE);
    assert.deepEqual(extremes(run.read(5, {}, { correction: [1, 1] })), [1.5, 100]);
    const calibrated = { correction: [1, -0.5], calibration: 'ice and boiling water' };
    assert.deepEqual(extremes(run.read(3.5, {}, calibrated)), [3.5, 3.5]);
    assert.deepEqual(extremes(run.read(4, {}, calibrated)), [3.5, 4]);
  });

  it('never goes from a simulated probe to a real one', async () => {
    run.read(21, { simulated: true });
    run.read(-18, { id: OTHER });
    await run.history.replace(FREEZER.id, { ...FREEZER, id: OTHER });
    assert.deepEqual(run.means({ id: OTHER }), [[0, -18]]);
    assert.deepEqual(run.means({ simulated: true }), [[0, 21]]);
  });

  it('is kept for 100 probes, says once that there are more, and makes room when one is forgotten', async () => {
    const summaries = Array.from({ length: 102 }, (_, index) => run.read(1, { id: `probe ${index}` }));
    assert.deepEqual(summaries.slice(99), [{ min: 1, max: 1 }, {}, {}]);
    await run.pass(MINUTE);
    run.source.forget('probe 0');
    await run.pass(MINUTE);
    assert.deepEqual([run.read(1, { id: 'probe 100' }), run.read(1, { id: 'probe 101' })], [{ min: 1, max: 1 }, {}]);
    assert.equal(run.warnings.length, 1);
  });

  describe('its trend', () => {
    const trends = (values, sensor) =>
      values.map((value) => {
        run.clock.jump((sensor?.interval ?? 60) * 1000);
        return run.read(value, sensor).trend;
      });

    it('turns with the curve, and is steady ten minutes after the last move', () => {
      assert.deepEqual(trends([20, 20, 30, 27, 27]), [undefined, 'steady', 'rising', 'falling', 'falling']);
      assert.deepEqual(trends(Array(10).fill(27)).slice(-3), ['falling', 'falling', 'steady']);
    });

    it('sees a freezer that warms by 2 °C an hour', () => {
      const slow = Array.from({ length: 60 }, (_, minute) => Math.round((-18 + minute / 30) * 16) / 16);
      assert.deepEqual(new Set(trends(slow).slice(10)), new Set(['rising']));
    });

    it('takes no flicker for a move, at any resolution', () => {
      assert.deepEqual(trends([20, 20.0625, 19.9375]).slice(1), ['steady', 'steady']);
      const coarse = { id: OTHER, resolution: 9 };
      assert.deepEqual(trends([20, 20.5, 20, 21], coarse).slice(1), ['steady', 'steady', 'rising']);
    });

    it('works at long intervals, and is unknown after a fault', () => {
      assert.deepEqual(trends([20, 20.5, 17], { interval: 3600 }), [undefined, 'steady', 'falling']);
      run.recorder.fault(FREEZER);
      assert.deepEqual(trends([30]), [undefined]);
    });
  });
});
