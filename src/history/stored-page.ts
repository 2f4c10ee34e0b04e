// A page's stored form.
import * as v from 'valibot';
import { isRecord } from '../common/problem';
import { readerOf } from '../storage/state-file';
import type { StoredForm } from './numbered-files';
import { ENTRY_LENGTH, PageRow, SLOT_MS, type Page } from './page';

interface StoredRow {
  /** The gain and the shift. */
  correction: [number, number];
  /** Six numbers for each `SlotEntry`. */
  entries: number[];
}

const areNumbers = (raw: unknown): raw is number[] => Array.isArray(raw) && raw.every(Number.isFinite);

/** Checked by hand, as a day of rows is read at once, and a schema for each would hold up the start. */
function isStoredRow(raw: unknown): boolean {
  if (!isRecord(raw)) return false;
  const { correction, entries } = raw;
  const step = ENTRY_LENGTH;
  if (!areNumbers(correction) || correction.length !== 2 || (correction[0] ?? 0) <= 0) return false;
  if (!areNumbers(entries) || entries.length % step !== 0) return false;
  for (let at = 0, earliest = 0; at < entries.length; at += step) {
    const slot = entries[at] ?? NaN;
    const low = entries[at + 1] ?? NaN;
    const high = entries[at + 3] ?? NaN;
    const count = entries[at + 4] ?? NaN;
    if (!Number.isInteger(slot) || slot < earliest || low > high || count < 0) return false;
    earliest = slot;
  }
  return true;
}

const storedPage = v.object({
  version: v.literal(1),
  /** The date of the first slot. */
  start: v.pipe(
    v.number(),
    v.check((date) => Number.isSafeInteger(date / SLOT_MS)),
  ),
  probes: v.custom<Record<string, StoredRow>>((raw) => isRecord(raw) && Object.values(raw).every(isStoredRow)),
});
const readStoredPage = readerOf(storedPage);

const storedEntries = (row: PageRow): number[] =>
  row.entries().flatMap(({ slot, low, mean, high, count, marks }) => {
    const shortMean = Math.min(Math.max(Math.round(mean * 1000) / 1000, low), high);
    return [slot, low, shortMean, high, count, marks];
  });

function writePage({ start, rows }: Page): v.InferInput<typeof storedPage> {
  return {
    version: 1,
    start: start * SLOT_MS,
    probes: Object.fromEntries(
      [...rows].map(([key, row]) => [key, { correction: [...row.correction], entries: storedEntries(row) }]),
    ),
  };
}

/** Undefined for what is damaged or of an unknown version. */
function readPage(serial: number, raw: unknown): Page | undefined {
  const stored = readStoredPage(raw);
  if (!stored) return undefined;
  const page: Page = { serial, start: stored.start / SLOT_MS, reach: 0, rows: new Map() };
  for (const [key, { entries, correction }] of Object.entries(stored.probes)) {
    // Most probes have no correction, and share one constant in place of a list for each row.
    const row = new PageRow(entries, correction[0] === 1 && correction[1] === 0 ? undefined : correction);
    page.rows.set(key, row);
    page.reach = Math.max(page.reach, row.at(row.length - 1).slot || 0);
  }
  return page;
}

export const PAGE_FORM: StoredForm<Page> = { subfolder: 'history', read: readPage, write: writePage };
