import { timerFailures } from '../../common/clock';

/** Twice what a broker replays for a hub. Beyond that the sender must be held up, or memory would fill. */
const MOST_WAITING = 10_000;

/** Does jobs in their order: at once while this turn of the event loop has room, and else in the next ones. */
export class Backlog {
  private readonly jobs: (() => void)[] = [];
  private isResuming = false;

  constructor(private readonly turn: { hasRoom(): boolean }) {}

  add(job: () => void): void {
    this.jobs.push(job);
    this.work();
  }

  finish(): void {
    while (this.jobs.length > 0) this.doNext();
  }

  private work(): void {
    while (this.jobs.length > MOST_WAITING || (this.jobs.length > 0 && this.turn.hasRoom())) this.doNext();
    if (this.jobs.length === 0 || this.isResuming) return;
    this.isResuming = true;
    setImmediate(() => {
      this.isResuming = false;
      this.work();
    });
  }

  private doNext(): void {
    try {
      this.jobs.shift()?.();
    } catch (error) {
      timerFailures.report(error);
    }
  }
}
