// npm run test:oldest: the main job on the oldest Node-RED that package.json promises.
const { spawnSync } = require('node:child_process');
const path = require('node:path');
const manifest = require('../package.json');

const root = path.join(__dirname, '..');
const version = manifest['node-red'].version.replace('>=', '');
const prefix = path.join(root, '.cache', `node-red-${version}`);
const env = { ...process.env, NODE_RED_PACKAGE: path.join(prefix, 'node_modules', 'node-red') };

function run(program, ...args) {
  const { status } = spawnSync(program, args, { cwd: root, env, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}

run('npm', 'install', '--prefix', prefix, '--no-audit', '--no-fund', '--loglevel=error', `node-red@${version}`);
run('npx', 'mocha', 'test/product/main-job.test.js', ...process.argv.slice(2));
