// npm run test:mutation [-- Stryker's options]: whether the unit tests notice small changes to the code.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

// Not dev dependencies, as `npm start` on a Pi installs all of those. Stryker 10 needs Node 22, and 9 needs Mocha 11.
const TOOLS = { '@stryker-mutator/core': '9.6.1', '@stryker-mutator/mocha-runner': '9.6.1', mocha: '11.7.5' };
const root = path.join(__dirname, '..');
const tools = path.join(root, '.cache', 'stryker');
const installed = (...parts) => path.join(tools, 'node_modules', ...parts);

function install() {
  const manifestOf = (name) => installed(name, 'package.json');
  const isThere = ([name, version]) => fs.existsSync(manifestOf(name)) && require(manifestOf(name)).version === version;
  if (Object.entries(TOOLS).every(isThere)) return;
  fs.mkdirSync(tools, { recursive: true });
  fs.writeFileSync(path.join(tools, 'package.json'), JSON.stringify({ private: true, dependencies: TOOLS }));
  // A shell finds npm on Windows too.
  const { status } = spawnSync('npm install --no-audit --no-fund', { cwd: tools, stdio: 'inherit', shell: true });
  if (status !== 0) process.exit(status ?? 1);
}

install();
const stryker = installed('@stryker-mutator', 'core', 'bin', 'stryker.js');
const { status } = spawnSync(process.execPath, [stryker, 'run', ...process.argv.slice(2)], {
  cwd: root,
  stdio: 'inherit',
});
process.exitCode = status ?? 1;
