// Packs and installs the package, and runs the tests in guest/ on Debian's own kernel (see README.md).
const assert = require('node:assert/strict');
const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const { name } = require('../../package.json');
const { ROOT } = require('../support/node-red');
const { installPacked } = require('../support/packed');
const { workbench } = require('../support/workbench');
const { SCENARIO } = require('./guest/probes');

const SERIES = (process.env.KERNELS || 'default').split(/[\s,]+/);

async function boot(series, ...args) {
  const options = [...(series === 'default' ? [] : ['-k', series]), ...args];
  const [status] = await once(spawn(path.join(__dirname, 'run'), options, { cwd: ROOT, stdio: 'inherit' }), 'exit');
  assert.equal(status, 0, 'The run on the real kernel failed; its output is above.');
}

describe('the packed package on the real drivers', function () {
  this.timeout(30 * 60_000);
  const bench = workbench(after);
  let userDir;

  before(async () => {
    // The first boot installs what is missing, such as the compiler that i2c-bus needs.
    for (const series of SERIES) await boot(series, '', 'true');
    userDir = bench.folder();
    installPacked(userDir);
    assert.ok(fs.existsSync(path.join(userDir, 'node_modules', 'i2c-bus')), 'i2c-bus could not be built.');
  });

  for (const series of SERIES) {
    const kernel = `the ${series} kernel`;

    it(`passes the guest's tests on ${kernel}`, () => {
      const mocha = [process.execPath, require.resolve('mocha/bin/mocha.js'), '--no-config', '--exit'];
      if (process.env.ONLY) mocha.push('--fail-zero', '--grep', process.env.ONLY);
      const command = ['env', `USER_DIR=${userDir}`, ...mocha, path.join(__dirname, 'guest', 'drivers.js')];
      return boot(series, '-b', '2', '-w', 'timeout=1', SCENARIO, ...command);
    });

    it(`has its permissions after a restart of ${kernel} that finds the probes before udev runs`, () => {
      const rule = path.join(userDir, 'node_modules', name, 'udev', '60-thermopanel-w1.rules');
      const check = 'cd /sys/bus/w1/devices && for f in */therm_bulk_read */resolution; do test -w $f || exit 1; done';
      return boot(series, '-u', '-c', '-r', rule, SCENARIO, 'sh', '-c', check);
    });
  }
});
