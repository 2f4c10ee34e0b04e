// What scripts/setup.js tells the owner of a Pi that is too small to build the package.
const assert = require('node:assert/strict');
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { needs } = require('../support/needs');
const { ROOT } = require('../support/node-red');
const { workbench } = require('../support/workbench');

const ADVICE = /another computer[^]*npm pack[^]*upload/;

describe('the set-up of a fresh checkout', function () {
  this.timeout(30_000);
  needs(() => (process.platform === 'linux' ? null : 'they stand in for a Pi, and need Linux'));
  const bench = workbench();

  /** Runs the script in an empty checkout, with stand-ins for the machine, for npm and for the build. */
  function setUp({ machine, freeMb, npmStatus = 0 }) {
    const folder = bench.folder();
    const write = (name, text) => fs.writeFileSync(path.join(folder, name), text, { mode: 0o755 });
    fs.mkdirSync(path.join(folder, 'scripts'));
    write('scripts/setup.js', fs.readFileSync(path.join(ROOT, 'scripts', 'setup.js')));
    write('scripts/build.js', 'console.log("built")');
    write('npm', `#!/bin/sh\necho npm ran >&2\nexit ${npmStatus}\n`);
    write('pi.js', `Object.assign(require('os'), { machine: () => '${machine}', freemem: () => ${freeMb}e6 })`);
    const options = { cwd: folder, env: { PATH: folder }, encoding: 'utf8' };
    return spawnSync(process.execPath, ['-r', './pi.js', 'scripts/setup.js'], options);
  }

  it('stops at once on a Pi Zero, with advice and no stack trace', () => {
    const { status, stdout, stderr } = setUp({ machine: 'armv6l', freeMb: 300 });
    assert.deepEqual([status, stdout], [1, '']);
    assert.match(stderr, ADVICE);
    assert.doesNotMatch(stderr, /npm ran|\n\s+at /);
  });

  it('warns a Zero 2 before it tries, and again if that fails', () => {
    const { status, stderr } = setUp({ machine: 'aarch64', freeMb: 300, npmStatus: 137 });
    const [before, after] = stderr.split('npm ran');
    assert.equal(status, 137);
    assert.match(before, /450 MB.*300 MB free/);
    assert.match(after, ADVICE);
  });

  it('just builds on a larger Pi', () => {
    const { status, stdout, stderr } = setUp({ machine: 'armv7l', freeMb: 800 });
    assert.deepEqual([status, stderr], [0, 'npm ran\n']);
    assert.match(stdout, /built/);
  });
});
