// The history in memory. Time is counted in slots of five minutes since 1970, and a page holds about an hour of them.
import type { LinearCorrection } from '../registry/source';
import { NO_CORRECTION } from './probe';

export const SLOT_MS = 5 * 60 * 1000;
export const DAY_SLOTS = 24 * 12;
export const WEEK_SLOTS = 7 * DAY_SLOTS;

export const slotAt = (date: number): number => Math.floor(date / SLOT_MS);

/** About an hour of every probe, all from one run of Node-RED. It is stored as one file. */
export interface Page {
  /** Pages are ordered by this, as dates may be wrong. */
  readonly serial: number;
  /** The slot that its entries count from. */
  start: number;
  /** How many slots after `start` its last entry lies. */
  reach: number;
  /** By `keyOf` the probe. */
  readonly rows: Map<string, PageRow>;
}

/** A mark: the first reading of the entry follows the one before with no fault and no downtime in between. */
export const JOINED = 1;
/** A mark: the minimum and the maximum start again at this entry. */
export const RESET = 2;
/** The bits above the marks hold a number of slots: an entry is also joined to one that lies at most so far before it. */
const MARK_BITS = 2;

export const joinedWithin = (slots: number): number => Math.min(slots, WEEK_SLOTS) << MARK_BITS;

/** Whether no reading was missed since `previousSlot`. A probe that is read every half hour leaves slots empty. */
export const isJoined = ({ slot, marks }: SlotEntry, previousSlot: number): boolean =>
  (marks & JOINED) !== 0 || slot - previousSlot <= marks >> MARK_BITS;

/** A summary of one probe's readings in one slot. With a `count` of 0 it only carries its marks. */
export interface SlotEntry {
  /** From the start of its page. */
  readonly slot: number;
  readonly low: number;
  readonly mean: number;
  readonly high: number;
  readonly count: number;
  readonly marks: number;
}

export const ENTRY_LENGTH = 6;

export function merged(first: SlotEntry, second: SlotEntry): SlotEntry {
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
export class PageRow {
  constructor(
    private numbers: number[] = [],
    /** The offset and calibration that the probe had at the time. Its days, and a successor, keep these. */
    public correction: LinearCorrection = NO_CORRECTION,
  ) {}

  get length(): number {
    return this.numbers.length / ENTRY_LENGTH;
  }

  /** `start` is added to their slots. */
  entries(start = 0): SlotEntry[] {
    const entries = [];
    for (let index = 0; index < this.length; index++) entries.push(this.at(index, start));
    return entries;
  }

  at(index: number, start = 0): SlotEntry {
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

  push(entry: SlotEntry): void {
    this.put(this.length, entry);
  }

  add(entry: SlotEntry): void {
    const last = this.length - 1;
    // A small step of the clock may lead back into the slot before.
    if (this.at(last).slot >= entry.slot) this.put(last, merged(this.at(last), entry));
    else this.push(entry);
  }

  /** Adds a RESET mark as an entry of its own, so that the curve keeps the slot's earlier readings. */
  reset(slot: number): void {
    const last = this.length - 1;
    const mark = { slot: Math.max(slot, this.at(last).slot || 0), low: 0, mean: 0, high: 0, count: 0, marks: RESET };
    if (this.at(last - 1).slot !== mark.slot) return this.push(mark);
    // However often a flow resets, a slot has two entries at most.
    this.put(last - 1, merged(this.at(last - 1), this.at(last)));
    this.put(last, mark);
  }

  /** Frees the spare capacity of the list, once the page is full. */
  trim(): void {
    this.numbers = this.numbers.slice();
  }

  private put(index: number, { slot, low, mean, high, count, marks }: SlotEntry): void {
    this.numbers.splice(index * ENTRY_LENGTH, ENTRY_LENGTH, slot, low, mean, high, count, marks);
  }
}
