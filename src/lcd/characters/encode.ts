// From cells to character codes: the ROM, else one of eight glyph slots, else a plain form, else a question mark.
import { GLYPH_SLOTS, type Bitmap, type Frame, type Glyph } from '../frame';
import { inLatin, plainFormOf, respelled, shapeOf, SPELLINGS, type Rows } from './alphabets';
import { builtInGlyph } from './glyphs';
import { ROMS, type Rom } from './roms';

const QUESTION_MARK = 0x3f;

const codeIn = (rom: Rom, character: string): number | undefined =>
  ROMS[rom].get(character) ?? ROMS[rom].get(shapeOf(character));

const plainCodeIn = (rom: Rom, character: string): number | undefined =>
  codeIn(rom, character) ?? codeIn(rom, plainFormOf(shapeOf(character)) ?? '');

/** `needed` counts the glyphs that have no plain form in the ROM. They come first where the slots are too few. */
function glyphsFor(cells: Rows, rom: Rom, given: ReadonlyMap<string, Bitmap>): { wanted: Glyph[]; needed: number } {
  const wanted: Glyph[] = [];
  for (const character of new Set(cells.flat().filter((cell) => given.has(cell) || !ROMS[rom].has(cell)))) {
    const bitmap = given.get(character) ?? (codeIn(rom, character) === undefined && builtInGlyph(character));
    if (bitmap) wanted.push({ character, bitmap });
  }
  const needy = wanted.filter(({ character }) => plainCodeIn(rom, character) === undefined);
  const inOrder = wanted.length > GLYPH_SLOTS ? [...new Set([...needy, ...wanted])] : wanted;
  return { wanted: inOrder.slice(0, GLYPH_SLOTS), needed: needy.length };
}

/** Glyphs stay in the slots they had, so that they need not be sent again. */
function allot(glyphs: Glyph[], before: Frame['glyphs']): (Glyph | null)[] {
  const slots = Array.from(
    { length: GLYPH_SLOTS },
    (_, slot) => glyphs.find(({ character }) => character === before[slot]?.character) ?? null,
  );
  for (const glyph of glyphs) if (!slots.includes(glyph)) slots[slots.indexOf(null)] = glyph;
  return slots;
}

/** Takes the first of the `SPELLINGS`, from `spelling` on, for which the slots are enough. */
export function encode(
  written: Rows,
  rom: Rom,
  given: ReadonlyMap<string, Bitmap>,
  slotsBefore: Frame['glyphs'] = [],
  spelling = 0,
): Pick<Frame, 'codes' | 'glyphs' | 'spelling'> {
  const cells = respelled(written, spelling, (cell, isAlone) => given.has(cell) || (isAlone && ROMS[rom].has(cell)));
  const { wanted, needed } = glyphsFor(cells, rom, given);
  if (needed > GLYPH_SLOTS && spelling < SPELLINGS.length - 1)
    return encode(written, rom, given, slotsBefore, spelling + 1);

  const glyphs = allot(wanted, slotsBefore);
  const slots = new Map(wanted.map((glyph) => [glyph.character, glyphs.indexOf(glyph)]));
  const codeOf = (cell: string): number =>
    slots.get(cell) ?? plainCodeIn(rom, cell) ?? plainCodeIn(rom, inLatin(cell)) ?? QUESTION_MARK;
  return { codes: cells.map((row) => row.map(codeOf)), glyphs, ...(spelling > 0 && { spelling }) };
}
