// Spreads a burst of jobs over several turns of the event loop.
import { systemClock, timerFailures, type Clock } from './clock';
import { asProblem } from './problem';

/** Twice what a broker replays for 1,000 probes. Jobs beyond this many are done at once, or memory would fill. */
const MAX_WAITING = 10_000;
/** The jobs' share of one turn of the event loop. */
const MAX_TURN_MS = 1;

/** Does jobs in order: at once while this turn of the event loop has time left, and otherwise in later turns. */
export class Backlog {
  private readonly jobs: (() => void)[] = [];
  private turnEndsAt: number | undefined;

  constructor(private readonly clock: Pick<Clock, 'now'> = systemClock) {}

  add(job: () => void): void {
    this.jobs.push(job);
    this.work();
  }

  /** As `add`, for a job whose result is wanted. */
  run<T>(job: () => T): Promise<T> {
    return new Promise((resolve, reject) =>
      this.add(() => {
        try {
          resolve(job());
        } catch (error) {
          reject(asProblem(error));
        }
      }),
    );
  }

  /** Does every job that waits, now. */
  finish(): void {
    while (this.jobs.length > 0) this.doNext();
  }

  private work(): void {
    if (this.jobs.length === 0) return;
    const endsAt = (this.turnEndsAt ??= this.beginTurn());
    while (this.jobs.length > MAX_WAITING || (this.jobs.length > 0 && this.clock.now() < endsAt)) this.doNext();
  }

  private beginTurn(): number {
    setImmediate(() => {
      this.turnEndsAt = undefined;
      this.work();
    });
    return this.clock.now() + MAX_TURN_MS;
  }

  private doNext(): void {
    try {
      this.jobs.shift()?.();
    } catch (error) {
      timerFailures.report(error);
    }
  }
}
