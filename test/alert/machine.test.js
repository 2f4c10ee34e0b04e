const assert = require('node:assert/strict');
const { reading } = require('../support/board');
const { fc, holds } = require('../support/seeded');
const { Watched, wait } = require('../support/watched');

const NEVER_STALE = { staleSeconds: 0 };

describe('the alert machine', () => {
  it('sends the documented message', () => {
    const { sent, clock } = new Watched({ high: -15 }).meets(-18, -9.5, -16);
    assert.deepEqual(sent[0], {
      topic: 'Freezer',
      payload: 'Freezer is -9.5 °C, above the limit of -15 °C',
      alert: { state: 'high', previous: 'ok', value: -9.5, limit: -15, since: clock.dateAtZero },
      sensor: { unit: 'C', interval: 10 },
    });
    assert.equal(sent[1].payload, 'Freezer is -16 °C, back within its limits');
  });

  for (const [what, config, steps, states] of [
    ['is silent at the limit itself', { high: -15, low: -25 }, [-15, -25], []],
    ["doesn't chatter", { high: -15 }, [-14.9, -15.1, -14.9, -15.4, -15.5, -15.1], ['high', 'ok']],
    ['has hysteresis below too, free of binary noise', { low: 0.1, hysteresis: 0.2 }, [0, 0.29, 0.3], ['low', 'ok']],
    ['goes from high to low without ok', { high: 5, low: 0 }, [9, -9], ['high', 'low']],
    ['lets a door be open', { high: -15, delay: 20 }, [-5, wait(19), -18, -5, wait(19)], []],
    ['raises when the delay is over, with no new message', { high: -15, delay: 20 }, [-5, wait(20)], ['high']],
    ['raises a fault, and only a reading clears it', {}, ['missing', 'ok', wait(5), 1], ['fault', 'ok']],
    ['waits out a short fault', { delay: 20 }, [1, 'shorted', wait(19), 'ok', 1, wait(20)], []],
    ['reports silence under the name of its cause', { delay: 600 }, [1, 'shorted', wait(30), wait(900)], ['fault']],
    ['raises stale after three intervals', {}, [1, wait(29.9), 1, wait(30), wait(300), 1], ['stale', 'ok']],
    [
      'never clears through a fault or silence',
      { high: -15 },
      [-5, 'missing', 'ok', wait(30), -15.2],
      ['high', 'fault', 'stale', 'high'],
    ],
    [
      "doesn't let short faults restart the delay",
      { high: -15, delay: 20 },
      [-5, wait(10), 'shorted', wait(5), -5, wait(5)],
      ['high'],
    ],
    [
      'reminds while raised, and only then',
      { high: 0, repeat: 60, ...NEVER_STALE },
      [5, wait(125), -5, wait(500)],
      ['high', 'high', 'high', 'ok'],
    ],
  ]) {
    it(what, () => assert.deepEqual(new Watched(config).meets(...steps).states, states));
  }

  it('marks reminders, which carry the latest value and the first date', () => {
    const { sent } = new Watched({ high: 0, repeat: 10 }).meets(5, 7, wait(10));
    assert.deepEqual(sent[1].alert, { ...sent[0].alert, previous: 'high', value: 7, reminder: true });
  });

  it('takes no notice when the date jumps', () => {
    const watched = new Watched({ high: 0, delay: 20 }).meets(5);
    watched.clock.dateAtZero += 1e10;
    assert.deepEqual(watched.meets(wait(19), 5).states, []);
    assert.deepEqual(watched.meets(wait(1)).states, ['high']);
  });

  it('watches 1,000 topics, and goes on with those', () => {
    const watched = new Watched({ high: 0 }).meets(
      ...Array.from({ length: 1000 }, (_, index) => reading(`T${index}`, -1)),
    );
    const problem = watched.observe(reading('New', 5), reading('T7', 5));
    assert.deepEqual([problem.code, watched.sent.map(({ topic }) => topic)], ['TOO_MANY_TOPICS', ['T7']]);
  });

  describe('after a restart', () => {
    it('neither repeats nor forgets', () =>
      assert.deepEqual(new Watched({ high: 0 }).meets(5).restart().meets(5, -0.2, -1).states, ['high', 'ok']));
    it('goes on with a delay', () =>
      assert.deepEqual(new Watched({ high: 0, delay: 20 }).meets(5, wait(15)).restart().meets(wait(5)).states, [
        'high',
      ]));
    it('misses a sensor that never comes back', () =>
      assert.deepEqual(new Watched({}).meets(5).restart().meets(wait(30)).states, ['stale']));
    it('drops a delay that the new limit ends', () =>
      assert.deepEqual(
        new Watched({ high: 0, delay: 20 }).meets(5).restart({ high: 9, delay: 20 }).meets(wait(25)).states,
        [],
      ));

    it('follows a sensor to its new name', () => {
      const watched = new Watched({ high: 0 }).meets(reading('Old', 5, { id: 'x' })).restart();
      watched.meets(wait(20), reading('New', 5, { id: 'x' }), wait(20));
      assert.deepEqual(watched.raised, ['New high']);
    });
  });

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
