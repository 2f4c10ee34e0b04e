const assert = require('node:assert/strict');
const { FakeClock } = require('../support/fake-clock');

const { ProbeHealth } = require('../support/lib')('common/probe-health');

/** `play` takes one letter a sweep: r for a reading, f for no-response, m for missing. */
function probe(interval = 10) {
  const [clock, sent, sensor] = [new FakeClock(), [], { id: 'a', interval }];
  const health = new ProbeHealth((message) => sent.push(message.health), clock);
  const play = (sweeps) => {
    for (const letter of sweeps) {
      const state = letter === 'f' ? 'no-response' : 'missing';
      if (letter === 'r') health.noteReading({ topic: 'Tank', payload: 20, sensor });
      else health.noteState({ topic: 'Tank', payload: state, health: { state, hint: 'Check the wire.' }, sensor });
      clock.jump(interval * 1000);
    }
    return sent.splice(0);
  };
  const said = (sweeps) => play(sweeps).map(({ state, unreliable }) => (unreliable ? 'unreliable' : state));
  return { clock, health, sent, play, said };
}

describe("a probe's health on output 2", () => {
  it('is each change, then only that it is unreliable and that it has settled', () => {
    const { said } = probe();
    assert.deepEqual(said('rrffrfrf'), ['ok', 'no-response', 'ok', 'no-response', 'ok', 'unreliable']);
    assert.deepEqual(said(`rfrffrf${'r'.repeat(9)}`), []);
    assert.deepEqual(said('rf'), ['ok', 'no-response']);
  });

  it('says once that an unreliable probe has stopped, after each run of readings', () => {
    const { play, said } = probe();
    play('rfrfrf');
    assert.deepEqual(said('rrrff'), []);
    assert.deepEqual(play('m'), [
      { state: 'missing', previous: 'ok', hint: 'It has stopped giving readings. Check the wire.' },
    ]);
    assert.deepEqual(said('mmmmffffmmmm'), []);
    assert.deepEqual(said('rffffff'), ['no-response']);
    assert.deepEqual(said('r'.repeat(10)), ['ok']);
  });

  it('adds nothing where the last word was already the fault', () => {
    const { said } = probe();
    assert.equal(said('rfrfrfffffmmmmm').at(-1), 'unreliable');
  });

  for (const [interval, ms] of [
    [0, 30_000],
    [0.5, 5000],
    [10, 30_000],
    [3600, 300_000],
  ]) {
    it(`takes ${ms} ms of fault for a stop at an interval of ${interval} s`, () => {
      const { clock, health, sent, play } = probe(interval);
      play('rfrfrfr');
      health.noteState({ health: { state: 'shorted', hint: '' }, sensor: { interval } });
      clock.jump(ms - 1);
      assert.equal(sent.length, 0);
      clock.jump(1);
      assert.equal(sent.length, 1);
    });
  }

  it('leaves no timer after a reset, and starts afresh', () => {
    const { clock, health, play } = probe();
    play('rfrfrfrf');
    assert.deepEqual(health.trend, [20, null, 20, null, 20, null, 20, null]);
    health.reset();
    assert.deepEqual([clock.timers.size, health.isUnreliable, health.trend], [0, false, []]);
    assert.deepEqual(play('r'), [{ state: 'ok', previous: null, hint: '' }]);
  });
});
