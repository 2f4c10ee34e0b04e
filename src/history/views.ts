// A probe's past as a node shows it, in its unit: the week's curve, the days, the excursions, and its thermostats.
import type { DayRow, ExcursionRow, Point, ThermostatPoint } from '../api/history';
import { dayAt, startOfDay } from './calendar';
import { hasReadings, NO_READINGS, slotsOfDay, type DaySummary, type Present } from './day-summary';
import type { Excursion } from './excursion-log';
import { SLOT_MS, slotAt, type Page } from './page';
import { keyOf, NO_CORRECTION, shownBy, type ShownProbe } from './probe';
import { curveOf, entriesBySlot, thermostatKeysOf } from './probe-rows';

const MEAN_DECIMALS = 2;

/** A probe that has gone silent ends in a gap. */
export function weekCurve(pages: readonly Page[], probe: ShownProbe, from: number, present: Present): Point[] {
  const { now, joinedWithin } = present;
  const shown = shownBy(probe);
  const entries = curveOf(pages, probe, from, now);
  const last = entries.at(-1)?.slot ?? now;
  const gapAt = (slot: number): Point => [slot * SLOT_MS, null, null, null];
  const points = entries.map(({ slot, low, mean, high, count }): Point =>
    count > 0 ? [slot * SLOT_MS, shown(low), shown(mean), shown(high)] : gapAt(slot),
  );
  return now - last > Math.max(joinedWithin, 1) ? [...points, gapAt(last + 1)] : points;
}

/** Every day that the span touches, from the probe's first day with a reading up to today. */
export function dayRows(
  summaries: ReadonlyMap<number, DaySummary>,
  probe: ShownProbe,
  date: number,
  spanMs: number,
): DayRow[] {
  const shown = shownBy(probe);
  const shownMean = shownBy({ ...probe, decimals: Math.min(probe.decimals ?? Infinity, MEAN_DECIMALS) });
  const firstRead = Math.min(...[...summaries].flatMap(([day, summary]) => (hasReadings(summary) ? day : [])));
  const rows: DayRow[] = [];
  for (let day = Math.max(firstRead, dayAt(date - spanMs)), today = dayAt(date); day <= today; day++) {
    const summary = summaries.get(day) ?? NO_READINGS;
    const [from, to] = slotsOfDay(day);
    const missingSlots = Math.max(Math.min(to, slotAt(date) + 1) - from - summary.slots, 0);
    const min = shown(summary.low);
    const max = shown(summary.high);
    // The mean has fewer decimals, which must not take it outside the extremes.
    const mean = Math.min(Math.max(shownMean(summary.mean), min), max);
    const values = hasReadings(summary) ? ([min, mean, max] as const) : null;
    rows.push({ day, values, minutesWithoutReading: (missingSlots * SLOT_MS) / 60_000 });
  }
  return rows;
}

export const dayCurve = (rows: readonly DayRow[]): Point[] =>
  rows.map(({ day, values }) => [startOfDay(day), ...(values ?? ([null, null, null] as const))]);

export function thermostatCurve(
  pages: readonly Page[],
  probe: ShownProbe,
  from: number,
  to: number,
): ThermostatPoint[] {
  const shown = shownBy({ ...probe, decimals: undefined });
  const [targets = [], outputs = []] = thermostatKeysOf(keyOf(probe)).map((key) =>
    entriesBySlot(pages, [[key, NO_CORRECTION]], Math.floor(from), to),
  );
  const outputIn = new Map(outputs.map((entry) => [entry.slot, entry]));
  return targets.map(({ slot, low, high }) => {
    const { low: leastOutput = 0, high: mostOutput = 0 } = outputIn.get(slot) ?? {};
    return [slot * SLOT_MS, shown(low), shown(high), mostOutput > 0, leastOutput < 0];
  });
}

/** `probe` is the one in whose record it is now, if that is still read. The id stays that of the probe that measured. */
export function excursionRow(excursion: Excursion, probe: ShownProbe | undefined, date: number): ExcursionRow {
  const { kind, start, peak, limit, snoozed } = excursion;
  const { name, unit } = probe ?? excursion.probe;
  // Not rounded to the node's decimals, which could put a peak onto its limit.
  const shown = shownBy({ ...excursion.probe, unit });
  // A Pi that never learnt the time may have ended it by a clock that was behind.
  const end = excursion.end === null ? null : Math.max(excursion.end, start);
  const minutes = Math.max(Math.round(((end ?? date) - start) / 60_000), 1);
  const amounts = { peak: peak === null ? null : shown(peak), limit: limit === null ? null : shown(limit) };
  return { ...excursion.probe, name, unit, kind, start, end, minutes, ...amounts, snoozed };
}
