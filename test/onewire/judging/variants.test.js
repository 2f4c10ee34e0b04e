const assert = require('node:assert/strict');
const lib = require('../../support/lib');
const { sealed, w1Slave } = require('../../support/scratchpads');

const { decodeScratchpad } = lib('onewire/judging/scratchpad');

describe('a GX20MH01, whose configuration byte holds two more bits,', () => {
  const decode = (low, high) =>
    decodeScratchpad('28-000000000001', w1Slave(sealed([low, high, 0x4b, 0x46, 0xbf, 0xff, 0x0c, 0x10])));

  it('gives the two signals of a DS18B20 all the same', () => {
    assert.deepEqual([decode(0x50, 0x05).looksLikePowerOn, decode(0xff, 0x07).state], [true, 'undervoltage']);
  });
});
