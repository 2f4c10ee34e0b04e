// Text on a display: payloads, options, scrolling and timed text.
const assert = require('node:assert/strict');
const { Board, alert, health, reading } = require('../support/board');
const { fc, holds } = require('../support/seeded');

const { SIZES } = require('../support/lib')('lcd/geometry');

const written = () => new Board().send({ payload: 'old one\nold two' });

describe('text', () => {
  for (const [message, rows] of [
    [{ payload: 'Hello' }, ['Hello', '']],
    [{ payload: 0 }, ['0', '']],
    [{ payload: false }, ['false', '']],
    [{ payload: '' }, ['', '']],
    [{ payload: Buffer.from('21°\nb') }, ['21°', 'b']],
    [{ payload: 'a\r\nb\nsurplus' }, ['a', 'b']],
    [{ payload: 'a\\nb' }, ['a', 'b']],
    [{ payload: '0123456789abcdefgh' }, ['0123456789abcdef', '']],
    [{ payload: ['a'] }, ['a', '']],
    [{ payload: [null, 2, 'surplus'] }, ['old one', '2']],
    [{ payload: { line2: 'b', line3: 'surplus' } }, ['old one', 'b']],
    [{ payload: 'x', line: '2' }, ['old one', 'x']],
    [{ payload: 'x\ny', topic: 'line1' }, ['x', 'old two']],
    [{ payload: { line1: 'a', line2: 'b' }, topic: 'line2' }, ['a', 'b']],
    [{ payload: { line1: 'a' }, topic: 'line4' }, ['a', 'old two']],
    [{ payload: ['a', 'b'], topic: 'line2' }, ['a', 'b']],
    [{ payload: ['b'], topic: 'line2' }, ['old one', 'b']],
    [{ payload: '21&#x2F;12 &lt;&#x3D;&gt;\n&quot;&#39;&#x60; R&amp;D &c' }, ['21/12 <=>', '"\'` R&D &c']],
    [{ payload: '&amp;lt; 01&#x2F;02&#x2F;2026', align: 'right' }, [' &lt; 01/02/2026', '']],
    [{ payload: 'a\tb\x00\x01c\x1b\x7f\r' }, ['a bc', '']],
    [{ payload: '\ufeffone\rtwo' }, ['one', 'two']],
    [{ payload: 'one\n\rtwo' }, ['one', 'two']],
    [{ payload: 'one\u2028two' }, ['one', 'two']],
    [{ payload: '\x1b[32mok\x1b[0m \x1b[1;38;5;208m21\x1b(B\x1b[m\x1b[K' }, ['ok 21', '']],
    [{ payload: '\x1b]0;title\x07a\x9b31mb [32m' }, ['ab [32m', '']],
    [{ payload: '\x1b[32m0123456789abcdef\x1b[0mgh' }, ['0123456789abcdef', '']],
    [{ payload: Buffer.from('\ufeff21°\r\nb', 'utf16le') }, ['21°', 'b']],
    [{ payload: Buffer.from('\ufeff21°\nb', 'utf16le').swap16() }, ['21°', 'b']],
    [{ payload: '21.5\xDFC\n70 \xDF' }, ['21.5°C', '70 °']],
    [{ payload: '21.5\\xDFC\\n21\\337C' }, ['21.5°C', '21°C']],
    [{ payload: Buffer.from('21.5\xDFC\n21\xB0', 'latin1') }, ['21.5°C', '21°']],
    [{ payload: 'Straße 5 groß\nä ß (\xDFF)' }, ['Straße 5 groß', 'ä ß (°F)']],
    [{ payload: 'mid', align: 'CENTER' }, ['      mid', '']],
    [{ payload: 'end', align: 'right' }, ['             end', '']],
    [{ payload: 'The quick brown fox jumps over the dog', overflow: 'wrap' }, ['The quick brown', 'fox jumps over']],
    [{ payload: '0123456789abcdef  next', overflow: 'wrap' }, ['0123456789abcdef', 'next']],
    [{ payload: '0123456789abcdefgh', overflow: 'wrap' }, ['0123456789abcdef', 'gh']],
    [{ payload: '\nb', overflow: 'wrap' }, ['', 'b']],
    [{ backlight: 'off' }, ['old one', 'old two']],
    [{ clear: true }, ['', '']],
    [{ clear: true, line: 2 }, ['old one', '']],
    [{ clear: true, payload: [null, 'b'] }, ['', 'b']],
  ]) {
    it(`shows ${JSON.stringify(message)}`, () => assert.deepEqual(written().send(message).rows, rows));
  }

  for (const [what, message, code] of [
    ['no payload', {}, 'BAD_PAYLOAD'],
    ['an object', { payload: { text: 'a' } }, 'BAD_PAYLOAD'],
    ['a nested row', { payload: ['a', ['b']] }, 'BAD_PAYLOAD'],
    ['NaN', { payload: NaN }, 'BAD_PAYLOAD'],
    ['a reading of NaN', reading('a', NaN), 'BAD_PAYLOAD'],
    ['bytes that are no text', { payload: Buffer.from([0x31, 0xff]) }, 'BAD_PAYLOAD'],
    ['bytes in a code page', { payload: Buffer.from('Straße', 'latin1') }, 'BAD_PAYLOAD'],
    ['UTF-16 that is cut short', { payload: Buffer.from([0xff, 0xfe, 0x31]) }, 'BAD_PAYLOAD'],
    ['text over 64 KiB', { payload: 'x'.repeat(65537) }, 'PAYLOAD_TOO_LARGE'],
    ['short text whose bytes are over 64 KiB', { payload: ['€'.repeat(22000)] }, 'PAYLOAD_TOO_LARGE'],
    ['a row that the display lacks', { payload: 'a', topic: 'line3' }, 'BAD_MESSAGE'],
  ]) {
    it(`refuses ${what}, and changes nothing`, () => {
      const board = written();
      const controls = Object.keys(message).length > 0 && { clear: true };
      assert.throws(() => board.send({ ...controls, ...message }), { code });
      assert.deepEqual(board.rows, ['old one', 'old two']);
    });
  }

  for (const [what, option] of [
    ['a bad backlight', { backlight: 'dim' }],
    ['a bad duration', { duration: -1 }],
    ['a bad colour', { color: 'mauve' }],
    ['a bad alignment', { align: 'middle' }],
    ['a bad overflow', { overflow: 'spill' }],
    ['a bad clear', { clear: 'all' }],
    ['a row that is no number', { line: 'top' }],
    ['a cursor off the glass', { cursor: { line: 1, column: 17 } }],
    ['a glyph with seven rows', { glyphs: { x: [0, 0, 0, 0, 0, 0, 0] } }],
    ['a glyph for two characters', { glyphs: { xy: [0, 0, 0, 0, 0, 0, 0, 0] } }],
  ]) {
    it(`reports ${what}, and shows the rest`, () => {
      const board = new Board({}, { chip: 'mcp23017' }).send({ payload: 'old one\nold two' });
      const error = { code: 'BAD_MESSAGE', message: new RegExp(`msg.${Object.keys(option)}`) };
      assert.throws(() => board.send({ payload: 'new', ...option }), error);
      assert.deepEqual(board.at(100).rows, ['new', '']);
    });
  }

  it('reports every bad option, with or without a payload, and uses the good ones', () => {
    const board = written();
    const error = { code: 'BAD_MESSAGE', message: /msg.cursor.*msg.glyphs/ };
    assert.throws(() => board.send({ cursor: 'here', glyphs: 1, backlight: false }), error);
    assert.deepEqual([board.rows, board.frame.backlight], [['old one', 'old two'], false]);
    assert.throws(() => board.send({ ...reading('A', 1), backlight: 'dim' }), { code: 'BAD_MESSAGE' });
    assert.equal(board.rows[0], 'A         1.00°C');
  });

  it('shows a text that brings one glyph too many', () => {
    const glyphs = (...codes) =>
      Object.fromEntries(codes.map((code) => [String.fromCharCode(0x4e00 + code), Array(8).fill(1)]));
    const board = new Board().send({ glyphs: glyphs(...Array(256).keys()) });
    assert.throws(() => board.send({ payload: 'new', glyphs: glyphs(256) }), { code: 'TOO_MANY_GLYPHS' });
    assert.deepEqual([board.rows[0], board.content.glyphs.size], ['new', 256]);
  });

  it("takes the forums' degree sign in a format, and a number in UTF-16 as a reading", () => {
    const message = { topic: 'Tank', payload: Buffer.from('\ufeff21.5', 'utf16le') };
    const board = new Board({ mode: 'readings', format: '{{name}} {{value}}\\xDFC' }).send(message);
    assert.equal(board.rows[0], 'Tank 21.50°C');
  });

  it('keeps the backlight off under new text', () => {
    assert.equal(written().send({ backlight: 0 }).send({ payload: 'new' }).frame.backlight, false);
  });

  it('scrolls each row on its own, round and round, and goes on when its numbers change', () => {
    const board = new Board({ overflow: 'scroll' }).send({ payload: 'abcdefghijklmnop 12\nstill' });
    assert.deepEqual(board.at(0.9).rows, ['abcdefghijklmnop', 'still']);
    assert.equal(board.rendered.changesAt, 1000);
    assert.deepEqual(board.at(1.75).rows, ['defghijklmnop 12', 'still']);
    assert.equal(board.send({ payload: 'abcdefghijklmnop 13' }).rows[0], 'defghijklmnop 13');
    assert.deepEqual(
      [6.3, 7.7, 8.4].map((time) => board.at(time).rows[0]),
      [' 13   abcdefghij', '  abcdefghijklmn', 'abcdefghijklmnop'],
    );
  });

  it('shows timed text over text and readings, then what is beneath, up to date', () => {
    const board = written().send(reading('Tank', 4)).send({ payload: 'Door open', duration: 2 });
    board.at(1).send({ payload: 'new' });
    assert.deepEqual([board.rows, board.rendered.changesAt], [['Door open', ''], 2000]);
    assert.deepEqual(board.at(2).rows, ['new', '']);
  });

  it('shows an alert over timed text, whichever came first', () => {
    const messages = [{ payload: 'Door open', duration: 5000 }, alert('Tank', 'fault')];
    for (const [first, second] of [messages, messages.toReversed()]) {
      const board = written().send(first).at(1).send(second);
      assert.equal(board.rows[0], 'Tank');
      assert.deepEqual(board.send(alert('Tank', 'ok')).rows, ['Door open', '']);
    }
  });

  for (const overflow of ['truncate', 'wrap', 'scroll']) {
    it(`splits no more of 64 KiB than the display can show (${overflow})`, () => {
      const board = new Board({ overflow }).send({ payload: '😀'.repeat(16384) });
      assert.equal(board.rows[0], '?'.repeat(16));
      assert.ok(board.content.rows[0].text.known.length < 128);
    });
  }

  it("makes of any messages a frame of the display's size, or a clear error", () => {
    const text = fc.oneof(
      fc.string({ unit: 'grapheme', maxLength: 60 }),
      fc.string({ unit: 'binary' }),
      fc.lorem({ maxCount: 30 }),
    );
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withTypedArray: true,
      withNullPrototype: true,
      withSparseArray: true,
    });
    const mostly = (usual) => fc.oneof({ arbitrary: usual, weight: 12 }, anything);
    const options = fc.record(
      {
        line: mostly(fc.nat(2)),
        align: mostly(fc.constantFrom('left', 'center', 'right')),
        overflow: mostly(fc.constantFrom('truncate', 'wrap', 'scroll')),
        duration: mostly(fc.nat(5)),
        clear: mostly(fc.boolean()),
        backlight: mostly(fc.boolean()),
        cursor: mostly(fc.record({ line: fc.constant(1), column: fc.integer({ min: 1, max: 9 }) })),
        glyphs: mostly(
          fc.dictionary(fc.constantFrom('a', '♥', ' '), fc.array(fc.nat(31), { minLength: 8, maxLength: 8 })),
        ),
      },
      { requiredKeys: [] },
    );
    const body = fc.oneof(
      fc.record({
        payload: fc.oneof(text, fc.array(fc.option(text)), anything),
        topic: anything,
        sensor: anything,
        readings: anything,
      }),
      fc.tuple(text, fc.double()).map((parts) => reading(...parts)),
      fc.tuple(text, text).map((parts) => health(...parts)),
      fc
        .tuple(text, fc.constantFrom('high', 'low', 'stale', 'ok'), mostly(fc.double()))
        .map((parts) => alert(...parts)),
    );
    const node = fc.record({
      mode: fc.constantFrom('auto', 'text', 'readings'),
      decimals: fc.nat(10),
      format: fc.constantFrom('', '{{name}} : {{value}}{{unit}} {{name}}'),
    });
    holds(
      fc.property(
        fc.constantFrom(...SIZES),
        fc.constantFrom('A00', 'A02'),
        node,
        fc.array(fc.tuple(body, options), { maxLength: 8 }),
        (size, rom, config, messages) => {
          const board = new Board(config, { size, rom });
          const [columns, rows] = size.split('x').map((part) => parseInt(part));
          messages.forEach(([content, controls], index) => {
            try {
              board.at(index * 1.7).send({ ...content, ...controls });
            } catch (error) {
              assert.match(`${error.code} ${error.message}`, /^(BAD_PAYLOAD|BAD_MESSAGE) .*msg\./s);
            }
            const { codes, glyphs } = board.frame;
            assert.deepEqual(
              codes.map((row) => row.length),
              Array(rows).fill(columns),
            );
            for (const code of codes.flat())
              assert.ok(code < 8 ? glyphs[code] : code >= 0x10 && code <= 0xff, `code ${code}`);
          });
        },
      ),
      1000,
    );
  });
});
