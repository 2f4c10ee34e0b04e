import { Timer, type Clock } from '../../common/clock';

/** Ticks on a fixed grid, so that a late tick doesn't shift the ones after it. */
export class Ticker {
  private readonly alarm: Timer;
  private firstTickAt = 0;

  constructor(
    private readonly clock: Clock,
    private readonly intervalMs: number,
    onTick: () => void,
  ) {
    this.alarm = new Timer(clock, () => {
      const ticksPassed = Math.floor((clock.now() - this.firstTickAt) / intervalMs + 1e-6);
      this.alarm.set(this.firstTickAt + (ticksPassed + 1) * intervalMs);
      onTick();
    });
  }

  /** An interval of 0 never ticks. */
  start(): void {
    this.firstTickAt = this.clock.now();
    if (this.intervalMs > 0) this.alarm.set(this.firstTickAt);
  }

  stop(): void {
    this.alarm.clear();
  }
}
