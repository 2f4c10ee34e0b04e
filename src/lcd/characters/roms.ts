// The two character sets that HD44780 controllers are made with: A00 is Japanese, and A02 European.
export type Rom = 'A00' | 'A02';

function run(firstCharacter: number, firstCode: number, lastCode: number, except: number[] = []): [string, number][] {
  const codes = Array.from({ length: lastCode - firstCode + 1 }, (_, offset) => firstCode + offset);
  return codes
    .filter((code) => !except.includes(code))
    .map((code) => [String.fromCharCode(firstCharacter + code - firstCode), code]);
}

const listed = (characters: string, firstCode: number): [string, number][] =>
  [...characters].map((character, offset) => [character, firstCode + offset]);

/** The ROM's katakana are Unicode's half-width ones. They also stand in for the full-width ones, and for hiragana. */
function kana(): [string, number][] {
  const halfWidth = run(0xff61, 0xa1, 0xdf);
  const fullWidth = halfWidth.map(([character, code]): [string, number] => [character.normalize('NFKC'), code]);
  const hiragana = fullWidth
    .filter(([character]) => character >= 'ァ' && character <= 'ン')
    .map(([character, code]): [string, number] => [String.fromCharCode(character.charCodeAt(0) - 0x60), code]);
  return [...hiragana, ...fullWidth, ...halfWidth];
}

const GREEK_MU = '\u03bc';
const MICRO_SIGN = '\u00b5';

/** The character code of each character that a ROM has. */
export const ROMS: Record<Rom, ReadonlyMap<string, number>> = {
  A00: new Map([
    ...run(0x20, 0x20, 0x7d, [0x5c]),
    ...kana(),
    ...listed('千万円', 0xfa),
    ...Object.entries({ α: 0xe0, β: 0xe2, ε: 0xe3, σ: 0xe5, ρ: 0xe6, '√': 0xe8, θ: 0xf2, '∞': 0xf3 }),
    ...Object.entries({ '¥': 0x5c, '→': 0x7e, '←': 0x7f, '°': 0xdf, '÷': 0xfd, '█': 0xff }),
    ...Object.entries({ ä: 0xe1, ß: 0xe2, ñ: 0xee, ö: 0xef, ü: 0xf5 }),
    ...Object.entries({ [GREEK_MU]: 0xe4, [MICRO_SIGN]: 0xe4, Ω: 0xf4, Σ: 0xf6, π: 0xf7 }),
  ]),
  A02: new Map([
    ...run(0x20, 0x20, 0x7e),
    ...run(0xa1, 0xa1, 0xff, [0xa8, 0xac, 0xad, 0xaf, 0xb4, 0xb8, 0xd8]),
    ...listed('▶◀“”⏫⏬●↲↑↓→←≤≥▲▼', 0x10),
    ...listed('БДЖЗИЙЛПУЦЧШЩЪЫЭα♪ГπΣσ♬τ🔔ΘΩδ∞♥ε∩', 0x80),
    ...Object.entries({ '⌂': 0x7f, Ю: 0xac, Я: 0xad, [GREEK_MU]: 0xb5, ω: 0xb8, Ф: 0xd8 }),
  ]),
};
