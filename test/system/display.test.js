// Text on the modelled glass, from a real Node-RED on the rig.
const assert = require('node:assert/strict');
const { FULL, flows, padded, shows } = require('../support/display-flows');
const { NO_VIOLATIONS } = require('../support/modelled-lcd');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

describe('lcd1602-out on the rig', function () {
  this.timeout(60_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const pi = (model = {}, display = {}, scenario = {}) => bench.pi({ displays: [model], ...scenario }, flows(display));

  for (const clockHz of [100_000, 400_000]) {
    it(`has each payload on the glass when it is done, with nothing old left, at ${clockHz / 1000} kHz`, async () => {
      const { rig, red } = await pi({}, {}, { clockHz });
      for (const [payload, rows] of [
        [FULL.join('\n'), FULL],
        ['short', padded('short', '')],
        [21.5, padded('21.5', '')],
        [0, padded('0', '')],
      ]) {
        assert.equal(await red.send('lcd', { payload }), null);
        assert.deepEqual(await rig.text(), rows);
      }
      assert.deepEqual((await rig.display()).violations, NO_VIOLATIONS);
    });
  }

  for (const [rom, codes] of [
    ['A00', [0xdf, 0x43, 0xdf, 0x43, 0xe4, 0xf5, 0xf5, 0, 1, 2, 3, 0x3f, 0x2e]],
    ['A02', [0xb0, 0x43, 0xb0, 0x43, 0xb5, 0xfc, 0xfc, 0xe6, 0xf8, 0xe5, 0x5c, 0x3f, 0x2e]],
  ]) {
    it(`puts one right cell for each character on ROM ${rom}`, async () => {
      const { rig, red } = await pi({}, { rom });
      await red.send('lcd', { payload: ['°C℃µüu\u0308æøå\\😀.'] });
      const glass = await rig.display();
      assert.deepEqual(glass.codes[0].slice(0, 13), codes);
      if (rom === 'A00') assert.deepEqual(glass.glyphs[3], [0, 16, 8, 4, 2, 1, 0, 0]);

      await red.send('lcd', { payload: '\x1b[32mПодвал\x1b[0m\r21.5\xDFC' });
      const next = await rig.display();
      assert.equal(next.text[0].trimEnd(), rom === 'A00' ? '▒o▒▒a▒' : '¿o▒▒a▒');
      assert.deepEqual(next.glyphs[next.codes[0][3]], [0, 0, 30, 17, 30, 17, 30, 0]);
      assert.deepEqual(next.codes[1].slice(3, 6), [0x35, codes[0], 0x43]);
    });
  }

  it('keeps rows and columns in place on every size, and drives every wiring', async () => {
    const own = { rs: 7, rw: 6, e: 5, data: [3, 2, 1, 0], backlight: 4 };
    const low = { data: [0, 1, 2, 3], backlight: 7, backlightActiveLow: true };
    const cases = [
      [{ size: '16x4' }, { rows: 4 }],
      [
        { size: '20x4', wiring: 'common-inverted' },
        { columns: 20, rows: 4, pins: { backlightActiveLow: true } },
      ],
      [
        { size: '16x1', wiring: 'mjkdz' },
        { columns: 8, pins: { ...low, rs: 6, rw: 5, e: 4 } },
      ],
      [
        { size: '16x1-linear', wiring: 'lcdxio' },
        { rows: 1, pins: { ...low, rs: 4, rw: 5, e: 6 } },
      ],
      [
        { size: '8x2', wiring: 'custom', pins: own },
        { columns: 8, pins: own },
      ],
      [{ size: '20x2' }, { columns: 20, rwGrounded: true }],
      [{ size: '40x2' }, { columns: 40 }],
    ];
    const nodes = cases.flatMap(([config], index) => [
      { id: `display${index}`, type: 'lcd1602-display', address: 0x20 + index, ...config },
      { id: `lcd${index}`, type: 'lcd1602-out', display: `display${index}` },
    ]);
    const { rig, red } = await bench.pi(
      { displays: cases.map(([, model], index) => ({ address: 0x20 + index, ...model })) },
      nodes,
    );
    const payload = [...'ABCD'].map((letter) => `${letter}bcdefghijklmnopqrstuvwxyz01234567890123`);
    for (const [index, [{ size }]] of cases.entries()) {
      await red.send(`lcd${index}`, { payload });
      const [columns, rows] = size.split('x').map((part) => parseInt(part));
      const { text, backlight, violations } = await rig.display(index);
      const expected = payload.slice(0, rows).map((row) => row.slice(0, columns));
      assert.deepEqual([size, text.join(''), backlight, violations], [size, expected.join(''), true, NO_VIOLATIONS]);
    }
  });

  it('keeps the backlight off under new text, and shows the cursor', async () => {
    const { rig, red } = await pi();
    await red.send('lcd', { backlight: 'off' });
    await red.send('lcd', { payload: 'dark', cursor: { line: 1, column: 5, blink: true } });
    const { text, backlight, cursor, blink } = await rig.display();
    assert.deepEqual([text, backlight, cursor, blink], [padded('dark', ''), false, true, true]);
  });

  it('loses nothing that two nodes send before it is ready, and ends a burst on its last message', async () => {
    const row = (line) => [
      {
        id: `go${line}`,
        type: 'inject',
        once: true,
        onceDelay: 0.001,
        props: [{ p: 'payload', v: `row ${line}`, vt: 'str' }],
        wires: [[`lcd${line}`]],
      },
      { id: `lcd${line}`, type: 'lcd1602-out', line },
    ];
    const { rig, red } = await bench.pi({ displays: [{}] }, [...row(1), ...row(2)]);
    await shows(rig, padded('row 1', 'row 2'));
    await red.command('quiet', true);
    const { errors } = await red.command(
      'send',
      'lcd2',
      Array.from({ length: 10_000 }, (_, payload) => ({ payload })),
    );
    assert.deepEqual([errors.length, errors.filter(Boolean), await rig.text()], [10_000, [], padded('row 1', '9999')]);
  });

  it('leaves the glass alone through a deploy and a stop when told to keep it', async () => {
    const { rig, red } = await pi({}, { onClose: 'keep' });
    await red.send('lcd', { payload: 'stay' });
    await red.deploy(flows({ onClose: 'keep' }));
    await until(() => red.status('lcd')?.fill === 'green');
    await red.stop();
    const { text, backlight } = await rig.display();
    assert.deepEqual([text, backlight], [padded('stay', ''), true]);
  });
});
