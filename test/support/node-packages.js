// Other people's nodes that tests need. As dev dependencies every Node-RED here would load them, so a test installs them.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('./node-red');

function install(name, version) {
  const folder = path.join(ROOT, '.cache', path.basename(name).replace(/^node-red-/, ''));
  const installed = path.join(folder, 'node_modules', name);
  const manifest = path.join(installed, 'package.json');
  if (fs.existsSync(manifest) && JSON.parse(fs.readFileSync(manifest, 'utf8')).version === version) return installed;
  fs.mkdirSync(folder, { recursive: true });
  fs.writeFileSync(
    path.join(folder, 'package.json'),
    JSON.stringify({ private: true, dependencies: { [name]: version } }),
  );
  execFileSync('npm', ['install', '--no-audit', '--no-fund', '--ignore-scripts'], { cwd: folder, stdio: 'pipe' });
  return installed;
}

/** Leaves a package in a user folder, where the palette manager would. */
function addNodePackage(userDir, name, version) {
  const link = path.join(userDir, 'node_modules', name);
  fs.mkdirSync(path.dirname(link), { recursive: true });
  fs.symlinkSync(install(name, version), link);
}

module.exports = { addNodePackage };
