const assert = require('node:assert/strict');

const { signalFault } = require('../support/lib')('onewire/signal-values');

describe("a DS18B20's signal values", () => {
  for (const [celsius, last, fault] of [
    [85, 10.3, 'power-on'],
    [85, 80],
    [85, undefined],
    [85.0625, 10.3],
    [127.9375, undefined, 'undervoltage'],
    [127.94, 127, 'undervoltage'],
    [127.9, 20, 'undervoltage'],
    [128, 20],
  ]) {
    it(`${celsius} after ${last} is ${fault ?? 'a temperature'}`, () =>
      assert.equal(signalFault(celsius, last), fault));
  }
});
