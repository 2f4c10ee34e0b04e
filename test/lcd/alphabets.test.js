// Cyrillic, Greek and other alphabets on a display with eight glyph slots.
const assert = require('node:assert/strict');
const { Board, alert, reading } = require('../support/board');
const lib = require('../support/lib');
const { fc, holds } = require('../support/seeded');

const { builtInGlyph } = lib('lcd/characters/glyphs');

const RUSSIAN = 'абвгдеёжзийклмнопрстуфхцчшщъыьэюя';
const CYRILLIC = `${RUSSIAN}ґєіїђјљњћџѕѓќўәғқңөұүһ`;
const GREEK = 'αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋ';
const withCapitals = (letters) => [...new Set(letters + letters.toUpperCase())];

const show = (payload, rom) => new Board({}, { rom }).send({ payload });
const glyphsOf = ({ frame }) => frame.glyphs.flatMap((glyph) => glyph?.character ?? []).join('');

describe('other alphabets', () => {
  it('use the ROM, Latin letters of the same shape, and glyphs for the rest', () => {
    assert.deepEqual(show('Подвал', 'A00').frame.codes[0].slice(0, 6), [0, 0x6f, 1, 2, 0x61, 3]);
    assert.equal(glyphsOf(show('Подвал', 'A00')), 'Пдвл');
    assert.deepEqual(show('Подвал', 'A02').frame.codes[0].slice(0, 6), [0x87, 0x6f, 0, 1, 0x61, 2]);
    assert.deepEqual(show('ПОДВАЛ', 'A02').frame.codes[0].slice(0, 6), [0x87, 0x4f, 0x81, 0x42, 0x41, 0x86]);
    assert.deepEqual(show('Θέρμο', 'A00').frame.codes[0].slice(0, 5), [0, 1, 0xe6, 0xe4, 0x6f]);
  });

  for (const [name, letters] of Object.entries({ CYRILLIC, GREEK })) {
    it(`have dots of their own for each letter of ${name.toLowerCase()}`, () => {
      const all = withCapitals(letters);
      const dots = all.map((letter) => `${builtInGlyph(letter) ?? assert.fail(`${letter} has no glyph`)}`);
      assert.deepEqual(
        all.filter((_, index) => dots.indexOf(dots[index]) !== index),
        [],
      );
    });
  }

  it('turn to capitals when the slots run out, and then to Latin', () => {
    // Every letter that has a Latin shape is a Latin one here.
    assert.deepEqual(show('Морозильник\nПодвал', 'A00').rows, ['MOPOЗИЛЬHИK', 'ПOДBAЛ']);
    assert.deepEqual(show('Съешь же ещё\nэтих булок, Юля', 'A00').rows, ['S"eš\' že eŝë', 'ètih bulok, Ûlâ']);
    assert.deepEqual(show('Съешь же ещё\nэтих булок, Юля', 'A02').rows, ['CЪEШЬ ЖE EЩË', 'ЭTИX БУЛOK, ЮЛЯ']);
    assert.deepEqual(show('Κατάψυξη\nΛέβητας ψυγείο', 'A00').rows, ['KATAΨYΞH', 'ΛEBHTAΣ ΨYΓEIO']);
  });

  it('keep a symbol and a glyph that was given, whatever the spelling', () => {
    const board = show('Съешь же ещё 5 Ω\nэтих булок, Юля', 'A00').send({ glyphs: { ж: Array(8).fill(21) } });
    assert.equal(board.rows[0], 'S"eš\' жe eŝë 5 Ω');
  });

  it('keep one spelling while they scroll, and not afterwards', () => {
    const board = new Board({ overflow: 'scroll' }).send({ payload: `Морозильник вдп${' '.repeat(20)}лед` });
    assert.equal(board.rows[0], 'MOPOЗИЛЬHИK BДП');
    assert.equal(
      board
        .at(1 + 0.35 * 30)
        .rows[0].slice(0, 8)
        .trim(),
      'ЛEД',
    );
    assert.equal(board.send({ payload: 'лед' }).rows[0], 'лeд');
  });

  it('name a probe and an alert, and leave the number its place', () => {
    const board = new Board().send(reading('Подвал', -18));
    assert.equal(board.rows[0], 'Пoдвaл  -18.00°C');
    assert.equal(board.send(alert('Подвал', 'high', 3)).rows[0], 'Пoдвaл');
  });

  it('with no glyphs are written in Latin', () => {
    assert.deepEqual(
      ['Նկուղ', 'სარდაფი', 'מרתף', 'قبو ٢'].map((name) => show(name).rows[0]),
      ['Nkowg', 'sardapi', 'mrtf', 'qbw 2'],
    );
  });

  it("take the ROM's katakana for any kana, with a cell for the mark of a voiced one", () => {
    const codes = (text) => show(text, 'A00').frame.codes[0].slice(0, 6);
    const halfWidth = [0xda, 0xb2, 0xbf, 0xde, 0xb3, 0xba];
    assert.deepEqual([codes('ﾚｲｿﾞｳｺ'), codes('レイゾウコ'), codes('れいぞうこ')], Array(3).fill(halfWidth));
  });

  it('never show a question mark, however many letters there are', () => {
    const row = fc.string({ unit: fc.constantFrom(...withCapitals(CYRILLIC + GREEK), ' ', '°'), maxLength: 20 });
    holds(
      fc.property(fc.array(row, { maxLength: 4 }), fc.constantFrom('A00', 'A02'), (rows, rom) => {
        const { codes } = new Board({}, { rom, size: '20x4' }).send({ payload: rows }).frame;
        assert.ok(!codes.flat().includes(0x3f));
      }),
      500,
    );
  });
});
