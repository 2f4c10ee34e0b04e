const assert = require('node:assert/strict');
const lib = require('../support/lib');
const { KNOWN_SCRATCHPADS, crc, ds18b20, hex, sealed, w1Slave } = require('../support/scratchpads');
const { fc, holds } = require('../support/seeded');

const { decodeScratchpad } = lib('onewire/scratchpad');

const decode = (family, text) => decodeScratchpad(`${family}-000000000001`, text);

function meaning(family, text) {
  const { state, celsius, looksLikePowerOn } = decode(family, text);
  return state !== 'ok' ? state : looksLikePowerOn ? 'power-on' : celsius;
}

/** The data sheets' arithmetic, with none of the package's code. */
function byDataSheet(family, b) {
  const raw = b[0] + 256 * b[1] - (b[1] > 127 ? 65536 : 0);
  if (family === '10') return b[7] && b[6] <= b[7] ? Math.floor(raw / 2) - 0.25 + (b[7] - b[6]) / b[7] : raw / 2;
  if (family === '3b' && b[4] > 127) return Math.floor(raw / 4) / 4;
  if (family === '28' && b[4] > 127) return Int16Array.of(raw * 4 + (b[4] % 4))[0] / 64;
  const step = 2 ** (3 - (Math.floor(b[4] / 32) % 4));
  return (Math.floor(raw / step) * step) / 16;
}

describe('scratchpads', () => {
  for (const [family, bytes, expected] of KNOWN_SCRATCHPADS) {
    it(`family ${family}, ${bytes}: ${expected}`, () => assert.equal(meaning(family, w1Slave(bytes)), expected));
  }

  it("never give the stale bytes on an old kernel's second line", () => {
    assert.equal(meaning('28', `ff ff ff ff ff ff ff ff ff : crc=c9 NO\n${ds18b20(20)} t=20000\n`), 'no-response');
  });

  for (const [family, text, detail] of [
    ['3b', w1Slave('fd 7f 01 1a f0 ff ff ff 2b'), 'open circuit'],
    ['3b', w1Slave(sealed([0xfd, 0x7f, 6, 0x1a, 0xf0, 0xff, 0xff, 0xff])), 'short to ground, short to the supply'],
    ['28', w1Slave(ds18b20(126)), '126 °C, where it can measure -55 to 125 °C'],
    ['28', '', 'an empty read'],
    ['28', ` ${w1Slave(ds18b20(20))}`, 'an unreadable answer'],
    ['28', `${ds18b20(20)}0 : crc=00 YES`, 'an unreadable answer'],
    ['28', `${ds18b20(20)} : crc=00 NO`, 'a bad checksum'],
  ]) {
    it(`give the detail "${detail}"`, () => assert.equal(decode(family, text).detail, detail));
  }

  it('name the model and its resolution', () => {
    const withConfig = ([family, config]) =>
      decode(family, w1Slave(sealed([0x90, 0, 0x4b, 0x46, config, 0xff, 4, 0x10])));
    const cases = [
      ['28', 0x1f],
      ['22', 0x5f],
      ['3b', 0x70],
      ['3b', 0xf0],
      ['10', 0xff],
      ['28', 0x9c],
      ['28', 0xfc],
    ];
    assert.deepEqual(
      cases.map(withConfig).map(({ model, resolution }) => `${model} ${resolution}`),
      ['DS18B20 9', 'DS1822 11', 'DS1825 12', 'MAX31850 null', 'DS18S20 null', 'GX20MH01 13', 'GX20MH01 14'],
    );
  });

  it('look genuine where byte 6 follows the temperature, and not by chance', () => {
    const looksGenuine = ([celsius, byte6]) => decode('28', w1Slave(ds18b20(celsius, { byte6 }))).looksGenuine;
    const cases = [
      [86.5, 8],
      [-10.125, 2],
      [85, 0x10],
      [86.5, 0x0c],
      [86.5, 0x10],
      [84.25, 0x0c],
    ];
    assert.deepEqual(cases.map(looksGenuine), [true, true, true, false, false, false]);
  });

  describe('of any kind', () => {
    const family = fc.constantFrom('10', '22', '28', '3b', '42');
    const byte = fc.integer({ min: 0, max: 255 });
    const highByte = fc.oneof(byte, fc.constantFrom(0, 1, 5, 7, 0xfc, 0xff));
    const eight = fc.tuple(byte, highByte, byte, byte, byte, byte, byte, byte);

    it('give a fault or the value that their bytes mean', () => {
      holds(
        fc.property(family, eight, (code, bytes) => {
          const result = meaning(code, w1Slave(hex([...bytes, crc(bytes)])));
          const expected = byDataSheet(code, bytes);
          const isThermocouple = code === '3b' && bytes[4] > 127;
          const [min, max] = isThermocouple ? [-270, 1800] : [-55, 125];
          const isSignal = isThermocouple ? bytes[0] % 2 === 1 : Math.abs(expected - 85) < 0.05 && bytes[6] === 0x0c;
          if (expected < min || expected > max || (isSignal && isThermocouple)) assert.equal(typeof result, 'string');
          else if (!isSignal && bytes.some(Boolean))
            assert.ok(Math.abs(result - expected) < 1e-8, `${result} is not ${expected}`);
        }),
        5000,
      );
    });

    it('give a fault when any bit is flipped, or the text is cut short', () => {
      holds(
        fc.property(family, eight, fc.nat(71), fc.nat(25), (code, bytes, bit, length) => {
          const whole = [...bytes, crc(bytes)];
          assert.equal(meaning(code, w1Slave(hex(whole)).slice(0, length)), 'no-response');
          whole[bit >> 3] ^= 1 << (bit & 7);
          assert.equal(meaning(code, w1Slave(hex(whole))), 'no-response');
        }),
        2000,
      );
    });

    it('give a fault for any other text', () => {
      holds(
        fc.property(family, fc.string({ unit: 'binary' }), (code, text) => meaning(code, text) === 'no-response'),
        2000,
      );
    });
  });
});

describe('a GX20MH01, whose configuration byte holds two more bits,', () => {
  const decode = (low, high) =>
    decodeScratchpad('28-000000000001', w1Slave(sealed([low, high, 0x4b, 0x46, 0xbf, 0xff, 0x0c, 0x10])));

  it('gives the two signals of a DS18B20 all the same', () => {
    assert.deepEqual([decode(0x50, 0x05).looksLikePowerOn, decode(0xff, 0x07).state], [true, 'undervoltage']);
  });
});
