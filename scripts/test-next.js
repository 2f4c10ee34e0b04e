// npm run test:next [script] [arguments]: the tests, or another script, on Node-RED 5 and Node 22.
const { execFileSync, spawnSync } = require('node:child_process');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { copyCheckout } = require('../test/support/checkout');

const tools = path.join(__dirname, '..', '.cache', 'node-22');

/** Installs Node 22 and returns its folder: conda-forge's build, or a copy from npm on a machine with no micromamba. */
function installNode() {
  fs.mkdirSync(tools, { recursive: true });
  const install = (program, ...args) => execFileSync(program, args, { cwd: tools, stdio: 'inherit' });
  if (spawnSync('micromamba', ['--version']).status === 0) {
    const prefix = path.join(tools, 'conda-forge');
    install('micromamba', 'create', '-qy', '-p', prefix, '--override-channels', '-c', 'conda-forge', 'nodejs=22');
    return prefix;
  }
  const name = `node-${process.platform}-${process.arch}`;
  console.log(`micromamba is not installed, so Node 22 comes from the npm package ${name}.`);
  fs.writeFileSync(path.join(tools, 'package.json'), JSON.stringify({ private: true, dependencies: { [name]: '22' } }));
  install('npm', 'install', '--no-audit', '--no-fund');
  return path.join(tools, 'node_modules', name);
}

// Not inside the checkout, where its own node_modules would fill in for anything that is missing.
const copy = fs.mkdtempSync(path.join(os.tmpdir(), 'thermopanel-next-'));
try {
  const nodeHome = installNode();
  const env = {
    ...process.env,
    PATH: `${path.join(nodeHome, 'bin')}${path.delimiter}${process.env.PATH}`,
    npm_config_nodedir: nodeHome,
    // i2c-bus needs libuv's headers, which conda-forge keeps beside Node's.
    CPLUS_INCLUDE_PATH: path.join(nodeHome, 'include'),
  };
  const run = (program, ...args) => execFileSync(program, args, { cwd: copy, env, stdio: 'inherit' });

  copyCheckout(copy);
  run('git', 'init', '--quiet');
  run('npm', 'install', '--save-dev', '--no-audit', '--no-fund', 'node-red@5');
  run('node', '--print', "`Node ${process.version}, Node-RED ${require('node-red/package.json').version}`");
  const [command = 'test', ...args] = process.argv.slice(2);
  run('npm', 'run', command, '--', ...args);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  fs.rmSync(copy, { recursive: true, force: true });
}
