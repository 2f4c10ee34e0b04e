const assert = require('node:assert/strict');
const { getEventListeners } = require('node:events');
const FakeTimers = require('@sinonjs/fake-timers');
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');

const { Timer, sleep, systemClock } = lib('common/clock');

const DAY_MS = 86_400_000;

describe('the system clock', () => {
  /** Node's timers are fakes for as long as `use` runs, so that no other test meets them. */
  const withTimers = (use) => () => {
    const timers = FakeTimers.install({ now: 5000, toFake: ['setTimeout', 'clearTimeout', 'performance', 'Date'] });
    try {
      timers.tick(100);
      use(timers, []);
    } finally {
      timers.uninstall();
    }
  };

  it(
    'calls back at the deadline, whatever the date does',
    withTimers((timers, calls) => {
      systemClock.at(systemClock.now() + 50, () => calls.push([systemClock.now(), systemClock.date()]));
      timers.setSystemTime(DAY_MS);
      timers.runAll();
      assert.deepEqual(calls, [[150, DAY_MS + 50]]);
    }),
  );

  it(
    'waits out a timer that fires early',
    withTimers((timers, calls) => {
      const { setTimeout } = globalThis;
      globalThis.setTimeout = (callback, ms) => setTimeout(callback, Math.max(1, ms - 2));
      systemClock.at(150, () => calls.push(systemClock.now()));
      timers.runAll();
      globalThis.setTimeout = setTimeout;
      assert.deepEqual(calls, [150]);
    }),
  );

  it(
    "waits 30 days, which is beyond Node's timers, with two of them and not one a millisecond",
    withTimers((timers, calls) => {
      systemClock.at(30 * DAY_MS, () => calls.push(systemClock.now()));
      timers.next();
      assert.deepEqual([calls, systemClock.now()], [[], 100 + 2 ** 31 - 1]);
      timers.next();
      assert.deepEqual(calls, [30 * DAY_MS]);
    }),
  );

  it(
    'can be cancelled, also in a later part of a long wait',
    withTimers((timers) => {
      const cancel = systemClock.at(30 * DAY_MS, assert.fail);
      timers.next();
      cancel();
      assert.equal(timers.countTimers(), 0);
    }),
  );

  it(
    'reports what a callback throws, which would otherwise end the process',
    withTimers((timers, calls) => {
      const { error } = console;
      console.error = ({ message }) => calls.push(message);
      systemClock.at(0, () => assert.fail('thrown'));
      try {
        timers.runAll();
      } finally {
        console.error = error;
      }
      assert.deepEqual(calls, ['thrown']);
    }),
  );
});

describe('a sleep', () => {
  it('lasts its time, and leaves no listener on its signal', async () => {
    const [clock, { signal }] = [new FakeClock(), new AbortController()];
    const ends = [];
    for (const each of [undefined, signal]) sleep(clock, 50, each).then(() => ends.push(clock.now()));
    await clock.advance(100);
    assert.deepEqual([ends, getEventListeners(signal, 'abort')], [[50, 50], []]);
  });

  it('ends at once, and leaves no timer, when it is aborted before or meanwhile', async () => {
    const [clock, controller] = [new FakeClock(), new AbortController()];
    let ended = 0;
    sleep(clock, 50, controller.signal).then(() => ended++);
    controller.abort();
    sleep(clock, 50, controller.signal).then(() => ended++);
    await clock.advance(0);
    assert.deepEqual([ended, clock.timers.size], [2, 0]);
  });
});

describe('an alarm clock', () => {
  let clock, alarm, rings;
  beforeEach(() => {
    [clock, rings] = [new FakeClock(), []];
    alarm = new Timer(clock, () => rings.push(clock.now()));
  });

  it('rings once, at the deadline that was set last', () => {
    for (const deadline of [10, 30, 20]) alarm.set(deadline);
    clock.jump(100);
    assert.deepEqual(rings, [20]);
  });

  it('is brought forward by setBy and never put off, until it has rung', () => {
    for (const deadline of [30, 10, 20]) alarm.setBy(deadline);
    clock.jump(15);
    alarm.setBy(40);
    clock.jump(100);
    assert.deepEqual(rings, [10, 40]);
  });

  it('keeps its timer while the deadline is the same, and has none once it is cleared', () => {
    alarm.set(10);
    const [timer] = clock.timers;
    alarm.set(10);
    assert.ok(clock.timers.has(timer));
    alarm.clear();
    assert.equal(clock.timers.size, 0);
  });
});

describe('a clock without stalls', () => {
  let real, clock, rang;
  const ringAt = (deadline) => clock.at(deadline, () => rang.push([clock.now(), real.now()]));
  beforeEach(() => {
    [real, rang] = [new FakeClock(), []];
    clock = lib('common/clock').withoutStalls(real);
  });

  it('keeps real time through a long, quiet wait, and leaves no timer', () => {
    real.jump(60_000);
    ringAt(3_600_000);
    real.jump(3_600_000);
    assert.deepEqual([rang, real.timers.size], [[[3_600_000, 3_600_000]], 0]);
  });

  it('counts a stall of 16 s as 1 s', () => {
    ringAt(5000);
    real.time += 16_000;
    real.jump(10_000);
    assert.deepEqual(rang, [[5000, 20_000]]);
  });

  it('cancels one timer only, however often that is asked', () => {
    const cancel = ringAt(1000);
    ringAt(5000);
    cancel();
    cancel();
    real.time += 3000;
    real.jump(10_000);
    assert.deepEqual(rang, [[5000, 7000]]);
  });
});
