const assert = require('node:assert/strict');
const { FakeClock } = require('../support/fake-clock');
const { problemLogger } = require('../support/lib')('thermostat/problem-logger');

describe("a thermostat's log", () => {
  it('has a fault that keeps coming back once an hour, and one that lasts only once', () => {
    const [clock, minutes] = [new FakeClock(), []];
    const start = clock.now();
    const note = problemLogger(clock, () => minutes.push((clock.now() - start) / 60_000));
    for (let minute = 0; minute < 300; minute++) {
      if (minute < 100) note(undefined);
      note({ code: 'SENSOR_FAULT' });
      clock.jump(60_000);
    }
    assert.deepEqual(minutes, [0, 60]);
  });
});
