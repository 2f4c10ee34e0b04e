import type { Point } from '../api/history';
import type { ShownProbe } from './probe';

/** Excel reads a file as UTF-8 only where it begins with this. */
export const CSV_HEADER = '\uFEFFname,id,time,utc,min,mean,max,unit,simulated\r\n';

/** A spreadsheet would run the first kind as a formula, and turn the second into a number or a date. */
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

/** The name comes first, where its quotes hold even in a spreadsheet that splits at semicolons. A gap has no numbers. */
export function csvRows({ name, id, unit, simulated }: ShownProbe, points: readonly Point[]): string {
  const who = `${textCell(name)},${textCell(id)}`;
  const rows = points.map(([time, ...values]) =>
    [who, localTime(time), new Date(time).toISOString(), ...values, unit, simulated].join(','),
  );
  return rows.map((row) => `${row}\r\n`).join('');
}
