import { Timer, type Clock } from '../common/clock';
import type { Rules } from './rules';
import { nextStepAt, type Watch } from './watch';

/** After a restart, a hub's thousand alarms are due in the same moment. */
const UPDATES_A_TURN = 20;

/** The one timer of all watches. A deadline that a reading has put off is left standing, and then finds nothing due. */
export class Schedule {
  private readonly alarm: Timer;

  /** `update` must plan the watch again. */
  constructor(
    private readonly watches: Iterable<Watch>,
    private readonly rules: Rules,
    private readonly clock: Clock,
    private readonly update: (watch: Watch) => void,
  ) {
    this.alarm = new Timer(clock, () => this.updateWhatIsDue());
  }

  plan(watch: Watch): void {
    this.alarm.setBy(this.dueAt(watch));
  }

  stop(): void {
    this.alarm.clear();
  }

  private dueAt(watch: Watch): number {
    return Math.min(nextStepAt(watch, this.rules.for(watch.ref)), watch.cleared?.until ?? Infinity);
  }

  private updateWhatIsDue(): void {
    const now = this.clock.now();
    let next = Infinity;
    let updated = 0;
    for (const watch of [...this.watches]) {
      const at = this.dueAt(watch);
      if (at > now) next = Math.min(next, at);
      else if (updated++ < UPDATES_A_TURN) this.update(watch);
      else return this.alarm.setBy(now);
    }
    this.alarm.setBy(next);
  }
}
