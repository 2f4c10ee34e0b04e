// A page holds about an hour of every probe, all from one run of Node-RED, and is stored as one file.
import { isRecord } from '../common/problem';
import { ENTRY_LENGTH, Row } from './row';
import { SLOT_MS } from './slots';

const VERSION = 1;

export interface Page {
  /** Pages are ordered by this, as dates may be wrong. */
  readonly serial: number;
  /** The slot that its entries count from, and how many more slots they reach over. */
  start: number;
  reach: number;
  /** By `keyOf` the probe. */
  readonly rows: Map<string, Row>;
}

const storedEntries = (row: Row): number[] =>
  row.entries().flatMap(({ slot, low, mean, high, count, marks }) => {
    const shortMean = Math.min(Math.max(Math.round(mean * 1000) / 1000, low), high);
    return [slot, low, shortMean, high, count, marks];
  });

export function textOfPage({ start, rows }: Page): string {
  const probes = [...rows].map(([key, row]) => [key, { correction: row.correction, entries: storedEntries(row) }]);
  return `${JSON.stringify({ version: VERSION, start: start * SLOT_MS, probes: Object.fromEntries(probes) as object })}\n`;
}

const areNumbers = (raw: unknown): raw is number[] => Array.isArray(raw) && raw.every(Number.isFinite);

function readRow(stored: unknown): Row | undefined {
  if (!isRecord(stored) || !areNumbers(stored.entries) || !areNumbers(stored.correction)) return undefined;
  const [gain = 0, shift] = stored.correction;
  if (gain <= 0 || shift === undefined || stored.entries.length % ENTRY_LENGTH !== 0) return undefined;
  const row = new Row(stored.entries, gain === 1 && shift === 0 ? undefined : [gain, shift]);
  for (let index = 0, earliest = 0; index < row.length; index++) {
    const { slot, low, high, count } = row.at(index);
    if (!Number.isInteger(slot) || slot < earliest || low > high || count < 0) return undefined;
    earliest = slot;
  }
  return row;
}

/** Undefined for what is damaged or of an unknown version. */
export function readPage(serial: number, stored: unknown): Page | undefined {
  if (!isRecord(stored) || stored.version !== VERSION || !isRecord(stored.probes)) return undefined;
  const start = typeof stored.start === 'number' ? stored.start / SLOT_MS : NaN;
  if (!Number.isSafeInteger(start)) return undefined;
  const page: Page = { serial, start, reach: 0, rows: new Map() };
  for (const [key, storedRow] of Object.entries(stored.probes)) {
    const row = readRow(storedRow);
    if (!row) return undefined;
    page.rows.set(key, row);
    page.reach = Math.max(page.reach, row.at(row.length - 1).slot || 0);
  }
  return page;
}
