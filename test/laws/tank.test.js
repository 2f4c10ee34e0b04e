// The thermostat holds a modelled tank through a modelled day, and through mishaps. The model is in tank.js.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');

async function live(story) {
  const { stdout } = await promisify(execFile)(process.execPath, [require.resolve('./tank'), story]);
  return { stdout, log: JSON.parse(stdout) };
}

describe('a modelled fermenter with a target of 19 °C', function () {
  this.timeout(300_000);

  it('stays within its band for a day of faults and restarts, with no short cycle of the compressor', async () => {
    const { stdout, log } = await live('day');
    // The band is 18.5 to 19.5 °C. Beyond it lie the probe's step and lag, and the drift while the probe is dead.
    assert.ok(log.coldest > 18.25 && log.warmest < 19.75, stdout);
    assert.ok(log.shortestRestMs >= 180_000, stdout);
    assert.deepEqual([log.bothOn, log.onWithDeadProbe], [0, 0]);
    // The day must have tried both outputs, and met each with trouble while it was on.
    assert.ok(log.starts.heater > 5 && log.starts.cooler > 5, stdout);
    assert.ok(log.troubles.heater > 2 && log.troubles.cooler > 2, stdout);
    // A probe's fault is one alarm, not two.
    assert.match(stdout, /has a sensor fault/);
    assert.doesNotMatch(stdout, /Thermostat has/);
  });

  it('tells the phone of a probe that has fallen out, and holds the heater off until a reset', async () => {
    const { stdout, log } = await live('probeFallsOut');
    const [alarm, ...later] = log.phone;
    assert.match(alarm.message, /^Thermostat has a fault\. The heater was on for 2 h.*held off/);
    assert.ok(alarm.minute >= 180 && alarm.minute < 185, stdout);
    // Two hours of 100 W are 8.6 °C, less what the cellar takes.
    assert.ok(log.warmest < 27.6 && log.wasOnWhileHeld === false, stdout);
    assert.deepEqual(later, [{ minute: 432, message: 'Thermostat has no fault any more' }]);
  });

  it('tells the phone of a dead compressor, and of its end once the beer is cool again', async () => {
    const { stdout, log } = await live('compressorDies');
    const [alarm, allClear, more] = log.phone;
    assert.match(alarm.message, /^Thermostat has a fault\. The cooler was on for 2 h/);
    assert.ok(alarm.minute >= 180 && alarm.minute < 215, stdout);
    assert.deepEqual(
      [allClear.message, allClear.minute > 300, more],
      ['Thermostat has no fault any more', true, undefined],
    );
  });

  it('tells the phone nothing in a slow cold crash', async () => {
    const { stdout, log } = await live('coldCrash');
    assert.ok(log.starts.cooler === 1 && log.coldest > 6 && log.coldest < 10, stdout);
    // The requests renew the warning of a Pi that has stopped, so the phone node was able to speak.
    assert.deepEqual([log.phone, log.requests > 0], [[], true]);
  });
});
