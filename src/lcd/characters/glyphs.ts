// The built-in glyphs: the font's characters, its letters with one accent, bars, and small digits.
import type { Bitmap } from '../frame';
import { bitmapOf, drawn } from './font';

const RISING_BARS = '▁▂▃▄▅▆▇█';
const WIDENING_BARS = '▏▎▍▌▋▊▉';

const SUBSCRIPTS = '₀₁₂₃₄₅₆₇₈₉';
const SUPERSCRIPTS = '⁰¹²³⁴⁵⁶⁷⁸⁹';
const SMALL_DIGITS = [
  '###.. #.#.. #.#.. #.#.. ###..',
  '.#... ##... .#... .#... ###..',
  '##... ..#.. .#... #.... ###..',
  '##... ..#.. .#... ..#.. ##...',
  '#.#.. #.#.. ###.. ..#.. ..#..',
  '###.. #.... ##... ..#.. ##...',
  '.##.. #.... ###.. #.#.. ###..',
  '###.. ..#.. .#... .#... .#...',
  '###.. #.#.. ###.. #.#.. ###..',
  '###.. #.#.. ###.. ..#.. ##...',
];

const MARKS_ABOVE = new Map([
  ['\u0300', '.#... ..#..'], // grave
  ['\u0301', '...#. ..#..'], // acute
  ['\u0302', '..#.. .#.#.'], // circumflex
  ['\u0303', '.##.# #..#.'], // tilde
  ['\u0304', '.###. .....'], // macron
  ['\u0306', '#...# .###.'], // breve
  ['\u0307', '..#.. .....'], // dot
  ['\u0308', '.#.#. .....'], // diaeresis
  ['\u030a', '.###. .#.#.'], // ring
  ['\u030b', '.#..# #..#.'], // double acute
  ['\u030c', '.#.#. ..#..'], // caron
]);

const MARKS_BELOW = new Map([
  ['\u0323', 0b00100], // dot
  ['\u0326', 0b01000], // comma
  ['\u0327', 0b01100], // cedilla
  ['\u0328', 0b00011], // ogonek
]);

/** The six rows that fit under an accent. A tall letter loses the row it misses least. */
function underAccent(letter: string, rows: Bitmap): Bitmap {
  const isTall = rows[1] !== 0 || (rows[0] !== 0 && !'ij'.includes(letter));
  if (!isTall) return rows.slice(2);
  const body = rows.slice(0, 7);
  const repeated = body.findIndex((row, index) => row === body[index - 1]);
  return body.filter((_, index) => index !== (repeated < 0 ? 4 : repeated));
}

function accented(character: string): Bitmap | undefined {
  const [letter = '', mark = '', ...more] = character.normalize('NFD');
  const rows = /\p{L}/u.test(letter) && more.length === 0 ? drawn(letter) : undefined;
  if (!rows) return undefined;
  const [above, below] = [MARKS_ABOVE.get(mark), MARKS_BELOW.get(mark)];
  if (above !== undefined) return [...bitmapOf(above).slice(0, 2), ...underAccent(letter, rows)];
  return below === undefined ? undefined : [...rows.slice(0, 7), below];
}

function bar(character: string): Bitmap | undefined {
  const height = RISING_BARS.indexOf(character) + 1;
  if (height > 0) return Array.from({ length: 8 }, (_, row) => (row >= 8 - height ? 0b11111 : 0));
  const eighths = WIDENING_BARS.indexOf(character) + 1;
  if (eighths === 0) return undefined;
  // A cell is five dots wide, so some of the seven widths look the same.
  const dots = Math.round((eighths * 5) / 8);
  return new Array<number>(8).fill((0b11111 << (5 - dots)) & 0b11111);
}

function smallDigit(character: string): Bitmap | undefined {
  const above = SMALL_DIGITS[SUPERSCRIPTS.indexOf(character)];
  const below = SMALL_DIGITS[SUBSCRIPTS.indexOf(character)];
  if (above) return bitmapOf(above);
  return below ? bitmapOf(`..... ..... ..... ${below}`) : undefined;
}

export function builtInGlyph(character: string): Bitmap | undefined {
  const computed = character.length === 1 ? (bar(character) ?? smallDigit(character)) : undefined;
  return computed ?? drawn(character) ?? accented(character);
}
