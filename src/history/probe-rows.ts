// What the pages hold of one probe: its extremes, its curve, and what it has inherited from a probe that it replaced.
// `pages` are newest first. Results are in Celsius, with the probe's correction applied.
import type { LinearCorrection } from '../registry/source';
import { DAY_SLOTS, isJoined, merged, PageRow, RESET, type Page, type SlotEntry } from './page';
import { keyOf, measuredBy, NO_CORRECTION, type ShownProbe } from './probe';

/** An inherited past has rows of its own, already corrected, so that the new probe's offset never shifts it. */
const INHERITED = ' inherited';
const THERMOSTAT = 'thermostat ';

/** The rows of the thermostats that follow a probe: their target in Celsius, and 1 for heating or -1 for cooling. */
export const thermostatKeysOf = (key: string): [target: string, output: string] => [
  `${THERMOSTAT}target ${key}`,
  `${THERMOSTAT}output ${key}`,
];

/** The keys of the probes that a page has readings of. */
export const probeKeysIn = ({ rows }: Page): string[] =>
  [...rows.keys()]
    .filter((key) => !key.startsWith(THERMOSTAT))
    .map((key) => (key.endsWith(INHERITED) ? key.slice(0, -INHERITED.length) : key));

/** The keys of a probe's rows, the newer first, each with the correction that its values still need. */
const seriesOf = (probe: ShownProbe): [key: string, correction: LinearCorrection][] => [
  [keyOf(probe), probe.correction ?? NO_CORRECTION],
  [keyOf(probe) + INHERITED, NO_CORRECTION],
];

function corrected(entry: SlotEntry, correction: LinearCorrection): SlotEntry {
  if (correction === NO_CORRECTION) return entry;
  const [gain, shift] = correction;
  const apply = (measured: number): number => measuredBy(NO_CORRECTION, measured * gain + shift);
  return { ...entry, low: apply(entry.low), mean: apply(entry.mean), high: apply(entry.high) };
}

/** A probe's entries on one page, oldest first, with the correction that it had then. `start` is added to their slots. */
export function entriesAsRecorded({ rows }: Page, key: string, start: number): SlotEntry[] {
  const [inherited, own] = [rows.get(key + INHERITED), rows.get(key)];
  const entries = own?.entries(start).map((entry) => corrected(entry, own.correction)) ?? [];
  return inherited ? [...inherited.entries(start), ...entries] : entries;
}

export interface Extremes {
  readonly low: number;
  readonly high: number;
}

/** Within a day either way: after a power cut the clock may be behind what is stored. */
const recentPages = (pages: readonly Page[], now: number): Page[] =>
  pages.filter(({ start, reach }) => start + reach >= now - DAY_SLOTS && start <= now + DAY_SLOTS);

/** What the probe itself last measured, with no correction. */
export function lastMeanOf(pages: readonly Page[], key: string, now: number): number | undefined {
  for (const { rows } of recentPages(pages, now)) {
    const last = rows
      .get(key)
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

/** Of the slots from `from` to `to`, as they were recorded. */
export function extremesBetween(pages: readonly Page[], key: string, from: number, to: number): Extremes {
  const entries = pages
    .filter(({ start, reach }) => start + reach >= from && start <= to)
    .flatMap((page) => entriesAsRecorded(page, key, page.start))
    .filter(({ slot, count }) => count > 0 && slot >= from && slot <= to);
  return {
    low: entries.reduce((least, { low }) => Math.min(least, low), Infinity),
    high: entries.reduce((most, { high }) => Math.max(most, high), -Infinity),
  };
}

/**
 * One entry for each slot, from the rows in `series`. A run of Node-RED whose clock was behind may cover slots that an
 * earlier run has filled. Those keep the earlier mean, as a blend was never measured, but the extremes count both.
 */
export function entriesBySlot(
  pages: readonly Page[],
  series: readonly [key: string, correction: LinearCorrection][],
  from: number,
  to: number,
): SlotEntry[] {
  const bySlot = new Map<number, { entry: SlotEntry; run: number }>();
  let [run, lastSlot] = [0, -Infinity];
  for (const { start, reach, rows } of pages.toReversed()) {
    // A restart within one slot is no step back in time: both runs have measured a part of that slot.
    if (start < lastSlot) run++;
    lastSlot = start + reach;
    if (lastSlot < from || start > to) continue;
    for (const [key, correction] of series) {
      for (const measured of rows.get(key)?.entries(start) ?? []) {
        const { slot, count } = measured;
        if (count === 0 || slot < from || slot > to) continue;
        const [known, entry] = [bySlot.get(slot), corrected(measured, correction)];
        if (!known) bySlot.set(slot, { entry, run });
        else if (known.run === run) known.entry = merged(known.entry, entry);
        else known.entry = { ...merged(known.entry, entry), mean: known.entry.mean };
      }
    }
  }
  return [...bySlot.values()].map(({ entry }) => entry).sort((a, b) => a.slot - b.slot);
}

/** Oldest first, with `slot` counted from 1970. A gap begins at each entry whose `count` is 0. */
export function curveOf(pages: readonly Page[], probe: ShownProbe, from: number, to: number): SlotEntry[] {
  const curve: SlotEntry[] = [];
  for (const entry of entriesBySlot(pages, seriesOf(probe).reverse(), from, to)) {
    const previous = curve.at(-1)?.slot ?? Infinity;
    if (previous + 1 < entry.slot && !isJoined(entry, previous)) curve.push({ ...entry, slot: previous + 1, count: 0 });
    curve.push(entry);
  }
  return curve;
}

/** Gives `newKey` the old probe's past, as it was recorded, in place of its own. Returns the pages that changed. */
export function handOver(pages: readonly Page[], oldKey: string, newKey: string): Page[] {
  const allKeys = [oldKey, newKey].flatMap((key) => [key, key + INHERITED, ...thermostatKeysOf(key)]);
  const changed = pages.filter(({ rows }) => allKeys.some((key) => rows.has(key)));
  for (const page of changed) {
    const { rows } = page;
    const inherited = new PageRow();
    for (const entry of entriesAsRecorded(page, oldKey, 0)) inherited.push(entry);
    inherited.trim();
    const thermostatRows = thermostatKeysOf(oldKey).map((key) => rows.get(key));
    for (const key of allKeys) rows.delete(key);
    if (inherited.length > 0) rows.set(newKey + INHERITED, inherited);
    thermostatKeysOf(newKey).forEach((key, index) => thermostatRows[index] && rows.set(key, thermostatRows[index]));
  }
  return changed;
}
