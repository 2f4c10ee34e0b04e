// What the pages say about one probe, in measured degrees. `pages` are newest first.
import type { Page } from './page';
import { JOINED, merged, RESET, type Entry } from './row';
import { DAY_SLOTS } from './slots';

export interface Extremes {
  readonly low: number;
  readonly high: number;
}

/** Since the last reset, and within a day either way: after a power cut the clock may be behind what is stored. */
export function extremesOf(pages: readonly Page[], key: string, now: number): Extremes | undefined {
  let [low, high, isReset] = [Infinity, -Infinity, false];
  for (const { start, reach, rows } of pages) {
    const row = start + reach >= now - DAY_SLOTS && start <= now + DAY_SLOTS ? rows.get(key) : undefined;
    for (let index = (row?.length ?? 0) - 1; row && index >= 0 && !isReset; index--) {
      const entry = row.at(index);
      isReset = (entry.marks & RESET) !== 0;
      if (entry.count === 0 || start + entry.slot < now - DAY_SLOTS) continue;
      low = Math.min(low, entry.low);
      high = Math.max(high, entry.high);
    }
    if (isReset) break;
  }
  return low <= high ? { low, high } : undefined;
}

/** Oldest first, with `slot` counted from 1970. A gap begins at each entry whose `count` is 0. */
export function curveOf(pages: readonly Page[], key: string, from: number, to: number): Entry[] {
  const bySlot = new Map<number, Entry>();
  for (const { start, reach, rows } of pages.toReversed()) {
    if (start + reach < from || start > to) continue;
    for (const entry of rows.get(key)?.entries(start) ?? []) {
      const { slot } = entry;
      const known = bySlot.get(slot);
      if (entry.count === 0 || slot < from || slot > to) continue;
      bySlot.set(slot, known ? merged(known, entry) : entry);
    }
  }
  const curve: Entry[] = [];
  for (const entry of [...bySlot.values()].sort((a, b) => a.slot - b.slot)) {
    const next = (curve[curve.length - 1]?.slot ?? Infinity) + 1;
    // A probe that is read every half hour leaves slots empty, and has no gap.
    if (next < entry.slot && !(entry.marks & JOINED)) curve.push({ ...entry, slot: next, count: 0 });
    curve.push(entry);
  }
  return curve;
}
