// The options on a message that are more than a word or a number.
import { fieldProblem, isBlank, trueOrFalse, wholeNumber, type Kind } from '../../common/fields';
import { isRecord, quote } from '../../common/problem';
import { firstCells } from '../characters/cells';
import type { Bitmap, Cursor } from '../frame';
import type { Geometry } from '../geometry';
import { MAX_GLYPHS } from './content';

export function cursorOn({ rows, columns }: Geometry): Kind<Cursor | null> {
  return {
    takes: `false, or {line, column, blink} with line from 1 to ${rows} and column from 1 to ${columns}`,
    read(raw) {
      if (!isRecord(raw)) return trueOrFalse.read(raw) === false ? null : undefined;
      const line = wholeNumber(1, rows).read(raw.line ?? 1);
      const column = wholeNumber(1, columns).read(raw.column ?? 1);
      const blink = isBlank(raw.blink) ? false : trueOrFalse.read(raw.blink);
      return line && column && blink !== undefined ? { row: line - 1, column: column - 1, blink } : undefined;
    },
  };
}

function dotRow(raw: unknown): number | undefined {
  const isDrawn = typeof raw === 'string' && /^[01.#]{5}$/.test(raw);
  return isDrawn ? parseInt(raw.replaceAll('.', '0').replaceAll('#', '1'), 2) : wholeNumber(0, 31).read(raw);
}

function glyphEntry([key, rows]: [string, unknown]): [string, Bitmap] {
  const [character, surplus] = firstCells(key, 2);
  if (character === undefined || surplus !== undefined) {
    throw fieldProblem('msg.glyphs', `takes one character as each key, not ${quote(key)}.`);
  }
  const bitmap = Array.isArray(rows) && rows.length === 8 ? rows.flatMap((row) => dotRow(row) ?? []) : [];
  if (bitmap.length === 8) return [character, bitmap];
  throw fieldProblem(
    'msg.glyphs',
    `takes eight rows for ${quote(key)}, each a number from 0 to 31 or five dots such as ".#.#.".`,
  );
}

export const glyphTable: Kind<Map<string, Bitmap>> = {
  takes: `up to ${MAX_GLYPHS} characters with eight rows each, such as {"♥": [0, 10, 31, 31, 14, 4, 0, 0]}`,
  read(raw) {
    const entries = isRecord(raw) ? Object.entries(raw) : undefined;
    return entries && entries.length <= MAX_GLYPHS ? new Map(entries.map(glyphEntry)) : undefined;
  },
};
