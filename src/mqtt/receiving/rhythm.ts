import type { Habit } from './formats/report';

const GAPS_KEPT = 8;
const GAPS_NEEDED = 3;
/** Closer than this, two messages are one that has come twice. */
const MIN_GAP_S = 0.2;
/** An outage must not teach it to wait for days. A device that has slowed down is followed in a few steps. */
const MAX_GROWTH = 5;

/** Learns how often a probe speaks. */
export class Rhythm {
  private gaps: number[] = [];
  private lastAt: number | undefined;

  constructor(public learnt?: number) {}

  /** In seconds. */
  interval({ usual, isIrregular }: Habit): number {
    return Math.max(this.learnt ?? usual, isIrregular ? usual : 0);
  }

  heard(now: number, habit: Habit): void {
    const gap = (now - (this.lastAt ?? now)) / 1000;
    this.lastAt = now;
    if (gap < MIN_GAP_S) return;
    this.gaps = [...this.gaps, Math.min(gap, MAX_GROWTH * this.interval(habit))].slice(-GAPS_KEPT);
    if (this.gaps.length < GAPS_NEEDED) return;
    // The second longest, as the longest may be a lost message.
    const [, typical = gap] = [...this.gaps].sort((a, b) => b - a);
    const isNear = this.learnt !== undefined && Math.abs(typical / this.learnt - 1) < 0.2;
    if (!isNear) this.learnt = Math.max(1, Number(typical.toPrecision(2)));
  }

  /** The gap that is running has a known cause, and says nothing of its habits. */
  interrupted(): void {
    this.lastAt = undefined;
  }
}
