// A Node-RED on which i2c-bus doesn't load, as after an install with no compiler.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');

const REFUSE_ADDON = `
const Module = require('node:module');
const load = Module._load;
Module._load = (name, ...rest) => load(name === 'i2c-bus' ? 'i2c-bus-that-is-not-installed' : name, ...rest);
`;
const OWN_PATH = { perl: ['-e', 'print $^X'], python3: ['-c', 'import sys; print(sys.executable)'] };

/** Asked of the program itself, as what is on PATH may be a script that needs more of PATH. */
const locate = (name) => execFileSync(name, OWN_PATH[name], { encoding: 'utf8' }).trim();

function whyNoInterpreters() {
  try {
    Object.keys(OWN_PATH).forEach(locate);
    return null;
  } catch {
    return 'they need perl and python3';
  }
}

/** An environment whose PATH is `folder`, with only these of perl and python3. `started` names each of their runs. */
function withOnly(folder, programs, { broken = [] } = {}) {
  const log = path.join(folder, 'started');
  fs.writeFileSync(log, '');
  for (const name of [...programs, ...broken]) {
    const run = broken.includes(name) ? 'exit 127' : `exec '${locate(name)}' "$@"`;
    fs.writeFileSync(path.join(folder, name), `#!/bin/sh\necho ${name} >> '${log}'\n${run}\n`, { mode: 0o755 });
  }
  const nsenter = execFileSync('sh', ['-c', 'command -v nsenter'], { encoding: 'utf8' }).trim();
  fs.symlinkSync(nsenter, path.join(folder, 'nsenter'));
  return { env: { PATH: folder }, started: () => fs.readFileSync(log, 'utf8').split('\n').filter(Boolean) };
}

function withoutAddon(folder, programs, options) {
  const { env, started } = withOnly(folder, programs, options);
  const preload = path.join(folder, 'refuse-addon.js');
  fs.writeFileSync(preload, REFUSE_ADDON);
  return { env: { ...env, NODE_OPTIONS: `--require "${preload}"` }, started };
}

module.exports = { whyNoInterpreters, withOnly, withoutAddon };
