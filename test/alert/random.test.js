// The alert machine under random series of events.
const assert = require('node:assert/strict');
const { fc, holds } = require('../support/seeded');
const { Watched, wait } = require('../support/watched');

describe('the alert machine, for any series of readings, faults and restarts', () => {
  it('never reports a change twice, never says ok without a good reading, and never misses a lasting change', () => {
    const config = fc.record({
      high: fc.constant(10),
      low: fc.constant(0),
      hysteresis: fc.nat(2),
      delay: fc.nat(40),
      staleSeconds: fc.constant(30),
    });
    const step = fc.oneof(
      fc.integer({ min: -3, max: 13 }),
      fc.constantFrom('ok', 'missing', 'shorted', 'restart'),
      fc.integer({ min: 1, max: 45 }).map(wait),
    );
    const endings = { high: 20, low: -10, ok: 5, fault: 'shorted', stale: undefined };
    holds(
      fc.property(
        config,
        fc.array(step, { maxLength: 40, size: 'max' }),
        fc.constantFrom(...Object.keys(endings)),
        (settings, steps, ending) => {
          const watched = new Watched(settings).meets(5);
          for (const each of steps) {
            const before = watched.sent.length;
            if (each === 'restart') watched.restart();
            else watched.meets(each);
            if (watched.states.slice(before).includes('ok'))
              assert.ok(each >= 0 && each <= 10, `ok after ${JSON.stringify(each)}`);
          }
          if (ending === 'stale') watched.meets('ok', wait(80));
          else for (let round = 0; round < 11; round++) watched.meets(endings[ending], wait(10));

          assert.equal(watched.states.at(-1) ?? 'ok', ending);
          watched.sent.forEach(({ alert }, index) => {
            assert.equal(alert.previous, watched.states[index - 1] ?? 'ok');
            assert.notEqual(alert.state, alert.previous);
          });
        },
      ),
      2000,
    );
  });
});
