const assert = require('node:assert/strict');
const lib = require('../../support/lib');

const { BusJudge } = lib('onewire/judging/bus-judge');
const { Judge } = lib('onewire/judging/judge');
const { isPlausible } = lib('onewire/judging/jumps');
const { conversionMs } = lib('onewire/judging/sample');

const MINUTE = 60_000;
const AGAIN = 'again';
const ok = (celsius, more) => ({ state: 'ok', celsius, model: 'DS18B20', resolution: 12, ...more });
const pattern = (more) => ok(85, { looksLikePowerOn: true, ...more });
const SILENCE = { state: 'no-response' };

/** A step is a temperature or a sample, which may also say how long was `waited` for it, and `at` what time. */
function said(verdictOn, step) {
  const { waited = 760, at = 0, ...sample } = typeof step === 'number' ? ok(step) : step;
  const verdict = verdictOn(sample, waited, at);
  return verdict === undefined ? AGAIN : (verdict.celsius ?? verdict.state);
}
const feed = (judge, ...steps) => steps.map((step) => said(judge.verdictOn.bind(judge), step));

/** With a recheck wherever the judge wants one. */
function verdicts(...steps) {
  const judge = new Judge();
  return steps.flatMap((step) => {
    if (judge.freshness.needsRecheck) judge.freshness.rechecked(null);
    return feed(judge, step);
  });
}

describe('the judge', () => {
  it('passes healthy samples and faults as they are', () => {
    const [judge, sample, fault] = [new Judge(), ok(20), { state: 'out-of-range', detail: 'far' }];
    assert.equal(judge.freshness.needsRecheck, false);
    assert.equal(judge.verdictOn(sample, 760, 0), sample);
    assert.equal(judge.verdictOn(fault, 760, 0), fault);
  });

  for (const state of ['no-response', 'shorted', 'timeout', 'power-on', 'undervoltage', 'out-of-range']) {
    it(`takes the first answer after ${state} only as proof of the line`, () => {
      assert.deepEqual(verdicts(-18, { state }, -18, -17, -16), [-18, state, AGAIN, -17, -16]);
    });
  }

  it('starts again when the line fails between the two answers', () => {
    assert.deepEqual(verdicts(SILENCE, 1, SILENCE, 1, 2), ['no-response', AGAIN, 'no-response', AGAIN, 2]);
  });

  describe('and the wait', () => {
    it("knows the data sheets' times", () => {
      const times = [9, 10, 11, 12, 14, null].map((resolution) => conversionMs({ resolution }));
      assert.deepEqual(times, [93.75, 187.5, 375, 750, 750, 750]);
      assert.equal(conversionMs({ model: 'MAX31850', resolution: null }), 100);
    });

    it('doubts a sample that came before its conversion could end', () => {
      assert.deepEqual(
        [670, 669].flatMap((waited) => verdicts(ok(1, { waited }))),
        [1, AGAIN],
      );
      assert.deepEqual(
        [80, 79].flatMap((waited) => verdicts(ok(1, { waited, resolution: 9 }))),
        [1, AGAIN],
      );
    });

    it('doubts a sample with more bits than the last, however long it seemed to take', () => {
      const steps = [9, 12, 12, 10].map((resolution) => ok(1, { resolution }));
      assert.deepEqual(verdicts(...steps), [1, AGAIN, 1, 1]);
      assert.deepEqual(verdicts(ok(1, { resolution: null }), ok(2, { resolution: null })), [1, 2]);
    });

    it('has the driver corrected after those and after a loss of power, but not on a broken line', () => {
      const asks = (...steps) => {
        const judge = new Judge();
        feed(judge, ...steps);
        return judge.freshness.needsRecheck;
      };
      const early = ok(1, { waited: 100 });
      assert.deepEqual(
        [asks(early), asks(ok(1, { resolution: 9 }), 1), asks(pattern()), asks({ state: 'undervoltage' })],
        [true, true, true, true],
      );
      assert.deepEqual(
        [asks(1), asks(SILENCE, 1), asks(SILENCE), asks(early, { state: 'shorted' })],
        [false, false, false, false],
      );
    });

    it('believes nothing until that is done, even across a failure', () => {
      const judge = new Judge();
      assert.deepEqual(feed(judge, pattern(), SILENCE, 1, 1), ['power-on', 'no-response', AGAIN, AGAIN]);
      assert.equal(judge.freshness.needsRecheck, true);
    });

    it('believes a tuned driver that knows the resolution, until it is earlier still', () => {
      const judge = new Judge();
      const after = (...waits) => feed(judge, ...waits.map((waited) => ok(1, { waited })));
      assert.deepEqual(after(300), [AGAIN]);
      judge.freshness.rechecked(12);
      assert.equal(judge.freshness.needsRecheck, false);
      assert.deepEqual(after(300, 290, 60, 60), [1, 1, AGAIN, AGAIN]);
    });

    it('does not take a recheck for a reason to hurry, or a slow read for the rule', () => {
      const judge = new Judge();
      judge.freshness.rechecked(12);
      assert.deepEqual(feed(judge, ok(1, { waited: 100 })), [AGAIN]);
      judge.freshness.rechecked(12);
      assert.deepEqual(feed(judge, ok(1, { waited: 3000 }), 1), [1, 1]);
    });

    for (const bits of [9, null]) {
      it(`does not believe an early driver whose recheck gave ${bits}`, () => {
        const judge = new Judge();
        feed(judge, ok(1, { waited: 100 }));
        judge.freshness.rechecked(bits);
        assert.deepEqual(feed(judge, ok(1, { waited: 100 })), [AGAIN]);
      });
    }
  });

  describe('and jumps', () => {
    it('drops a wild value', () => assert.deepEqual(verdicts(-16, 79.75, -16, -15), [-16, AGAIN, -16, -15]));
    it('drops it each time', () => assert.deepEqual(verdicts(-16, 80, -16, 80), [-16, AGAIN, -16, AGAIN]));
    it('sends a true jump after one more conversion', () =>
      assert.deepEqual(verdicts(20, 60, 59, 58), [20, AGAIN, 59, 58]));
    it('finds a true jump behind a wild value', () => assert.deepEqual(verdicts(0, 80, 30, 30), [0, AGAIN, AGAIN, 30]));
    it('lets no value from before a failure bear one out', () => {
      assert.deepEqual(verdicts(0, 80, SILENCE, 0, 80), [0, AGAIN, 'no-response', AGAIN, AGAIN]);
    });

    it('calls five doubtful values in a row a fault', () => {
      const judge = new Judge();
      assert.deepEqual(feed(judge, 0, 50, -50, 50, -50), [0, AGAIN, AGAIN, AGAIN, AGAIN]);
      assert.deepEqual(judge.verdictOn(ok(50), 760, 0), { ...SILENCE, detail: '5 doubtful values in a row' });
      assert.deepEqual(feed(judge, 0, 0), [AGAIN, 0]);
    });

    for (const [celsius, believed, doubted, expected] of [
      [99, undefined, undefined, true],
      [25, 20, undefined, true],
      [15, 20, undefined, true],
      [25.0625, 20, undefined, false],
      [14.9375, 20, undefined, false],
      [55, 20, 60, true],
      [54, 20, 60, false],
      [200, 20, 100, true],
      [-40, 20, 0, true],
      [10, 20, 0, false],
      [-40, 20, 60, false],
      [80, 20, 21, false],
      [-40, 20, 20, false],
    ]) {
      it(`finds ${celsius} ${expected ? 'plausible' : 'wild'} after ${believed} and a doubted ${doubted}`, () => {
        assert.equal(isPlausible(celsius, believed, doubted), expected);
      });
    }
  });

  describe('and the power-on pattern', () => {
    const last = (...steps) => verdicts(...steps).at(-1);

    it('takes it for 85 from a clone that was near, once it has measured again', () => {
      const late = pattern({ at: 6 * MINUTE });
      assert.deepEqual(verdicts(ok(83, { at: MINUTE }), late, late), [83, AGAIN, 85]);
      assert.equal(last(87, pattern(), pattern()), 85);
    });

    it("sees through a clone's single brown-out", () => {
      assert.deepEqual(verdicts(86.5, pattern(), 99, 99), [86.5, AGAIN, AGAIN, 99]);
      assert.equal(last(86.5, 99, pattern()), AGAIN);
    });

    it('is a fault from a chip that has once looked genuine', () => {
      assert.equal(last(ok(86.5, { looksGenuine: true }), 84.25, pattern()), 'power-on');
    });

    it('is a fault with no reading before it, or none that is near and recent', () => {
      assert.equal(last(pattern()), 'power-on');
      assert.equal(last(82.9375, pattern()), 'power-on');
      assert.equal(last(87.0625, pattern()), 'power-on');
      assert.equal(last(84, 80, pattern()), 'power-on');
      assert.equal(last(84, pattern({ at: 5 * MINUTE + 1 })), 'power-on');
    });

    it('is vouched for neither by itself nor by a wild value', () => {
      const soon = pattern({ at: 4 * MINUTE });
      assert.equal(last(84, soon, soon, pattern({ at: 6 * MINUTE })), 'power-on');
      assert.equal(last(20, 84, pattern()), 'power-on');
    });
  });
});

describe('the judge of a bus', () => {
  let bus;
  const from = (id, ...steps) => steps.map((step) => said(bus.verdictOn.bind(bus, id), step));
  beforeEach(() => (bus = new BusJudge()).listed(['a', 'b']));

  for (const state of ['no-response', 'shorted']) {
    it(`doubts the others when one sensor begins to give ${state}, and not while it lasts`, () => {
      assert.deepEqual([from('a', { state }), from('b', 1, 1)], [[state], [AGAIN, 1]]);
      from('a', { state });
      assert.deepEqual(from('b', 2), [2]);
      from('a', 1, { state });
      assert.deepEqual(from('b', 3), [AGAIN]);
    });
  }

  it('leaves the others alone after a fault that is not of the line', () => {
    from('a', { state: 'timeout' }, { state: 'undervoltage' }, pattern(), 1);
    assert.deepEqual(from('b', 1), [1]);
  });

  it('lets a sensor finish measuring again', () => {
    from('b', SILENCE, 1);
    from('a', SILENCE);
    assert.deepEqual(from('b', 2), [2]);
  });

  it('doubts a sensor that was gone, though nobody read it meanwhile', () => {
    bus.listed(['b']);
    bus.listed(['a', 'b']);
    assert.deepEqual([from('a', 1, 2), from('b', 1)], [[AGAIN, 2], [1]]);
  });
});
