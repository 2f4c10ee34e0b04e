// From characters to the codes and glyphs of either ROM.
const assert = require('node:assert/strict');
const { Board } = require('../support/board');
const lib = require('../support/lib');
const { fc, holds } = require('../support/seeded');

const { firstCells } = lib('lcd/characters/cells');
const { builtInGlyph } = lib('lcd/characters/glyphs');

const GLYPH = 'glyph';
const HEART = [0, 10, 31, 31, 14, 4, 0, 0];

/** The codes before the closing bar, which shows that no cell was gained or lost. */
function codesOf(text, rom) {
  const [row] = new Board({}, { rom }).send({ payload: `${text}|` }).frame.codes;
  return row.slice(0, row.indexOf(0x7c)).map((code) => (code < 8 ? GLYPH : code));
}

describe('characters', () => {
  for (const [text, a00, a02] of [
    ['°C', [0xdf, 0x43], [0xb0, 0x43]],
    ['℃', [0xdf, 0x43], [0xb0, 0x43]],
    ['\u00b5\u03bc\u2126', [0xe4, 0xe4, 0xf4], [0xb5, 0xb5, 0x9a]],
    ['üu\u0308', [0xf5, 0xf5], [0xfc, 0xfc]],
    ['æøåØ', [GLYPH, GLYPH, GLYPH, GLYPH], [0xe6, 0xf8, 0xe5, GLYPH]],
    ['\\~', [GLYPH, GLYPH], [0x5c, 0x7e]],
    ['→←█', [0x7e, 0x7f, 0xff], [0x1a, 0x1b, GLYPH]],
    ['ｱｶﾞ', [0xb1, 0xb6, 0xde], [0x3f, 0x3f, 0x3f]],
    ['😀👨‍👩‍👧🇳🇴1️⃣漢', Array(5).fill(0x3f), Array(5).fill(0x3f)],
    ['ệ–’\u00a0\ufeff', [0x65, 0x2d, 0x27, 0x20], [0x65, 0x2d, 0x27, 0x20]],
    ['≠', [0x3f], [0x3f]],
  ]) {
    it(`${JSON.stringify(text)} takes the right cells on either ROM`, () =>
      assert.deepEqual([codesOf(text, 'A00'), codesOf(text, 'A02')], [a00, a02]));
  }

  it('of European Latin alphabets each have dots of their own', () => {
    const small = 'áàâäãåāăąæçćĉċčďđéèêëēėęěəğĝġģĥħíìîïīįĳĵķĺļľłŀńņňñŋóòôöõőøœŕřśŝşšșťţțŧþúùûüūŭůűųŵẁẃẅýÿŷỳźżž';
    const all = [...small, ...small.toUpperCase(), ...'ðıİßẞ€\\~←→↑↓▁▂▃▄▅▆▇█'];
    const dots = all.map((character) => builtInGlyph(character) ?? assert.fail(`${character} has no glyph`));
    for (const bitmap of dots) assert.ok(bitmap.length === 8 && bitmap.every((row) => row >= 0 && row < 32));
    assert.deepEqual(
      all.filter((_, index) => dots.findIndex((other) => `${other}` === `${dots[index]}`) !== index),
      [],
    );
  });

  it('past eight glyphs lose their accents, and those with no plain form keep their slots', () => {
    assert.equal(new Board().send({ payload: 'áéíóúàèìòø€' }).rows[0], 'áéíóúàèioo€');
  });

  it('include small digits and bars, on either ROM', () => {
    for (const rom of ['A00', 'A02']) {
      for (const payload of ['CO₂ m² s⁻¹ H₂SO₄', '█▏▎▍▌▋▊▉', '≤≥●○✓✗▲▼'])
        assert.equal(new Board({}, { rom }).send({ payload }).rows[0], payload);
    }
    const widths = [...'▏▎▍▌▋▊▉█'].map((bar) => builtInGlyph(bar)[0]);
    assert.deepEqual(widths, [16, 16, 24, 28, 28, 30, 30, 31]);
    assert.equal(new Set([...'₀₁₂₃₄₅₆₇₈₉⁰¹²³⁴⁵⁶⁷⁸⁹'].map((digit) => `${builtInGlyph(digit)}`)).size, 20);
  });

  it('past eight glyphs write a subscript as a digit, and never a superscript', () => {
    assert.equal(new Board().send({ payload: '▁▂▃▄▅▆▇€ CO₂ 10²' }).rows[0], '▁▂▃▄▅▆▇€ CO2 10?');
  });

  it('keep their slots from frame to frame', () => {
    const board = new Board();
    const slot = board.send({ payload: 'áé' }).frame.codes[0][1];
    assert.equal(board.send({ payload: 'é€ł' }).frame.codes[0][0], slot);
  });

  it('are drawn as given from then on, also in place of the ROM', () => {
    const board = new Board().send({ glyphs: { '♥': HEART, A: Array(8).fill('#.#.#') } }).send({ payload: '♥\ufe0fA' });
    const { codes, glyphs } = board.frame;
    assert.deepEqual(
      codes[0].slice(0, 2).map((code) => glyphs[code].bitmap),
      [HEART, Array(8).fill(21)],
    );
  });

  it("are split as Unicode's own rules split them", () => {
    const samples = [
      'a',
      ' ',
      '°',
      'e\u0301',
      'a\u0323\u0308',
      'Ж',
      '漢',
      '한'.normalize('NFD'),
      '😀',
      '👍🏽',
      '👨‍👩‍👧',
      '🇳🇴',
      '🏴󠁧󠁢󠁳󠁣󠁴󠁿',
      '1️⃣',
      '❤️‍🔥',
    ];
    const segmenter = new Intl.Segmenter('en');
    holds(
      fc.property(fc.string({ unit: fc.constantFrom(...samples), maxLength: 40 }), (text) => {
        const expected = [...segmenter.segment(text)].map(({ segment }) =>
          segment.replaceAll('\ufe0f', '').normalize(),
        );
        assert.deepEqual(firstCells(text, 100), expected);
      }),
      500,
    );
  });

  it('take one cell however many accents they have, and none for any run of invisible ones', () => {
    assert.deepEqual(codesOf(`a${'\u0301\u0323'.repeat(15_000)}b`, 'A00'), [0x61, 0x62]);
    assert.deepEqual(codesOf(`${'\x01'.repeat(60_000)}b`, 'A00'), [0x62]);
  });
});
