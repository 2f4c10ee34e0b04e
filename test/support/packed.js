// Packs this checkout and installs the result in a Node-RED user folder, as a user would.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('./node-red');

const npm = (cwd, ...args) => execFileSync('npm', args, { cwd, encoding: 'utf8' });

/** TARBALL in the environment names a package to install instead, such as an earlier release. */
function installPacked(userDir, ...npmOptions) {
  const pack = () => Object.values(JSON.parse(npm(ROOT, 'pack', '--json', '--pack-destination', userDir)))[0];
  const tarball = process.env.TARBALL ? path.resolve(process.env.TARBALL) : path.join(userDir, pack().filename);
  const manifest = { private: true, allowScripts: { 'i2c-bus': true } };
  fs.writeFileSync(path.join(userDir, 'package.json'), JSON.stringify(manifest));
  npm(userDir, 'install', '--prefer-offline', '--no-audit', '--no-fund', ...npmOptions, tarball);
}

module.exports = { installPacked };
