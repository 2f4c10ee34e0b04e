// Fits text into rows: aligned, wrapped or scrolling.
import type { Cells } from '../characters/cells';

export type Align = 'left' | 'center' | 'right';

const SCROLL_PAUSE_MS = 1000;
const SCROLL_STEP_MS = 350;
const SCROLL_GAP = 3;

export const spaces = (count: number): string[] => new Array<string>(Math.max(0, count)).fill(' ');

/** Exactly `columns` cells: padded, so that nothing old shows through, or cut. */
export function fit(cells: readonly string[], columns: number, align: Align): string[] {
  const spare = Math.max(0, columns - cells.length);
  const before = { left: 0, center: Math.floor(spare / 2), right: spare }[align];
  return [...spaces(before), ...cells.slice(0, columns), ...spaces(spare - before)];
}

export function trimEnd(cells: readonly string[]): string[] {
  return cells.slice(0, cells.findLastIndex((cell) => cell !== ' ') + 1);
}

/** At least one row and at most `rows`, broken at spaces. A word that is longer than a row is split. */
export function wrap(text: Cells, columns: number, rows: number): string[][] {
  const wrapped: string[][] = [];
  let start = 0;
  do {
    const ahead = text.slice(start, start + columns + 1);
    const lastSpace = ahead.lastIndexOf(' ');
    const length = ahead.length > columns && lastSpace > 0 ? lastSpace : columns;
    wrapped.push(trimEnd(ahead.slice(0, length)));
    start += length;
    while (text.slice(start, start + 1)[0] === ' ') start++;
  } while (wrapped.length < rows && text.countUpTo(start + 1) > start);
  return wrapped;
}

/** The part of a marquee that shows after `elapsedMs`, and when, on the same scale, it next moves. */
export function scroll(text: Cells, columns: number, elapsedMs: number): { cells: string[]; movesAtMs: number } {
  const steps = Math.max(0, Math.floor((elapsedMs - SCROLL_PAUSE_MS) / SCROLL_STEP_MS + 1));
  // Until the end comes into view, the length doesn't matter and isn't looked for.
  const offset = steps % (text.countUpTo(steps + columns) + SCROLL_GAP);
  const head = text.slice(offset, offset + columns);
  const gap = spaces(SCROLL_GAP - (offset - text.countUpTo(offset)));
  const cells = [...head, ...gap, ...text.slice(0, columns)].slice(0, columns);
  return { cells, movesAtMs: SCROLL_PAUSE_MS + steps * SCROLL_STEP_MS };
}
