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
    private readonly ring: () => void,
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
      this.ring();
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
