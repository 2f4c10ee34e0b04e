import { NO_CORRECTION, type Correction } from './probe';

/** The first reading of the entry follows the one before with no fault and no downtime in between. */
export const JOINED = 1;
/** The minimum and the maximum start again at this entry. */
export const RESET = 2;

/** Some readings of one slot. With a `count` of 0 it only carries its marks. */
export interface Entry {
  /** From the start of its page. */
  readonly slot: number;
  readonly low: number;
  readonly mean: number;
  readonly high: number;
  readonly count: number;
  readonly marks: number;
}

export const ENTRY_LENGTH = 6;

export function merged(first: Entry, second: Entry): Entry {
  if (second.count === 0) return first;
  if (first.count === 0) return { ...second, slot: first.slot, marks: first.marks | second.marks };
  const count = first.count + second.count;
  return {
    slot: first.slot,
    low: Math.min(first.low, second.low),
    mean: first.mean + ((second.mean - first.mean) * second.count) / count,
    high: Math.max(first.high, second.high),
    count,
    marks: first.marks,
  };
}

/** One probe's entries on one page, oldest first. They lie in one flat list, as objects take twice the memory. */
export class Row {
  constructor(
    private numbers: number[] = [],
    /** What was last applied to this probe, which its successor needs to know. */
    public correction: Correction = NO_CORRECTION,
  ) {}

  get length(): number {
    return this.numbers.length / ENTRY_LENGTH;
  }

  /** `start` is added to their slots. */
  entries(start = 0): Entry[] {
    const entries = [];
    for (let index = 0; index < this.length; index++) entries.push(this.at(index, start));
    return entries;
  }

  at(index: number, start = 0): Entry {
    const { numbers } = this;
    const at = index * ENTRY_LENGTH;
    return {
      slot: start + (numbers[at] ?? NaN),
      low: numbers[at + 1] ?? NaN,
      mean: numbers[at + 2] ?? NaN,
      high: numbers[at + 3] ?? NaN,
      count: numbers[at + 4] ?? 0,
      marks: numbers[at + 5] ?? 0,
    };
  }

  push(entry: Entry): void {
    this.put(this.length, entry);
  }

  add(entry: Entry): void {
    const last = this.length - 1;
    // A small step of the clock may lead back into the slot before.
    if (this.at(last).slot >= entry.slot) this.put(last, merged(this.at(last), entry));
    else this.push(entry);
  }

  /** Splits the slot, so that the curve keeps what the minimum and the maximum forget. */
  reset(slot: number): void {
    const last = this.length - 1;
    const mark = { slot: Math.max(slot, this.at(last).slot || 0), low: 0, mean: 0, high: 0, count: 0, marks: RESET };
    if (this.at(last - 1).slot !== mark.slot) return this.push(mark);
    // However often a flow resets, a slot has two entries at most.
    this.put(last - 1, merged(this.at(last - 1), this.at(last)));
    this.put(last, mark);
  }

  /** Gives back the room that the list kept for growing. */
  trim(): void {
    this.numbers = this.numbers.slice();
  }

  private put(index: number, { slot, low, mean, high, count, marks }: Entry): void {
    this.numbers.splice(index * ENTRY_LENGTH, ENTRY_LENGTH, slot, low, mean, high, count, marks);
  }
}
