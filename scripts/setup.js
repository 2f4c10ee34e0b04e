// Installs and builds whatever is missing or out of date, so that every command works straight after a clone.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');

/** The most memory that installing the tools and a first start take. */
const FIRST_RUN_MB = 450;

const PACK_ELSEWHERE = `The package itself needs no building on the Pi. Build it on another computer instead:
  1. There, in a copy of this folder, run "npm install" and then "npm pack". That makes a .tgz file.
  2. In the Pi's Node-RED, open the menu, then Manage palette, then Install, and upload that file.`;

const root = path.join(__dirname, '..');
const changedAt = (file) => fs.statSync(path.join(root, file), { throwIfNoEntry: false })?.mtimeMs ?? 0;

function install() {
  // Other systems count their file cache as used, so their figure means little.
  const freeMb = os.platform() === 'linux' ? Math.round(os.freemem() / 1e6) : Infinity;
  const memoryAdvice = `Installing the tools takes about ${FIRST_RUN_MB} MB of memory, and this machine has ${freeMb} MB free, so it may be very slow or fail.\n${PACK_ELSEWHERE}\n`;
  if (freeMb < FIRST_RUN_MB) console.error(memoryAdvice);

  console.log('Installing the tools, which takes a few minutes the first time…');
  // A shell finds npm on Windows too.
  const { status } = spawnSync('npm ci --include=dev --no-audit --no-fund', {
    cwd: root,
    stdio: 'inherit',
    shell: true,
  });
  if (status === 0) return;
  // By now npm's own output has pushed the advice off the screen.
  if (freeMb < FIRST_RUN_MB) console.error(`\n${memoryAdvice}`);
  process.exit(status ?? 1);
}

// esbuild has no program for ARMv6, and the one for ARMv7 dies there with SIGILL.
if (os.machine().startsWith('armv6')) {
  console.error(`The build tool, esbuild, can't run on the processor of a Pi Zero or a Pi 1.\n${PACK_ELSEWHERE}`);
  process.exit(1);
}

// npm writes this file last.
const isInstalled = changedAt('node_modules/.package-lock.json') >= changedAt('package-lock.json');
if (!isInstalled || !changedAt('node_modules/typescript')) install();
require('./build');
