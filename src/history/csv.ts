// The history as a file for spreadsheets. The history node and the sidebar's download share this.
import type { Point } from '../api/history';
import type { ShownProbe } from './probe';

export type DecimalMark = 'point' | 'comma';

/** Spreadsheets that use a decimal comma expect semicolons between cells. */
const SEPARATORS: Record<DecimalMark, string> = { point: ',', comma: ';' };
/** Excel reads a file as UTF-8 only where it begins with this. */
const BYTE_ORDER_MARK = '\uFEFF';
const COLUMNS = ['name', 'id', 'time', 'utc', 'min', 'mean', 'max', 'unit', 'simulated'];

/** For a language tag such as "de-AT". */
export const decimalMarkOf = (language: string): DecimalMark =>
  new Intl.NumberFormat(language).format(0.5).includes(',') ? 'comma' : 'point';

export const csvHeader = (mark: DecimalMark): string => `${BYTE_ORDER_MARK}${COLUMNS.join(SEPARATORS[mark])}\r\n`;

/** Never with exactly three decimals: a spreadsheet that uses the other mark would read -18.125 as -18125. */
function numberCell(value: number | null, mark: DecimalMark): string {
  const text = `${value ?? ''}`.replace(/\.\d{3}$/, '$&0');
  return mark === 'comma' ? text.replace('.', ',') : text;
}

/** Text that a spreadsheet would run as a formula, or turn into a number, a date or a boolean. */
const NOT_TAKEN_FOR_TEXT = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]|^[\d\s.,:/%e+-]+$|^(true|false)$/i;
const PROBE_ID = /^[\da-f]{2}-[\da-f]{12}$/;

function textCell(text: string): string {
  if (PROBE_ID.test(text)) return `"${text}"`;
  return `"${(NOT_TAKEN_FOR_TEXT.test(text) ? `'${text}` : text).replaceAll('"', '""')}"`;
}

/** On this machine's clock, in the form that spreadsheets take for a time. */
function localTime(time: number): string {
  const shifted = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return shifted.toISOString().slice(0, 16).replace('T', ' ');
}

/**
 * The name comes first, where its quotes hold even if a spreadsheet splits at the other separator.
 * The row of a gap has no numbers.
 */
export function csvRows(
  { name, id, unit, simulated }: ShownProbe,
  points: readonly Point[],
  mark: DecimalMark = 'point',
): string {
  const probeCells = [textCell(name), textCell(id)];
  const rows = points.map(([time, ...values]) => {
    const numbers = values.map((value) => numberCell(value, mark));
    return [...probeCells, localTime(time), new Date(time).toISOString(), ...numbers, unit, simulated];
  });
  return rows.map((cells) => `${cells.join(SEPARATORS[mark])}\r\n`).join('');
}
