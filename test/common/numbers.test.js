const assert = require('node:assert/strict');
const lib = require('../support/lib');

const { round } = lib('common/numbers');
const { convert } = lib('common/units');

describe('numbers', () => {
  it('round halves away from zero, by their decimal digits, and never to minus zero', () => {
    const cases = [
      [16.6875, 2],
      [-3.25, 1],
      [3.25, 1],
      [1.005, 2],
      [-0.001, 2],
      [-0.5, 0],
    ];
    assert.deepEqual(
      cases.map((pair) => round(...pair)),
      [16.69, -3.3, 3.3, 1.01, 0, -1],
    );
  });

  it('convert with the offset in the chosen unit, and without floating-point noise', () => {
    assert.deepEqual(convert(16.6875, 'F', 0), { value: 62.0375, celsius: 16.6875 });
    assert.deepEqual(convert(20, 'F', 0.9), { value: 68.9, celsius: 20.5 });
    assert.deepEqual(convert(-18.0625, 'K', 0.1), { value: 255.1875, celsius: -17.9625 });
  });
});
