// The settings that describe a display's hardware, and what they refuse.
const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { FakeClock } = require('../support/fake-clock');

const { DisplayPool } = lib('lcd/display-pool');
const { parseDisplaySettings } = lib('lcd/settings');

const NATIVE = { chip: 'aip31068' };
const PCA = { ...NATIVE, backlightChip: 'pca9633' };
const PINS = { rs: 15, e: 13, data: [12, 11, 10, 9], backlight: 6 };

describe("a module's settings", () => {
  for (const [raw, expected] of [
    [{ address: '0x3E' }, { chip: 'pcf8574', address: 0x3e, hasColor: false }],
    [
      { chip: ' MCP23008 ', address: '', wiring: '' },
      { address: 0x20, hasColor: false },
    ],
    [{ chip: 'mcp23008', address: '39' }, { address: 0x27 }],
    [{ chip: 'mcp23017' }, { address: 0x20, hasColor: true }],
    [{ chip: 'mcp23017', wiring: 'custom', pins: PINS }, { hasColor: false }],
    [{ chip: 'mcp23017', wiring: 'custom', pins: { ...PINS, backlight: [0, 1, 2] } }, { hasColor: true }],
    [
      { ...NATIVE, wiring: 'custom' },
      { address: 0x3e, backlightAddress: undefined, hasColor: false },
    ],
    [PCA, { backlightAddress: 0x62, hasColor: true }],
    [{ ...PCA, backlightAddress: '60' }, { backlightAddress: 0x60 }],
    [{ ...PCA, backlightAddress: '96' }, { backlightAddress: 0x60 }],
    [
      { ...NATIVE, backlightChip: 'sn3193' },
      { backlightAddress: 0x6b, hasColor: false },
    ],
    [{ backlightChip: 'pca9633' }, { backlightChip: undefined, backlightAddress: undefined, hasColor: false }],
    [
      { pageSeconds: '1 min', maxWriteBytes: 1 },
      { pageSeconds: 60, maxWriteBytes: 1 },
    ],
  ]) {
    it(`read ${JSON.stringify(raw)}`, () => {
      const settings = parseDisplaySettings(raw);
      assert.deepEqual(settings, { ...settings, ...expected });
    });
  }

  for (const [raw, complaint] of [
    [{ chip: 'st7032' }, /"chip" takes one of pcf8574, mcp23008, mcp23017, aip31068/],
    [{ ...NATIVE, address: '0x27' }, /"address".*0x3E/],
    [{ chip: 'mcp23008', address: '0x3E' }, /"address".*0x20 to 0x27/],
    [{ ...PCA, backlightAddress: '0x3E' }, /"backlightAddress"/],
    [{ ...PCA, backlightAddress: '0xC0' }, /"backlightAddress"/],
    [{ ...PCA, backlightAddress: '61' }, /"backlightAddress" is ambiguous/],
    [{ chip: 'mcp23008', wiring: 'mjkdz' }, /"wiring" takes one of common, wide-hk/],
    [{ chip: 'mcp23008', wiring: 'custom', pins: PINS }, /"pins".*0 to 7/],
    [{ chip: 'mcp23017', wiring: 'custom', pins: { ...PINS, backlight: [0, 1, 15] } }, /"pins".*0 to 15/],
    [{ chip: 'mcp23017', maxWriteBytes: 2 }, /"maxWriteBytes" must be at least 4/],
  ]) {
    it(`refuse ${JSON.stringify(raw)}`, () =>
      assert.throws(() => parseDisplaySettings(raw), { code: 'BAD_SETTING', message: complaint }));
  }

  it('must agree where two name one address, so that neither locks the other', () => {
    const pool = new DisplayPool({}, new FakeClock());
    pool.lease(parseDisplaySettings(PCA));
    assert.throws(() => pool.lease(parseDisplaySettings({ address: '0x3E' })), /another "chip"/);
    assert.throws(() => pool.lease(parseDisplaySettings(NATIVE)), /another "backlightChip"/);
    assert.throws(() => pool.borrow(parseDisplaySettings({ address: '0x3E' })), /would lock/);
    assert.equal(pool.borrow(parseDisplaySettings(NATIVE)).display, pool.all()[0]);
  });
});
