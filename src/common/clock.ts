// Time, behind an interface so that tests can replace it, and the timers that are built on it.
export type Cancel = () => void;

export interface Clock {
  /** Monotonic milliseconds. Every duration uses these: a Pi's date jumps once it finds the network. */
  now(): number;
  /** The date, for timestamps only. */
  date(): number;
  /** Calls back once `now()` has reached `deadline`, never before. */
  at(deadline: number, callback: () => void): Cancel;
}

// setTimeout fires at once when given more than this.
const MAX_TIMEOUT_MS = 2 ** 31 - 1;

/** A throw in a timer would end the process, so it goes to `report`. */
export const timerFailures = { report: (error: unknown): void => console.error(error) };

export const systemClock: Clock = {
  now: () => performance.now(),
  date: () => Date.now(),
  at(deadline, callback) {
    const arm = (): ReturnType<typeof setTimeout> =>
      setTimeout(check, Math.min(Math.max(0, Math.ceil(deadline - performance.now())), MAX_TIMEOUT_MS));
    // Timers count from the start of the event loop's turn, so they can be early.
    const check = (): void => {
      try {
        if (performance.now() >= deadline) callback();
        else timer = arm();
      } catch (error) {
        timerFailures.report(error);
      }
    };
    let timer = arm();
    return () => clearTimeout(timer);
  },
};

/** A stall of the process, however long, advances a `withoutStalls` clock by only this much. */
const MAX_STEP_MS = 1000;

/**
 * A clock that leaves out time in which the process was held up, for instance by another flow's blocking code.
 * A probe could not be heard then, so that time must count towards no time-out and no silence.
 * Stalls are noticed only while one of its timers is set.
 */
export function withoutStalls(clock: Clock): Clock {
  let [stalledMs, lastSeenAt, timersSet] = [0, 0, 0];
  const now = (): number => {
    const realNow = clock.now();
    if (timersSet > 0) stalledMs += Math.max(0, realNow - lastSeenAt - MAX_STEP_MS);
    lastSeenAt = realNow;
    return realNow - stalledMs;
  };
  // Looking at the time regularly is what tells a stall from a quiet spell.
  const heartbeat: Timer = new Timer(clock, () => (now(), beat()));
  const beat = (): void => heartbeat.setBy(clock.now() + MAX_STEP_MS / 2);
  return {
    now,
    date: () => clock.date(),
    at(deadline, callback) {
      let cancel: Cancel | undefined;
      const finish = (): void => {
        if (!cancel) return;
        cancel();
        cancel = undefined;
        now();
        if (--timersSet === 0) heartbeat.clear();
      };
      const arm = (): void => {
        const stalledBefore = stalledMs;
        cancel = clock.at(deadline + stalledMs, () => {
          now();
          if (stalledMs > stalledBefore) return arm();
          finish();
          callback();
        });
      };
      now();
      timersSet++;
      beat();
      arm();
      return finish;
    },
  };
}

/** Resolves after `ms`, or as soon as `signal` aborts. */
export function sleep(clock: Clock, ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const finish = (): void => {
      cancel();
      signal?.removeEventListener('abort', finish);
      resolve();
    };
    const cancel = clock.at(clock.now() + ms, finish);
    signal?.addEventListener('abort', finish);
  });
}

/** A timer with at most one deadline. */
export class Timer {
  private cancel: Cancel | undefined;
  private deadline = Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly callback: () => void,
  ) {}

  /** Replaces the deadline. `Infinity` leaves no timer. */
  set(deadline: number): void {
    if (deadline === this.deadline) return;
    this.cancel?.();
    this.cancel = undefined;
    this.deadline = deadline;
    if (deadline === Infinity) return;
    this.cancel = this.clock.at(deadline, () => {
      this.clear();
      this.callback();
    });
  }

  /** Brings the deadline forward, and never puts it off. */
  setBy(deadline: number): void {
    if (deadline < this.deadline) this.set(deadline);
  }

  clear(): void {
    this.set(Infinity);
  }
}

/** Times a probe's time-outs, silences and delays. All nodes share it, so that they can compare its times. */
export const probeClock = withoutStalls(systemClock);
