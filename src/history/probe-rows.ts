// What the pages hold of one probe: its extremes, its curve, and what it has inherited from a probe that it replaced.
// `pages` are newest first. Results are in Celsius, with the probe's correction applied.
import { DAY_SLOTS, JOINED, merged, PageRow, RESET, type Page, type SlotEntry } from './page';
import { keyOf, measuredBy, NO_CORRECTION, type LinearCorrection, type ShownProbe } from './probe';

/** An inherited past has rows of its own, already corrected, so that the new probe's offset never shifts it. */
const inheritedKeyOf = (probe: ShownProbe): string => `${keyOf(probe)} inherited`;

/** The keys of a probe's rows, the newer first, each with the correction that its values still need. */
const seriesOf = (probe: ShownProbe): [key: string, correction: LinearCorrection][] => [
  [keyOf(probe), probe.correction ?? NO_CORRECTION],
  [inheritedKeyOf(probe), NO_CORRECTION],
];

function corrected(entry: SlotEntry, correction: LinearCorrection): SlotEntry {
  if (correction === NO_CORRECTION) return entry;
  const [gain, shift] = correction;
  const apply = (measured: number): number => measuredBy(NO_CORRECTION, measured * gain + shift);
  return { ...entry, low: apply(entry.low), mean: apply(entry.mean), high: apply(entry.high) };
}

export interface Extremes {
  readonly low: number;
  readonly high: number;
}

/** Within a day either way: after a power cut the clock may be behind what is stored. */
const recentPages = (pages: readonly Page[], now: number): Page[] =>
  pages.filter(({ start, reach }) => start + reach >= now - DAY_SLOTS && start <= now + DAY_SLOTS);

/** What the probe itself last measured, with no correction. */
export function lastMeanOf(pages: readonly Page[], probe: ShownProbe, now: number): number | undefined {
  for (const { rows } of recentPages(pages, now)) {
    const last = rows
      .get(keyOf(probe))
      ?.entries()
      .findLast(({ count }) => count > 0);
    if (last) return last.mean;
  }
  return undefined;
}

/** Of the last day, or since the last reset. */
export function extremesOf(pages: readonly Page[], probe: ShownProbe, now: number): Extremes | undefined {
  const recent = recentPages(pages, now);
  let [low, high, isReset] = [Infinity, -Infinity, false];
  for (const [key, [gain, shift]] of seriesOf(probe)) {
    for (const { start, rows } of recent) {
      const row = rows.get(key);
      for (let index = (row?.length ?? 0) - 1; row && index >= 0 && !isReset; index--) {
        const entry = row.at(index);
        isReset = (entry.marks & RESET) !== 0;
        if (entry.count === 0 || start + entry.slot < now - DAY_SLOTS) continue;
        low = Math.min(low, entry.low * gain + shift);
        high = Math.max(high, entry.high * gain + shift);
      }
    }
  }
  return low <= high ? { low, high } : undefined;
}

/**
 * One entry for each slot. A run of Node-RED whose clock was behind may cover slots that an earlier run has filled.
 * Those keep the earlier values, as a blend of the two was never measured.
 */
function entriesBySlot(pages: readonly Page[], probe: ShownProbe, from: number, to: number): SlotEntry[] {
  const bySlot = new Map<number, { entry: SlotEntry; run: number }>();
  const series = seriesOf(probe).reverse();
  let [run, lastSlot] = [0, -Infinity];
  for (const { beginsRun, start, reach, rows } of pages.toReversed()) {
    // Pages of release 1.1 don't say where a run begins, but a step back in time shows it.
    if (beginsRun || start < lastSlot) run++;
    lastSlot = start + reach;
    if (lastSlot < from || start > to) continue;
    for (const [key, correction] of series) {
      for (const measured of rows.get(key)?.entries(start) ?? []) {
        const { slot, count } = measured;
        const known = bySlot.get(slot);
        if (count === 0 || slot < from || slot > to || (known && known.run !== run)) continue;
        const entry = corrected(measured, correction);
        bySlot.set(slot, { entry: known ? merged(known.entry, entry) : entry, run });
      }
    }
  }
  return [...bySlot.values()].map(({ entry }) => entry).sort((a, b) => a.slot - b.slot);
}

/** Oldest first, with `slot` counted from 1970. A gap begins at each entry whose `count` is 0. */
export function curveOf(pages: readonly Page[], probe: ShownProbe, from: number, to: number): SlotEntry[] {
  const curve: SlotEntry[] = [];
  for (const entry of entriesBySlot(pages, probe, from, to)) {
    const next = (curve.at(-1)?.slot ?? Infinity) + 1;
    // A probe that is read every half hour leaves slots empty, and has no gap.
    if (next < entry.slot && !(entry.marks & JOINED)) curve.push({ ...entry, slot: next, count: 0 });
    curve.push(entry);
  }
  return curve;
}

/** Removes a probe's past, and returns the pages that changed. */
export function dropProbe(pages: readonly Page[], probe: ShownProbe): Page[] {
  const keys = seriesOf(probe).map(([key]) => key);
  const changed = pages.filter(({ rows }) => keys.some((key) => rows.has(key)));
  for (const { rows } of changed) for (const key of keys) rows.delete(key);
  return changed;
}

/** Makes the old probe's past, as it was last shown, the successor's. Returns the pages that changed. */
export function handOver(pages: readonly Page[], old: ShownProbe, successor: ShownProbe): Page[] {
  const correction = pages.find(({ rows }) => rows.has(keyOf(old)))?.rows.get(keyOf(old))?.correction;
  const series = seriesOf({ ...old, correction }).reverse();
  for (const { rows } of pages) {
    const inherited = new PageRow();
    for (const [key, needed] of series)
      for (const entry of rows.get(key)?.entries() ?? []) inherited.push(corrected(entry, needed));
    inherited.trim();
    if (inherited.length > 0) rows.set(inheritedKeyOf(successor), inherited);
  }
  return dropProbe(pages, old);
}
