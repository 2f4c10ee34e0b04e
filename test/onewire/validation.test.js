const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { BusValidator, SampleValidator, isPlausible } = lib('onewire/validation');
const { conversionMs } = lib('onewire/scratchpad');

const MINUTE = 60_000;
const AGAIN = 'again';
const ok = (celsius, more) => ({ state: 'ok', celsius, model: 'DS18B20', resolution: 12, ...more });
const pattern = (more) => ok(85, { isPowerOnValue: true, looksLikePowerOn: true, ...more });
/** The bytes of a true 85, with which an NS18B20 also powers up. */
const plain85 = (more) => ok(85, { isPowerOnValue: true, looksGenuine: true, ...more });
const SILENCE = { state: 'no-response' };

/** A step is a temperature or a sample, which may also say how long was `waited` for it, and `at` what time. */
function said(validate, step) {
  const { waited = 760, at = 0, ...sample } = typeof step === 'number' ? ok(step) : step;
  const outcome = validate(sample, waited, at);
  return outcome === undefined ? AGAIN : (outcome.celsius ?? outcome.state);
}
const feed = (validator, ...steps) => steps.map((step) => said(validator.validate.bind(validator), step));

/** With a recheck wherever the validator wants one. */
function outcomes(...steps) {
  const validator = new SampleValidator();
  return steps.flatMap((step) => {
    if (validator.freshness.needsRecheck) validator.freshness.rechecked(null);
    return feed(validator, step);
  });
}

describe('the validator of a probe', () => {
  it('passes healthy samples and faults as they are', () => {
    const [validator, sample, fault] = [new SampleValidator(), ok(20), { state: 'out-of-range', detail: 'far' }];
    assert.equal(validator.freshness.needsRecheck, false);
    assert.equal(validator.validate(sample, 760, 0), sample);
    assert.equal(validator.validate(fault, 760, 0), fault);
  });

  for (const state of ['no-response', 'shorted', 'timeout', 'power-on', 'undervoltage', 'out-of-range']) {
    it(`takes the first answer after ${state} only as proof of the line`, () => {
      assert.deepEqual(outcomes(-18, { state }, -18, -17, -16), [-18, state, AGAIN, -17, -16]);
    });
  }

  it('starts again when the line fails between the two answers', () => {
    assert.deepEqual(outcomes(SILENCE, 1, SILENCE, 1, 2), ['no-response', AGAIN, 'no-response', AGAIN, 2]);
  });

  describe('and the wait', () => {
    it("knows the data sheets' times", () => {
      const times = [9, 10, 11, 12, 14, null].map((resolution) => conversionMs({ resolution }));
      assert.deepEqual(times, [93.75, 187.5, 375, 750, 750, 750]);
      assert.equal(conversionMs({ model: 'MAX31850', resolution: null }), 100);
    });

    it('doubts a sample that came before its conversion could end', () => {
      assert.deepEqual(
        [670, 669].flatMap((waited) => outcomes(ok(1, { waited }))),
        [1, AGAIN],
      );
      assert.deepEqual(
        [80, 79].flatMap((waited) => outcomes(ok(1, { waited, resolution: 9 }))),
        [1, AGAIN],
      );
    });

    it('doubts a sample with more bits than the last, however long it seemed to take', () => {
      const steps = [9, 12, 12, 10].map((resolution) => ok(1, { resolution }));
      assert.deepEqual(outcomes(...steps), [1, AGAIN, 1, 1]);
      assert.deepEqual(outcomes(ok(1, { resolution: null }), ok(2, { resolution: null })), [1, 2]);
    });

    it('has the driver corrected after those and after a loss of power, but not on a broken line', () => {
      const asks = (...steps) => {
        const validator = new SampleValidator();
        feed(validator, ...steps);
        return validator.freshness.needsRecheck;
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
      const validator = new SampleValidator();
      assert.deepEqual(feed(validator, pattern(), SILENCE, 1, 1), ['power-on', 'no-response', AGAIN, AGAIN]);
      assert.equal(validator.freshness.needsRecheck, true);
    });

    it('believes a tuned driver that knows the resolution, until it is earlier still', () => {
      const validator = new SampleValidator();
      const after = (...waits) => feed(validator, ...waits.map((waited) => ok(1, { waited })));
      assert.deepEqual(after(300), [AGAIN]);
      validator.freshness.rechecked(12);
      assert.equal(validator.freshness.needsRecheck, false);
      assert.deepEqual(after(300, 290, 60, 60), [1, 1, AGAIN, AGAIN]);
    });

    it('does not take a recheck for a reason to hurry, or a slow read for the rule', () => {
      const validator = new SampleValidator();
      validator.freshness.rechecked(12);
      assert.deepEqual(feed(validator, ok(1, { waited: 100 })), [AGAIN]);
      validator.freshness.rechecked(12);
      assert.deepEqual(feed(validator, ok(1, { waited: 3000 }), 1), [1, 1]);
    });

    for (const bits of [9, null]) {
      it(`does not believe an early driver whose recheck gave ${bits}`, () => {
        const validator = new SampleValidator();
        feed(validator, ok(1, { waited: 100 }));
        validator.freshness.rechecked(bits);
        assert.deepEqual(feed(validator, ok(1, { waited: 100 })), [AGAIN]);
      });
    }
  });

  describe('and jumps', () => {
    it('drops a wild value', () => assert.deepEqual(outcomes(-16, 79.75, -16, -15), [-16, AGAIN, -16, -15]));
    it('drops it each time', () => assert.deepEqual(outcomes(-16, 80, -16, 80), [-16, AGAIN, -16, AGAIN]));
    it('sends a true jump after one more conversion', () =>
      assert.deepEqual(outcomes(20, 60, 59, 58), [20, AGAIN, 59, 58]));
    it('finds a true jump behind a wild value', () => assert.deepEqual(outcomes(0, 80, 30, 30), [0, AGAIN, AGAIN, 30]));
    it('lets no value from before a failure bear one out', () => {
      assert.deepEqual(outcomes(0, 80, SILENCE, 0, 80), [0, AGAIN, 'no-response', AGAIN, AGAIN]);
    });

    it('calls five doubtful values in a row a fault', () => {
      const validator = new SampleValidator();
      assert.deepEqual(feed(validator, 0, 50, -50, 50, -50), [0, AGAIN, AGAIN, AGAIN, AGAIN]);
      assert.deepEqual(validator.validate(ok(50), 760, 0), { ...SILENCE, detail: '5 doubtful values in a row' });
      assert.deepEqual(feed(validator, 0, 0), [AGAIN, 0]);
    });

    for (const [celsius, accepted, doubted, expected] of [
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
      it(`finds a thermocouple's ${celsius} ${expected ? 'plausible' : 'wild'} after ${accepted} and a doubted ${doubted}`, () => {
        const sample = ok(celsius, { model: 'MAX31850' });
        assert.equal(isPlausible(sample, accepted, doubted === undefined ? [] : [doubted]), expected);
      });
    }

    it('lets no wild value bear out a different one', () => {
      assert.deepEqual(outcomes(-16, 30, 79.75, -16), [-16, AGAIN, AGAIN, -16]);
      assert.deepEqual(outcomes(20, 0, -40, 20), [20, AGAIN, AGAIN, 20]);
    });

    for (const [doubted, celsius, expected] of [
      [[60], 55, true],
      [[60], 54, false],
      [[30, 50], 70, true],
      [[30, 50], 60, true],
      [[30, 50], 59, false],
      [[30, 50], 75, true],
      [[30, 50], 76, false],
      [[30, 50], 30, false],
      [[-10, -25], -37, true],
      [[90, 70], 50, false],
      [[99, 30, 50], 70, true],
    ]) {
      it(`finds a DS18B20's ${celsius} ${expected ? 'plausible' : 'wild'} after 0 and the doubted ${doubted}`, () => {
        assert.equal(isPlausible(ok(celsius), 0, doubted), expected);
      });
    }
  });

  describe('and the bytes of a true 85', () => {
    it('calls them power-on where the last reading was far off, for as long as they come', () => {
      const later = plain85({ at: 600 * MINUTE });
      assert.deepEqual(outcomes(1, plain85(), plain85(), later, 1, 1), [
        1,
        'power-on',
        'power-on',
        'power-on',
        AGAIN,
        1,
      ]);
      assert.deepEqual(
        [79.9375, 90.0625].map((before) => outcomes(before, plain85())[1]),
        ['power-on', 'power-on'],
      );
    });

    it('takes them for 85 where it was near, or there was none, once they have come twice', () => {
      assert.deepEqual(outcomes(80, plain85(), plain85(), plain85()), [80, AGAIN, 85, 85]);
      assert.deepEqual(outcomes(plain85(), plain85()), [AGAIN, 85]);
      assert.deepEqual(outcomes(plain85(), 1), [AGAIN, 1]);
      assert.deepEqual(outcomes(82, plain85(), 82), [82, AGAIN, 82]);
    });

    it('goes by a reading from before the start only until there is a newer one', () => {
      const [cold, warmed] = [new SampleValidator(), new SampleValidator()];
      feed(warmed, 84);
      for (const { powerOn } of [cold, warmed]) powerOn.noteEarlierReading(1);
      assert.deepEqual([feed(cold, plain85()), feed(warmed, plain85(), plain85())], [['power-on'], [AGAIN, 85]]);
    });
  });

  describe('and the power-on pattern', () => {
    const last = (...steps) => outcomes(...steps).at(-1);

    it('takes it for 85 from a clone that was near, once it has measured again', () => {
      const late = pattern({ at: 6 * MINUTE });
      assert.deepEqual(outcomes(ok(83, { at: MINUTE }), late, late), [83, AGAIN, 85]);
      assert.equal(last(87, pattern(), pattern()), 85);
    });

    it("sees through a clone's single brown-out", () => {
      assert.deepEqual(outcomes(86.5, pattern(), 99, 99), [86.5, AGAIN, AGAIN, 99]);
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

describe('the validator of a bus', () => {
  let bus;
  const from = (id, ...steps) => steps.map((step) => said(bus.validate.bind(bus, id), step));
  beforeEach(() => (bus = new BusValidator()).listed(['a', 'b']));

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

describe('a sensor whose every sample comes too early', () => {
  it('is given five measurements before each fault, the first too', () => {
    const [validator, sample] = [new SampleValidator(), { state: 'ok', celsius: 1, model: 'DS18B20', resolution: 12 }];
    const outcomes = Array.from({ length: 10 }, () => validator.validate(sample, 100, 0)?.state ?? '.');
    assert.equal(outcomes.join(''), '....no-response....no-response');
  });
});
