// A probe that fails again and again is reported once.
const assert = require('node:assert/strict');
const { Watched, wait } = require('../support/watched');

const times = (count, ...steps) => Array.from({ length: count }, () => steps).flat();
const flapping = (spells, celsius = -18) => times(spells, 'no-response', wait(10), 'ok', celsius, wait(10));
const good = (readings) => times(readings, -18, wait(10));
const TWO_SPELLS = ['fault', 'ok', 'fault', 'ok'];

describe('a probe that fails again and again', () => {
  it('is called unreliable once, and settled once, after ten good readings in a row', () => {
    const watched = new Watched({}).meets(...flapping(20), ...good(8));
    assert.deepEqual(watched.states, [...TWO_SPELLS, 'fault']);
    assert.match(watched.sent[4].payload, /^Freezer is unreliable\. It fails again.* 10 good .*Check the wire\.$/);
    assert.equal(watched.meets(-18).sent[5].payload, 'Freezer is -18 °C, and has settled');
    assert.deepEqual(
      watched.sent.map(({ alert }) => alert.unreliable),
      [...times(4, undefined), true, undefined],
    );
  });

  it('is trusted again once it has settled', () => {
    const watched = new Watched({}).meets(...flapping(3), ...good(9), ...flapping(2));
    assert.deepEqual(watched.states.slice(6), TWO_SPELLS);
  });

  it('is not one whose faults are ten readings apart, nor one whose single fault changes its kind', () => {
    const apart = new Watched({}).meets(...times(3, 'shorted', ...good(10)));
    assert.deepEqual(apart.states, [...TWO_SPELLS, 'fault', 'ok']);
    assert.deepEqual(new Watched({}).meets('shorted', 'timeout', 'missing', -18).states, ['fault', 'ok']);
  });

  it('is raised after the delay, though no single fault lasts that long', () => {
    const watched = new Watched({ delay: 65, staleSeconds: 0 }).meets(...flapping(5), wait(4.9));
    assert.deepEqual(watched.states, []);
    assert.deepEqual(watched.meets(wait(0.1)).states, ['fault']);
    assert.equal(watched.sent[0].alert.since, watched.clock.dateAtZero + 40_000);
  });

  it('is given its whole delay also in a long gap', () => {
    assert.deepEqual(
      new Watched({ delay: 600, staleSeconds: 0 }).meets(...flapping(2), 'missing', wait(599)).states,
      [],
    );
  });

  it('is not raised where it settles within the delay', () => {
    assert.deepEqual(new Watched({ delay: 600 }).meets(...flapping(3), ...good(99)).states, []);
  });

  it('still raises its limit, and its gaps do not interrupt that alarm', () => {
    const watched = new Watched({ high: -15 }).meets(...flapping(3), ...flapping(10, -5));
    assert.deepEqual(watched.states.slice(4), ['fault', 'high']);
    assert.equal(watched.sent[5].alert.unreliable, undefined);
    assert.match(watched.sent[5].payload, /above the limit/);
    assert.deepEqual(watched.meets(-18).states.slice(6), ['fault']);
  });

  for (const [staleSeconds, seconds] of [
    [40, 40],
    [0, 15],
  ]) {
    it(`is a fault again when a gap in that alarm lasts ${seconds} s, with staleSeconds ${staleSeconds}`, () => {
      const watched = new Watched({ high: -15, staleSeconds }).meets(...flapping(3), -5, 'missing');
      assert.equal(watched.meets(wait(seconds - 0.5)).states.at(-1), 'high');
      assert.equal(watched.meets(wait(0.5)).states.at(-1), 'fault');
    });
  }

  it('is no more trusted after a restart', () => {
    const watched = new Watched({}).meets(...flapping(2)).restart();
    watched.meets(...flapping(1)).restart();
    assert.deepEqual(watched.meets(...good(9)).states, [...TWO_SPELLS, 'fault']);
  });
});
