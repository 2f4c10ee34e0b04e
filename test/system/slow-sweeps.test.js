const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { sensorId, whyNoRig } = require('../support/rig');
const { until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

describe('the warning of a slow sweep', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  /** Each probe takes 0.75 s. */
  async function warningsAfterThreeSweeps(probes, interval) {
    const sensors = Array.from({ length: probes }, (_, index) => ({ id: sensorId(index + 1) }));
    const flows = [{ id: 'in', type: 'ds18b20-in', interval, wires: [['readings']] }, sink('readings')];
    const { red } = await bench.pi({ sensors }, flows);
    await until(() => red.received('readings').length >= 3 * probes, 60_000);
    return red.logged('warn');
  }

  it('is not given where sweeps fit their interval', async () => {
    assert.deepEqual(await warningsAfterThreeSweeps(1, 4), []);
  });

  it('is given once where they do not, with their time', async () => {
    const warnings = await warningsAfterThreeSweeps(3, 1.5);
    assert.equal(warnings.length, 1);
    assert.ok(/A sweep takes ([\d.]+) s, longer than the interval of 1\.5 s/.exec(warnings[0])[1] >= 2.25, warnings[0]);
  });
});
