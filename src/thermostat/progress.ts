// Notices that an output has no effect: it is on outside the band, and the temperature comes no nearer.
import type { Clock } from '../common/clock';
import { denoise } from '../common/numbers';

/** In °C. Plain numbers count as °C. */
const PROGRESS = 0.5;

/** Watches one output. Its temperatures are in °C, so that a change of unit is not taken for progress. */
export class ProgressWatch {
  /** The mark from which there was no progress. Undefined while there is no such fault. */
  stuckAt: number | undefined;
  /** The temperature at the last progress, or at which the band was left. Undefined within the band. */
  private mark: number | undefined;
  /** The furthest temperature before the first progress. */
  private furthest: number | undefined;
  private countedMs = 0;
  private countingSince: number | undefined;

  /** `direction` is 1 for a heater and -1 for a cooler. */
  constructor(
    private readonly direction: 1 | -1,
    private readonly allowedMs: number,
    private readonly clock: Clock,
  ) {}

  /** When the fault begins, unless there is progress before. */
  get deadline(): number {
    return this.countingSince === undefined ? Infinity : this.countingSince + this.allowedMs - this.countedMs;
  }

  /** Takes a fresh temperature. A fault ends within the band, or with progress from where the count began. */
  measured(celsius: number, isOutsideBand: boolean): void {
    const hasProgressedFrom = (from: number | undefined): boolean =>
      from !== undefined && denoise((celsius - from) * this.direction) >= PROGRESS;
    if (!isOutsideBand) return this.reset();
    if (hasProgressedFrom(this.stuckAt)) this.reset();
    if (this.stuckAt !== undefined) return;
    if (this.mark === undefined) this.mark = this.furthest = celsius;
    // Cold water may have been poured in, so the first progress counts from the furthest temperature. Later progress
    // does not, or the ups and downs of a room would hide a probe that has fallen out.
    if (this.furthest !== undefined && (celsius - this.furthest) * this.direction < 0) this.furthest = celsius;
    if (hasProgressedFrom(this.furthest ?? this.mark)) {
      this.reset();
      this.mark = celsius;
    } else if (this.clock.now() >= this.deadline) {
      this.stuckAt = this.mark;
      this.countingSince = undefined;
    }
  }

  /** Time with the output off only pauses the count, or a loose wire that stops it each hour would hide the fault. */
  switched(isOn: boolean): void {
    const now = this.clock.now();
    this.countedMs += now - (this.countingSince ?? now);
    this.countingSince = isOn && this.mark !== undefined && this.stuckAt === undefined ? now : undefined;
  }

  reset(): void {
    this.mark = this.furthest = this.stuckAt = this.countingSince = undefined;
    this.countedMs = 0;
  }
}
