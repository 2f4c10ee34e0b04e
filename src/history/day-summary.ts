// Sums up one probe's day from the pages. Values are in Celsius, with the correction that the probe had at the time.
import { startOfDay } from './calendar';
import { isJoined, merged, slotAt, type Page, type SlotEntry } from './page';
import { entriesAsRecorded } from './probe-rows';

/** With no reading, `low` is above `high`. */
export interface DaySummary {
  readonly low: number;
  readonly mean: number;
  readonly high: number;
  /** How many of the day's slots are no gap. */
  readonly slots: number;
}

export const NO_READINGS: DaySummary = { low: Infinity, mean: 0, high: -Infinity, slots: 0 };

export const hasReadings = ({ low, high }: DaySummary): boolean => low <= high;

/** A day's first slot, and the first that is not in it. */
export const slotsOfDay = (day: number): [from: number, to: number] => [
  slotAt(startOfDay(day)),
  slotAt(startOfDay(day + 1)),
];

/** Two parts of one day. */
export function combined(first: DaySummary, second: DaySummary): DaySummary {
  const slots = first.slots + second.slots;
  if (!hasReadings(first) || !hasReadings(second)) return { ...(hasReadings(first) ? first : second), slots };
  const mean = first.mean + ((second.mean - first.mean) * second.slots) / Math.max(slots, 1);
  return { low: Math.min(first.low, second.low), mean, high: Math.max(first.high, second.high), slots };
}

/** The present slot, and how many slots before it a probe's last reading may lie for there to be no gap since. */
export interface Present {
  readonly now: number;
  readonly joinedWithin: number;
}

/** `pages` are newest first. The mean is over time, so a burst of readings counts no more than a quiet spell. */
export function summariseDay(pages: readonly Page[], key: string, day: number, present?: Present): DaySummary {
  const [from, to] = slotsOfDay(day);
  // Both by the slot's place in the day.
  const entries = new Array<SlotEntry | undefined>(to - from);
  const isCovered = new Uint8Array(to - from);
  function cover(first: number, end: number): void {
    for (let slot = Math.max(first, from); slot < Math.min(end, to); slot++) isCovered[slot - from] = 1;
  }
  let previous: number | undefined;
  for (const page of pages.slice(0, placeOfLastPageBefore(pages, key, from) + 1).reverse()) {
    // Of later days only the first entry matters, which says whether a gap came before it.
    if (page.start >= to && (previous ?? from) >= to) continue;
    for (const entry of entriesAsRecorded(page, key, page.start)) {
      const { slot, count } = entry;
      if (count === 0) continue;
      // The reading before the first may have been on a page that is gone.
      const last = previous ?? Math.min(from, slot) - 1;
      cover(isJoined(entry, last) ? Math.min(last + 1, slot) : slot, slot + 1);
      previous = slot;
      if (slot < from || slot >= to) continue;
      const known = entries[slot - from];
      entries[slot - from] = known ? merged(known, entry) : entry;
    }
  }
  if (present && previous !== undefined && present.now - previous <= present.joinedWithin)
    cover(previous + 1, present.now + 1);

  let [low, high, sum, slots] = [Infinity, -Infinity, 0, 0];
  let latest = entries.find((entry) => entry !== undefined);
  for (let place = 0; place < entries.length; place++) {
    if (!isCovered[place]) continue;
    slots++;
    latest = entries[place] ?? latest;
    if (!latest) continue;
    low = Math.min(low, latest.low);
    high = Math.max(high, latest.high);
    sum += latest.mean;
  }
  return { low, mean: sum / Math.max(slots, 1), high, slots };
}

/** Where to start, so that the probe's last reading before `slot` is seen, and no page that reaches it is missed. */
function placeOfLastPageBefore(pages: readonly Page[], key: string, slot: number): number {
  const oldest = pages.findLastIndex(({ start, reach }) => start + reach >= slot);
  const before = pages.findIndex((page, index) => index > oldest && entriesAsRecorded(page, key, 0).length > 0);
  return Math.max(oldest, before);
}
