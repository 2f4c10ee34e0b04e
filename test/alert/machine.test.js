// How readings, faults and time change a probe's state.
const assert = require('node:assert/strict');
const { health, reading } = require('../support/board');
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

  it('raises all that is due in the same moment', () => {
    const watched = new Watched({ high: -15, delay: 20, ...NEVER_STALE });
    watched.observe(...Array.from({ length: 50 }, (_, index) => reading(`T${index}`, -5)));
    assert.equal(watched.meets(wait(20)).sent.length, 50);
  });

  for (const [what, config, steps, states] of [
    ['is silent at the limit itself', { high: -15, low: -25 }, [-15, -25], []],
    ["doesn't chatter", { high: -15 }, [-14.9, -15.1, -14.9, -15.4, -15.5, -15.1], ['high', 'ok']],
    ['has hysteresis below too, free of binary noise', { low: 0.1, hysteresis: 0.2 }, [0, 0.29, 0.3], ['low', 'ok']],
    ['goes from high to low without ok', { high: 5, low: 0 }, [9, -9], ['high', 'low']],
    ['lets a door be open', { high: -15, delay: 20 }, [-5, wait(19), -18, -5, wait(19)], []],
    ['raises when the delay is over, with no new message', { high: -15, delay: 20 }, [-5, wait(20)], ['high']],
    [
      'restarts a delay only for a value that is back inside by the hysteresis',
      { high: -15, delay: 20 },
      [-14, wait(10), -15, wait(5), -14, wait(5)],
      ['high'],
    ],
    ['raises nothing for a value that has settled at the limit', { high: -15, delay: 20 }, [-14, -15, wait(25)], []],
    ['narrows the hysteresis to fit', { low: 37.3, high: 37.7 }, [38, 37.5, 37, 37.5], ['high', 'ok', 'low', 'ok']],
    ['narrows it no further than that', { low: 37.3, high: 37.7 }, [38, 37.55, 37, 37.45], ['high', 'low']],
    ['lets no low value hold a high alarm', { low: 0, high: 10 }, [11, 0.2], ['high', 'ok']],
    ['delays no alarm while another is raised', { high: 0, delay: 20 }, [-1, wait(30), 5], ['stale', 'high']],
    ['goes stale before a longer delay is over', { high: 0, delay: 600 }, [5, wait(30)], ['stale']],
    [
      'counts a delay from the first of several faults',
      { delay: 20 },
      ['missing', wait(10), 'shorted', wait(10)],
      ['fault'],
    ],
    ['lets no health message put off a silence', {}, [1, wait(20), 'ok', wait(10)], ['stale']],
    [
      'holds no silence against a sensor whose fault explains it',
      {},
      [1, 'missing', wait(99), 'ok', wait(29)],
      ['fault'],
    ],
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

  it('dates an alarm from when its condition began, and its all-clear from the reading', () => {
    const { sent, clock } = new Watched({ high: 0, delay: 20 }).meets(wait(3), 5, wait(25), -5, wait(30));
    assert.deepEqual(
      sent.map(({ alert }) => `${alert.state} ${alert.since - clock.dateAtZero}`),
      ['high 3000', 'ok 28000', 'stale 28000'],
    );
  });

  it('reminds at the time that is set, however many readings come', () => {
    const watched = new Watched({ high: 0, repeat: 20 }).meets(5, wait(10), 6, wait(9.9), 7);
    assert.deepEqual([watched.sent.length, watched.meets(wait(0.1)).sent.length], [1, 2]);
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
    assert.equal(problem.status, 'too many topics');
    assert.match(problem.message, /at most 1000 topics, so "New" is not watched\. Check that msg\.topic/);
    assert.equal(watched.observe(health('New', 'missing')).code, 'TOO_MANY_TOPICS');
    assert.equal(watched.observe(health('T8', 'missing'), reading('T9', 5)), undefined);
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

    it('drops a delay that would now be for the other limit', () => {
      const watched = new Watched({ high: 0, delay: 20 }).meets(5).restart({ low: 9, delay: 20 });
      assert.deepEqual(watched.meets(wait(25)).states, []);
    });
    it('keeps the hysteresis of an alarm through a fault', () => {
      const watched = new Watched({ low: 0 }).meets(-5, 'missing').restart().meets(0.2);
      assert.deepEqual(watched.states, ['low', 'fault', 'low']);
    });
    it("goes on with a fault's delay, and with reminders", () => {
      const watched = new Watched({ delay: 20, repeat: 60 }).meets(wait(7), 'missing', wait(15)).restart();
      assert.equal(watched.meets(wait(4.9)).sent.length, 0);
      assert.equal(watched.meets(wait(0.1), wait(40)).restart().meets(wait(19.9)).sent.length, 1);
      assert.equal(watched.meets(wait(0.1)).sent[1].payload, 'Freezer has a sensor fault. Check the wire.');
    });
    it('does not miss a simulated sensor that was idle, as a real one may have taken its place', () => {
      const watched = new Watched({}).meets(reading('Made up', 5, { simulated: true })).restart();
      assert.deepEqual(watched.meets(wait(99)).states, []);
    });
    for (const [what, step, waited, state] of [
      ['alarm', reading('A', 5, { simulated: true }), 20, 'high'],
      ['delay', reading('A', 5, { simulated: true }), 10, 'high'],
      ['fault', health('A', 'missing', { simulated: true }), 10, 'fault'],
      ['silence', reading('A', -5, { simulated: true }), 30, 'stale'],
    ]) {
      it(`goes on with a simulated ${what}`, () => {
        const watched = new Watched({ high: 0, delay: 20 }).meets(step, wait(waited)).restart();
        assert.deepEqual(watched.meets(wait(10)).raised, [`A ${state}`]);
      });
    }

    it('lets no other sensor clear the silence of one whose row has been removed', () => {
      const watched = new Watched({ limits: [{ sensor: 'Shed' }] });
      watched.machine.begin({ topic: 'Shed', sensor: { interval: 10 }, interval: 10, isSimulated: false }, 'listed');
      assert.deepEqual(watched.meets(wait(30)).restart({}).meets(5).states, ['stale']);
    });

    it('follows a sensor to its new name', () => {
      const watched = new Watched({ high: 0 }).meets(reading('Old', 5, { id: 'x' })).restart();
      watched.meets(wait(20), reading('New', 5, { id: 'x' }), wait(20));
      assert.deepEqual(watched.raised, ['New high']);
    });
  });
});
