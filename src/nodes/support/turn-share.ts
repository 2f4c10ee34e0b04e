import { systemClock } from '../../common/clock';

/** With a hub's thousand probes, several kinds of work may meet in one turn. */
const LONGEST_TURN_MS = 1;

/** One kind of work's share of each turn of the event loop. */
export class TurnShare {
  private beganAt: number | undefined;

  hasRoom(): boolean {
    if (this.beganAt === undefined) setImmediate(() => (this.beganAt = undefined));
    this.beganAt ??= systemClock.now();
    return systemClock.now() - this.beganAt < LONGEST_TURN_MS;
  }
}
