// Whether a probe is rising or falling, and whether its readings have paused. Times are monotonic.
import type { SensorInfo } from '../common/messages';

export type Trend = NonNullable<SensorInfo['trend']>;

const TREND_MS = 10 * 60 * 1000;
const SMALLEST_MOVE = 0.25;
const MAX_LEVELS = 64;
const LEVELS_PER_DEGREE = 16;
/** A probe that is read on demand has no gap in its curve if it is read at least hourly. */
const UNKNOWN_INTERVAL_MS = 65 * 60 * 1000;
const DEPLOY_MS = 60 * 1000;

export class TrendTracker {
  trend: Trend | undefined;
  /** It has had a fault since its last reading. */
  hasFailed = false;
  private expectedBy = -Infinity;
  /** When the probe was last at each temperature, oldest first. */
  private readonly levels = new Map<number, number>();

  /** False after a fault, or once its next reading is overdue. */
  isReporting(now: number): boolean {
    return now <= this.expectedBy;
  }

  note(measured: number, { interval, resolution }: Pick<SensorInfo, 'interval' | 'resolution'>, now: number): void {
    if (!this.isReporting(now)) this.levels.clear();
    // Flicker between two steps is no trend. Of the probes with no resolution, the coarsest has quarter degrees.
    const step = 2 ** (8 - (resolution ?? 10));
    this.trend = this.trendTo(measured, Math.max(SMALLEST_MOVE, 1.5 * step), now);
    const level = Math.round(measured * LEVELS_PER_DEGREE) / LEVELS_PER_DEGREE;
    this.levels.delete(level);
    this.levels.set(level, now);
    for (const [oldest, at] of this.levels) {
      if (now - at <= TREND_MS && this.levels.size <= MAX_LEVELS) break;
      this.levels.delete(oldest);
    }
    const waitMs = interval > 0 ? 2 * interval * 1000 + DEPLOY_MS : UNKNOWN_INTERVAL_MS;
    this.expectedBy = Math.max(this.expectedBy, now + waitMs);
    this.hasFailed = false;
  }

  /** The probe counts as reporting until `fault` or `pause`, as its source knows best when it is overdue. */
  leaveSilenceToSource(): void {
    this.expectedBy = Infinity;
  }

  fault(): void {
    this.hasFailed = true;
    this.expectedBy = -Infinity;
  }

  /** No node reads the probe now. If one does again within a minute, as after a deploy, the curve has no gap. */
  pause(now: number): void {
    this.expectedBy = Math.min(this.expectedBy, now + DEPLOY_MS);
  }

  /** Compares with the latest temperature that clearly differed, so that the trend turns as soon as the curve does. */
  private trendTo(measured: number, smallestMove: number, now: number): Trend | undefined {
    let trend: Trend | undefined;
    for (const [level, at] of this.levels) {
      // A level older than TREND_MS needs a larger move, or a slow drift between rare readings would be a trend.
      const isMove = Math.abs(measured - level) >= smallestMove * Math.max(1, (now - at) / TREND_MS);
      if (isMove) trend = measured > level ? 'rising' : 'falling';
      else trend ??= 'steady';
    }
    return trend;
  }
}
