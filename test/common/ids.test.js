const assert = require('node:assert/strict');
const { crc, hex } = require('../support/scratchpads');

const { parseId } = require('../support/lib')('common/ids');

const ID = '28-000005faee71';
const CRC = hex([crc([0x28, 0x71, 0xee, 0xfa, 5, 0, 0])]);

describe('sensor ids', () => {
  for (const spelling of [
    ID,
    ' 28-000005FAEE71 ',
    '28.71EEFA050000',
    `28.71EEFA050000.${CRC}`,
    '2871EEFA050000',
    '28000005faee71',
    '28_000005faee71',
    '28:00:00:05:fa:ee:71',
    '28 71 EE FA 5 0 0',
    `2871EEFA050000${CRC}`,
    `0x${CRC}000005faee7128`,
    '0x3000005faee7128',
    `{ 0x28, 0x71, 0xEE, 0xFA, 0x05, 0x00, 0x00, 0x${CRC} };`,
    `28 71 EE FA 5 0 0 ${CRC}`,
    `28:71:ee:fa:05:00:00:${CRC}`,
    '000005faee71',
    '71EEFA050000',
    '00 00 05 FA EE 71',
    '71:ee:fa:5:0:0',
  ]) {
    it(`read ${spelling}`, () => assert.equal(parseId(spelling)[0], ID));
  }

  it('leave bare digits open to either byte order and any family', () => {
    for (const id of ['28-02199245e07b', '28-7be045921902', '10-02199245e07b'])
      assert.ok(parseId('02199245e07b').includes(id));
  });

  it('leave a family and a serial number with no dash or dot open to either byte order', () => {
    assert.deepEqual(parseId('2802199245e07b'), ['28-7be045921902', '28-02199245e07b']);
    assert.deepEqual(parseId('28.02199245e07b'), ['28-7be045921902']);
  });

  it('read six spaced bytes as they read the same digits unspaced', () => {
    assert.equal(parseId('01 14 58 00 11 AA')[0], '28-0114580011aa');
    assert.deepEqual(parseId('01 14 58 00 11 AA'), parseId('0114580011aa'));
  });

  it('use the CRC where both ends could be the family', () => {
    const serial = Array.from({ length: 256 }, (_, low) => [low, 2, 3, 4, 5, 6]).find(
      (bytes) => crc([0x28, ...bytes]) === 0x10,
    );
    const backwards = hex([...serial].reverse()).replaceAll(' ', '');
    assert.deepEqual(parseId(`10${backwards}28`), [`28-${backwards}`]);
  });

  it('refuse what is no thermometer', () => {
    for (const text of ['', 'Freezer', '28-123', '01 14 58 00 11', '00-800000000000', '2d-000005faee71', `${ID}/../x`])
      assert.equal(parseId(text), undefined);
  });
});
