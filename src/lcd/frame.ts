// The frame: what the layout produces, the driver sends, and the editor draws.
/** Eight rows of five dots, the top row first and the leftmost dot in bit 4. */
export type Bitmap = readonly number[];

/** Counted from 0. */
export interface Cursor {
  readonly row: number;
  readonly column: number;
  readonly blink: boolean;
}

export interface Glyph {
  readonly character: string;
  readonly bitmap: Bitmap;
}

/** Red, green and blue, each 0 to 255. */
export type Color = readonly [number, number, number];

export const GLYPH_SLOTS = 8;

/** Everything that a display shows at one moment, in the controller's terms. */
export interface Frame {
  /** A character code for every cell, row by row. Codes below 8 are glyph slots. */
  readonly codes: readonly (readonly number[])[];
  /** What each slot must hold; null where the frame doesn't use it. */
  readonly glyphs: readonly (Glyph | null)[];
  /** Which of the `SPELLINGS` its Cyrillic and Greek have, if not the first. */
  readonly spelling?: number;
  readonly backlight: boolean;
  /** For a backlight that has colours. Unset is white. */
  readonly color?: Color;
  readonly cursor: Cursor | null;
}

export function darkFrame({ rows, columns }: { rows: number; columns: number }): Frame {
  const codes = Array.from({ length: rows }, () => new Array<number>(columns).fill(0x20));
  return { codes, glyphs: new Array<null>(GLYPH_SLOTS).fill(null), backlight: false, cursor: null };
}
