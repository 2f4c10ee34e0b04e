// Stand-ins for characters that a display lacks: letters of the same shape, plain forms, and Latin spellings.

export type Rows = readonly (readonly string[])[];

const pairs = (from: string, to: string): [string, string][] =>
  [...from].map((letter, index) => [letter, to.charAt(index)]);

const SHAPES = new Map([
  ...pairs('АВЕКМНОРСТХІЇЈЅЁӘӨҮ', 'ABEKMHOPCTXIÏJSËƏΘY'),
  ...pairs('аеорсухіїјѕёәћһү', 'aeopcyxiïjsëəħhγ'),
  ...pairs('ΑΒΓΕΖΗΙΚΜΝΟΠΡΤΥΦΧ', 'ABГEZHIKMNOПPTYФX'),
  ...pairs('κ\u03bcνο', 'к\u00b5vo'),
]);

/** Each letter becomes exactly one Latin letter, so that no column moves. Cyrillic is mostly as in ISO 9. */
const LATIN = new Map([
  ...pairs('абвгдеёжзийклмнопрстуфхцчшщъыьэюя', 'abvgdeëžzijklmnoprstufhcčšŝ"y\'èûâ'),
  ...pairs('ґєіїђјљњћџѕўәғқңөұүһ', 'gêiïđjlnćdzŭägqnöuüh'),
  ...pairs('αβγδεζηθικλμνξοπρσςτυφχψω', 'avgdezitiklmnxoprsstyfhpo'),
  ...pairs('աբգդեզէըթժիլխծկհձղճմյնշոչպջռսվտրցւփքօֆ', 'abgdezeëtžilxckhjġčmynšočpjrsvtrcwpkof'),
  ...pairs('აბგდევზთიკლმნოპჟრსტუფქღყშჩცძწჭხჯჰ', 'abgdevztiklmnopžrstupkġqščczcčxjh'),
  ...pairs('אבגדהוזחטיךכלםמןנסעףפץצקרשת', "abgdhvzhtykklmmnns'fpccqršt"),
  ...pairs('ءابةتثجحخدذرزسشصضطظعغفقكلمنهوىيپچژکگی', "'abattjhxddrzsšsdtz'ġfqklmnhwaypčžkgy"),
  ...pairs('٠١٢٣٤٥٦٧٨٩۰۱۲۳۴۵۶۷۸۹', '01234567890123456789'),
]);

/** The character that looks the same and lends its dots, such as Latin A for Cyrillic А; or else this one itself. */
export const shapeOf = (character: string): string => SHAPES.get(character) ?? character;

const withoutMarks = (cell: string): string => cell.normalize('NFD').charAt(0);

export function inLatin(cell: string): string {
  const small = cell.toLowerCase();
  const latin = LATIN.get(small) ?? LATIN.get(withoutMarks(small));
  return latin === undefined ? cell : small === cell ? latin : latin.toUpperCase();
}

/** Capitals need fewer glyphs: more of them have a Latin shape or are in the ROM, and Greek ones carry no accents. */
const inCapitals = (cell: string): string => (cell < '\u0400' ? (plainFormOf(cell) ?? cell) : cell).toUpperCase();

/**
 * Ways to write Greek and Cyrillic, each needing fewer glyphs than the one before. The whole screen uses the same one,
 * as a mix would be unreadable.
 */
export const SPELLINGS = [(cell: string): string => cell, inCapitals, inLatin];

const isGreekOrCyrillic = (cell = ''): boolean => cell >= '\u0386' && cell < '\u0500';

/** `isKept` says whether a letter stays as it is; one that stands alone may be a symbol, such as Ω. */
export function respelled(rows: Rows, spelling: number, isKept: (cell: string, isAlone: boolean) => boolean): Rows {
  const respell = SPELLINGS[spelling];
  if (!respell || spelling === 0) return rows;
  return rows.map((row) =>
    row.map((cell, at) => {
      const isAlone = !isGreekOrCyrillic(row[at - 1]) && !isGreekOrCyrillic(row[at + 1]);
      return isGreekOrCyrillic(cell) && !isKept(cell, isAlone) ? respell(cell) : cell;
    }),
  );
}

// Characters that Unicode doesn't decompose, by the plain character that reads most like them.
const LOOK_ALIKES: Record<string, string> = {
  o: 'ø',
  O: 'Ø',
  d: 'đð',
  D: 'ĐÐ',
  l: 'łŀ',
  L: 'ŁĿ',
  h: 'ħ',
  H: 'Ħ',
  t: 'ŧ',
  T: 'Ŧ',
  n: 'ŋ',
  N: 'Ŋ',
  i: 'ı',
  x: '×',
  '-': '‐‑‒–—―−',
  "'": '‘’‚′´',
  '"': '“”„″«»',
  '°': 'º˚',
};

const PLAIN = new Map(
  Object.entries(LOOK_ALIKES).flatMap(([plain, others]) => [...others].map((each) => [each, plain])),
);

// Superscripts have no plain form: "10²" must not become "102".
const FULL_WIDTH_OR_SUBSCRIPT = /^[\uff01-\uff5e₀-₉]$/;

/** The character without its accents, or its nearest plain relative. Emoji and the like have none. */
export function plainFormOf(character: string): string | undefined {
  const listed = PLAIN.get(character);
  if (listed) return listed;
  // Only accents are dropped: a keycap emoji is a digit with an enclosing mark, and must not pass for the digit.
  const bare = character.normalize('NFD').replace(/[\u0300-\u0337\u0339-\u036f]/g, '');
  const plain = FULL_WIDTH_OR_SUBSCRIPT.test(bare) ? bare.normalize('NFKC') : bare;
  return plain !== character && plain.length === 1 ? (PLAIN.get(plain) ?? plain) : undefined;
}

/** Text as a reader takes it in: without case, accents or extra spaces, and with look-alike letters as one. */
export function lookOf(cells: readonly string[]): string {
  const plain = cells.map((cell) => (cell < '\x80' ? cell : (plainFormOf(shapeOf(cell)) ?? shapeOf(cell))));
  return plain.join('').toLowerCase().replace(/ +/g, ' ').trim();
}
