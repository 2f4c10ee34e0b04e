// Learns how often a probe reports, from the gaps between its readings. All intervals are in seconds.
import type { Habit } from './formats/report';

/** Closer than this, two messages are one that has come twice. */
const MIN_GAP = 0.2;
/** An interval is first learnt from a few even gaps that cover some minutes, or from more if they are short. */
const FEW_GAPS = 3;
const FEW_GAPS_MIN_TOTAL = 170;
const MANY_GAPS = 9;
/** Gaps are even while the longer is at most this many times the shorter. */
const EVEN = 1.25;
const BURST_RATIO = 2.5;
/**
 * A gap counts as at most this many intervals, so that an outage does not stretch the interval to days.
 * A device that has really slowed down is followed in a few steps.
 */
const MAX_GROWTH = 5;
/** The interval is shortened only when all gaps have been short for this long, so that no burst does it. */
const MIN_TIME_TO_SHORTEN = 3600;
const INTERVALS_TO_SHORTEN = 3;
const ABSENCES_KEPT = 4;
const MIN_TIME_TO_STAY_AWAKE = 3600;

/** What is known of a probe's timing, and stored. */
export interface Timing {
  learnt?: number;
  /** It has reported at even gaps, so it doesn't report only on change. */
  isSteady?: boolean;
  /** It goes offline between readings, for this long. */
  sleep?: number;
  /** The device says that it reports at least this often. */
  announced?: number;
}

const ascending = (gaps: readonly number[]): number[] => gaps.toSorted((a, b) => a - b);
/** The longest gap is passed over, as a lost message may have caused it. */
const secondLongest = (gaps: readonly number[]): number => ascending(gaps).at(-2) ?? 0;
const rounded = (gap: number): number => Math.max(1, Number(gap.toPrecision(2)));
const areEven = (a: number, b: number): boolean => Math.max(a, b) <= EVEN * Math.min(a, b);

export class IntervalEstimator {
  readonly timing: Timing;
  private lastAt: number | undefined;
  private awakeSince: number | undefined;
  private firstGaps: number[] = [];
  private longestFirstGap = 0;
  /** The latest gaps that were about as long as the interval, or longer. */
  private fullGaps: number[] = [];
  private shortRun = { total: 0, longest: 0 };
  /** The latest gaps in which the device was offline. */
  private absences: number[] = [];

  constructor(stored: Timing = {}) {
    this.timing = { ...stored };
  }

  interval(habit: Habit): number {
    const { sleep, learnt } = this.timing;
    return sleep === undefined ? this.awakeInterval(habit) : Math.max(sleep, learnt ?? 0);
  }

  /** `meanwhile`: since the last reading the device has been offline and perhaps asleep, or has sent other things. */
  noteReading(now: number, habit: Habit, meanwhile?: 'asleep' | 'alive'): void {
    const wasAsleep = meanwhile === 'asleep';
    const gap = (now - (this.lastAt ?? now)) / 1000;
    this.lastAt = now;
    if (wasAsleep || this.awakeSince === undefined) this.awakeSince = now;
    if (gap < MIN_GAP) return;
    if (wasAsleep) return this.noteAbsence(gap);
    if (now - this.awakeSince > 1000 * Math.max(MIN_TIME_TO_STAY_AWAKE, 1.5 * (this.timing.sleep ?? 0))) {
      this.timing.sleep = undefined;
      this.absences = [];
    }
    const interval = this.awakeInterval(habit);
    const capped = Math.min(gap, MAX_GROWTH * interval);
    if (this.timing.learnt === undefined && !habit.isIrregular && gap === capped && this.learnFirst(gap)) return;
    // A value that has not changed for hours says nothing of how long the device may be silent.
    if (meanwhile === 'alive') return;
    if (gap * EVEN < interval) this.noteShortGap(gap, interval);
    else this.noteFullGap(capped, interval);
  }

  /** The device says that it now sleeps for this long. */
  noteSleep(seconds: number): void {
    this.timing.sleep = seconds;
    this.awakeSince = undefined;
  }

  /** The gap that is running has a known cause, such as a fault, and says nothing of the interval. */
  skipGap(): void {
    this.lastAt = undefined;
  }

  private awakeInterval({ usual, isIrregular }: Habit): number {
    const { learnt, announced } = this.timing;
    return Math.max(learnt ?? usual, announced ?? (isIrregular ? usual : 0));
  }

  private learnFirst(gap: number): boolean {
    this.longestFirstGap = Math.max(this.longestFirstGap, gap);
    this.firstGaps = [...this.firstGaps, gap].slice(-MANY_GAPS);
    const [few, many] = [this.firstGaps.slice(-FEW_GAPS), this.firstGaps];
    const fewSuffice =
      few.length === FEW_GAPS &&
      few.reduce((sum, each) => sum + each) >= FEW_GAPS_MIN_TOTAL &&
      areEven(Math.min(...few), Math.max(...few));
    const manySuffice = many.length === MANY_GAPS && areEven(ascending(many)[2] ?? 0, secondLongest(many));
    const even = fewSuffice ? few : manySuffice ? many : [];
    // Even gaps after a much longer one are a burst.
    if (this.longestFirstGap > BURST_RATIO * secondLongest(even)) return false;
    this.fullGaps = even;
    this.shortRun = { total: 0, longest: 0 };
    this.timing.learnt = rounded(secondLongest(this.fullGaps));
    this.timing.isSteady = true;
    return true;
  }

  private noteShortGap(gap: number, interval: number): void {
    const { total, longest } = this.shortRun;
    this.shortRun = { total: total + gap, longest: Math.max(longest, gap) };
    if (this.shortRun.total < Math.max(MIN_TIME_TO_SHORTEN, INTERVALS_TO_SHORTEN * interval)) return;
    this.timing.learnt = rounded(this.shortRun.longest);
    this.shortRun = { total: 0, longest: 0 };
    this.fullGaps = [];
  }

  private noteFullGap(gap: number, interval: number): void {
    this.shortRun = { total: 0, longest: 0 };
    this.fullGaps = [...this.fullGaps, gap].slice(-MANY_GAPS);
    const typical = secondLongest(this.fullGaps);
    if (typical > EVEN * interval) this.timing.learnt = rounded(typical);
  }

  /** One absence may be a power cut. Two of the same length are sleep. */
  private noteAbsence(gap: number): void {
    if (this.absences.some((earlier) => areEven(earlier, gap))) this.timing.sleep = rounded(gap);
    this.absences = [...this.absences, gap].slice(-ABSENCES_KEPT);
  }
}
