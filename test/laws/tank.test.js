// The thermostat holds a modelled tank for a modelled day. The model is in tank.js.
const assert = require('node:assert/strict');
const { execFile } = require('node:child_process');
const { promisify } = require('node:util');

describe('a modelled fermenter with a target of 19 °C', function () {
  this.timeout(300_000);

  it('stays within its band for a day of faults and restarts, with no short cycle of the compressor', async () => {
    const { stdout } = await promisify(execFile)(process.execPath, [require.resolve('./tank')]);
    const log = JSON.parse(stdout);
    // The band is 18.5 to 19.5 °C. Beyond it lie the probe's step and lag, and the drift while the probe is dead.
    assert.ok(log.coldest > 18.25 && log.warmest < 19.75, stdout);
    assert.ok(log.shortestRestMs >= 180_000, stdout);
    assert.deepEqual([log.bothOn, log.onWithDeadProbe], [0, 0]);
    // The day must have tried both outputs, and met each with trouble while it was on.
    assert.ok(log.starts.heater > 5 && log.starts.cooler > 5, stdout);
    assert.ok(log.troubles.heater > 2 && log.troubles.cooler > 2, stdout);
  });
});
