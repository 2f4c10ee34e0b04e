// The history as files for spreadsheets. The history node and the sidebar's download share this.
import type { DayRow, ExcursionRow, Point } from '../api/history';
import { dayAt, dayText, timeText } from './calendar';
import type { ShownProbe } from './probe';

export type DecimalMark = 'point' | 'comma';

/** Spreadsheets that use a decimal comma expect semicolons between cells. */
const SEPARATORS: Record<DecimalMark, string> = { point: ',', comma: ';' };
/** Excel reads a file as UTF-8 only where it begins with this. */
const BYTE_ORDER_MARK = '\uFEFF';
const COLUMNS = {
  csv: 'name id time utc min mean max unit simulated',
  days: 'name id date min mean max unit minutes_without_reading simulated',
  excursions: 'name id date kind start end minutes peak limit unit snoozed standing utc simulated',
};

export type CsvFormat = keyof typeof COLUMNS;

/** For a language tag such as "de-AT". */
export const decimalMarkOf = (language: string): DecimalMark =>
  new Intl.NumberFormat(language).format(0.5).includes(',') ? 'comma' : 'point';

const lineOf = (cells: readonly (string | number | boolean)[], mark: DecimalMark): string =>
  `${cells.join(SEPARATORS[mark])}\r\n`;

export const csvHeader = (format: CsvFormat, mark: DecimalMark): string =>
  BYTE_ORDER_MARK + lineOf(COLUMNS[format].split(' '), mark);

/** Such as "Freezer days 2027-03-20.csv", with the local date. */
export function csvFileName(about: string, format: CsvFormat, date: number): string {
  const name = about.replace(/[^\p{L}\p{N}-]+/gu, ' ').trim() || 'Probe';
  return `${name} ${format === 'csv' ? '' : `${format} `}${dayText(dayAt(date))}.csv`;
}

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
  const lines = points.map(([time, ...values]) => {
    const numbers = values.map((value) => numberCell(value, mark));
    return lineOf([...probeCells, timeText(time), new Date(time).toISOString(), ...numbers, unit, simulated], mark);
  });
  return lines.join('');
}

export function dayLines(
  { name, id, unit, simulated }: ShownProbe,
  rows: readonly DayRow[],
  mark: DecimalMark,
): string {
  const probeCells = [textCell(name), textCell(id)];
  const lines = rows.map(({ day, values, minutesWithoutReading }) => {
    const numbers = (values ?? [null, null, null]).map((value) => numberCell(value, mark));
    return lineOf([...probeCells, dayText(day), ...numbers, unit, minutesWithoutReading, simulated], mark);
  });
  return lines.join('');
}

/**
 * The start is there three times. LibreOffice takes only `date` for a date unless it is told otherwise, and `utc` is for
 * the night when the clocks go back, in which a local time is ambiguous.
 */
export function excursionLines(rows: readonly ExcursionRow[], mark: DecimalMark): string {
  const lines = rows.map(({ name, id, kind, start, end, minutes, peak, limit, unit, snoozed, simulated }) => {
    const times = [timeText(start), end === null ? '' : timeText(end)];
    const numbers = [minutes, peak, limit].map((value) => numberCell(value, mark));
    const rest = [unit, snoozed, end === null, new Date(start).toISOString(), simulated];
    return lineOf([textCell(name), textCell(id), dayText(dayAt(start)), kind, ...times, ...numbers, ...rest], mark);
  });
  return lines.join('');
}

/** The first row of a list of excursions that is not complete. */
export function droppedLine(until: number, mark: DecimalMark): string {
  const note = textCell(`Excursions up to ${timeText(until)} were dropped for lack of room`);
  const cells = [note, '', '', 'dropped', '', timeText(until)];
  return lineOf(
    COLUMNS.excursions.split(' ').map((_, index) => cells[index] ?? ''),
    mark,
  );
}
