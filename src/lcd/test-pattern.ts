// The frame that the dialog's test button shows, to check the wiring, the contrast and the character ROM.
import { ROMS } from './characters/roms';
import { GLYPH_SLOTS, type Frame } from './frame';
import type { Geometry } from './geometry';

const BLOCK = { character: '█', bitmap: new Array<number>(8).fill(0b11111) };
const BLOCK_SLOT = 0;

const ascii = (text: string): number[] => [...text].map((character) => character.charCodeAt(0));

/** Each ROM's name beside its own code for °, so that only the right one reads "°C". Solid blocks show the contrast. */
export function testPattern({ rows, columns }: Geometry): Frame {
  const labels = (['A00', 'A02'] as const).map((rom) => [
    ...ascii(`${rom} `),
    ROMS[rom].get('°') ?? 0x3f,
    ...ascii('C '),
  ]);
  const starts = rows === 1 ? [labels.flat()] : [...labels, ascii('Row 3 '), ascii('Row 4 ')];
  return {
    codes: starts
      .slice(0, rows)
      .map((start) => Array.from({ length: columns }, (_, column) => start[column] ?? BLOCK_SLOT)),
    glyphs: Array.from({ length: GLYPH_SLOTS }, (_, slot) => (slot === BLOCK_SLOT ? BLOCK : null)),
    backlight: true,
    cursor: null,
  };
}
