// From text to cells: one user-perceived character each, and nothing that the controller could take for a command.

// Latin, Greek, punctuation, the euro, arrows, bars and symbols: these never join the character before them.
const SIMPLE = /^[ -~\u00a1-\u00ac\u00ae-\u02ff\u0391-\u03c9\u2010-\u2027\u20ac\u2190-\u21ff\u2500-\u27bf]+$/;
const PRESENTATION_HINTS = /\ufe0e|\ufe0f|\u200c|\u200d$/g;
const SPELLED_OUT = new Map([
  ['℃', ['°', 'C']],
  ['℉', ['°', 'F']],
]);
// Many tutorials write the degree sign as \xDF, its code in ROM A00. From a script that arrives as ß, and from an
// Inject node as it was typed.
const DEGREE_CODE = /\\x[dD][fF]|\\337|(?<=\d ?)ß|(?<![A-Za-zÀ-ÿ])ß(?=[CF]\b)/y;
// A Template node escapes these for HTML, unless its placeholders have three braces.
const HTML_ESCAPES = new Map([
  ['&amp;', '&'],
  ['&lt;', '<'],
  ['&gt;', '>'],
  ['&quot;', '"'],
  ['&#39;', "'"],
  ['&#x2F;', '/'],
  ['&#x60;', '`'],
  ['&#x3D;', '='],
]);
// The ROM has the marks of a voiced kana as characters of their own.
const VOICING = new Map([
  ['\u3099', '\uff9e'],
  ['\u309a', '\uff9f'],
]);
// The most code units in a cell, more than any emoji has. Normalising endless accents would take quadratic time.
const MAX_CELL = 32;

// Intl.Segmenter is not used: its first use blocks the runtime for 20 ms on a PC, and each of its steps takes time in
// proportion to the whole string.
const SPACE = String.raw`\r\n|[^\S\ufeff]`;
// A terminal's colours and other controls, its window titles and links, and its choice of character set.
const ESCAPE = String.raw`(?:\x1b\[|\x9b)[0-?]*[ -\/]*[@-~]|\x1b\][^\x07\x1b]*(?:\x07|\x1b\\)|\x1b[ -\/]+[0-~]`;
const INVISIBLE = String.raw`(?:${ESCAPE}|(?![\t-\r])[\p{Cc}\p{Cf}\p{Default_Ignorable_Code_Point}])+`;
const FLAG = String.raw`\p{Regional_Indicator}{2}`;
// Accents, skin tones, the parts of a Hangul syllable, the tags of a region's flag, and joined emoji.
const ATTACHED = String.raw`[\p{M}\p{Emoji_Modifier}\u200c\u1160-\u11ff\u{e0020}-\u{e007f}]|\u200d\p{Extended_Pictographic}?`;

// This pattern is made on first use, as it loads Unicode tables.
let tokens: RegExp | undefined;

function spelledOut(cell: string): string[] {
  const [kana = '', mark = ''] = cell.normalize('NFD');
  const voicing = VOICING.get(mark);
  return voicing ? [kana, voicing] : (SPELLED_OUT.get(cell) ?? [cell]);
}

/** The cells of whatever begins at `start`, and how many code units that is. */
function nextCells(text: string, start: number): { cells: string[]; length: number } {
  if (text[start] === '&') {
    for (const [escape, character] of HTML_ESCAPES) {
      if (text.startsWith(escape, start)) return { cells: [character], length: escape.length };
    }
  }
  DEGREE_CODE.lastIndex = start;
  if (DEGREE_CODE.test(text)) return { cells: ['°'], length: DEGREE_CODE.lastIndex - start };
  if (SIMPLE.test(text.slice(start, start + 2))) return { cells: [text.charAt(start)], length: 1 };
  tokens ??= new RegExp(`(${SPACE})|(${INVISIBLE})|(?:${FLAG}|[^])(?:${ATTACHED})*`, 'uy');
  tokens.lastIndex = start;
  const [token = text.slice(start), space, invisible] = tokens.exec(text) ?? [];
  if (space || invisible) return { cells: space ? [' '] : [], length: token.length };
  const cell = token.slice(0, MAX_CELL).replace(PRESENTATION_HINTS, '').normalize('NFC');
  return { cells: spelledOut(cell), length: token.length };
}

/** Text that is split into cells only as far as somebody looks, so a huge payload costs what the display shows of it. */
export class Cells {
  private readonly known: string[] = [];
  private consumed = 0;

  constructor(readonly text: string) {}

  /** The cells from `start` up to `end`, or fewer where the text ends first. */
  slice(start: number, end: number): string[] {
    while (this.known.length < end && this.consumed < this.text.length) {
      const { cells, length } = nextCells(this.text, this.consumed);
      this.known.push(...cells);
      this.consumed += length;
    }
    return this.known.slice(start, end);
  }

  /** The number of cells, or `limit` if there are more. */
  countUpTo(limit: number): number {
    this.slice(limit, limit);
    return Math.min(this.known.length, limit);
  }
}

export const firstCells = (text: string, count: number): string[] => new Cells(text).slice(0, count);
