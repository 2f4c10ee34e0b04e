// From a payload to the text of each row.
import { textOfBytes } from '../../common/bytes';
import { deviceAdvice } from '../../common/observations';
import { isRecord, Problem, quote } from '../../common/problem';
import { Cells } from '../characters/cells';
import { wrap } from '../layout/text-rows';

const MAX_TEXT_BYTES = 64 * 1024;
const ROW_BREAK = /\r\n|\n\r(?!\n)|[\r\n\u0085\u2028\u2029]|\\n/;

type Rows = (string | null)[];

function badPayload(what: string, moreAdvice = ''): Problem {
  const advice = 'Send text, a number, a list of rows, or {line1: "…", line2: "…"} in msg.payload.';
  return new Problem('BAD_PAYLOAD', 'bad payload', `The display can't show ${what}. ${advice}${moreAdvice}`);
}

function tooLarge(): Problem {
  return new Problem(
    'PAYLOAD_TOO_LARGE',
    'payload too large',
    'The text in msg.payload is over 64 KiB. Send only what is to be shown.',
  );
}

function checkSize(text: string): void {
  // A code unit is one to three bytes, so only a middling length needs counting.
  if (text.length * 3 <= MAX_TEXT_BYTES) return;
  if (text.length > MAX_TEXT_BYTES || new TextEncoder().encode(text).length > MAX_TEXT_BYTES) throw tooLarge();
}

function textOf(value: unknown, where: string): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean' || typeof value === 'bigint' || Number.isFinite(value)) return String(value);
  if (!(value instanceof Uint8Array)) throw badPayload(`${quote(value)} as ${where}`);
  if (value.length > MAX_TEXT_BYTES) throw tooLarge();
  const text = textOfBytes(value);
  if (text === undefined) throw badPayload('bytes that are not UTF-8 or UTF-16 text');
  return text;
}

const rowOf = (value: unknown): string | null =>
  value === null || value === undefined ? null : textOf(value, 'a row');

const isRowObject = (payload: unknown): boolean =>
  isRecord(payload) && [1, 2, 3, 4].some((row) => `line${row}` in payload);

/** The payload itself says which text goes on which row. */
export const placesOwnRows = (payload: unknown): boolean =>
  Array.isArray(payload) ? payload.length > 1 : isRowObject(payload);

function listedRows(payload: unknown[] | Record<string, unknown>, count: number, line: number): Rows {
  if (Array.isArray(payload)) return Array.from(payload.slice(0, count), rowOf);
  if (!isRowObject(payload)) throw badPayload('an object that has no line1 to line4', deviceAdvice(payload));
  if (line > 0) return [rowOf(payload[`line${line}`] ?? payload.line1)];
  return Array.from({ length: count }, (_, index) => rowOf(payload[`line${index + 1}`]));
}

function givenRows(payload: unknown, count: number, line: number): Rows {
  if (Array.isArray(payload) || (isRecord(payload) && !(payload instanceof Uint8Array))) {
    const rows = listedRows(payload, count, line);
    checkSize(rows.join(''));
    return rows;
  }
  const text = textOf(payload, 'a payload');
  checkSize(text);
  return text.split(ROW_BREAK, count);
}

/** Each text flows into the rows below it, unless some rows are to be left alone. */
function wrapRows(rows: Rows, count: number, columns: number): Rows {
  const room = rows.includes(null) ? 1 : count;
  return rows.flatMap((text) =>
    text === null ? null : wrap(new Cells(text), columns, room).map((row) => row.join('')),
  );
}

/** One entry per row of the display; null for a row that the payload leaves alone. */
export function rowsOf(payload: unknown, line: number, wraps: boolean, size: { rows: number; columns: number }): Rows {
  const count = line > 0 ? 1 : size.rows;
  const given = givenRows(payload, count, line);
  const texts = wraps ? wrapRows(given, count, size.columns) : given;
  const filled = Array.from({ length: count }, (_, index) => (index < texts.length ? (texts[index] ?? null) : ''));
  return line === 0
    ? filled
    : Array.from({ length: size.rows }, (_, row) => (row === line - 1 ? (filled[0] ?? null) : null));
}
