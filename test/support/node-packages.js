// Other people's nodes that tests need. As dev dependencies every Node-RED here would load them, so a test installs them.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('./node-red');

function install(name, version) {
  const folder = path.join(ROOT, '.cache', `${path.basename(name)}-${version}`);
  const installed = path.join(folder, 'node_modules', name);
  if (fs.existsSync(installed)) return installed;
  // Test files run side by side, so the folder gets its name only once it is whole.
  const draft = fs.mkdtempSync(`${folder}-`);
  fs.writeFileSync(
    path.join(draft, 'package.json'),
    JSON.stringify({ private: true, dependencies: { [name]: version } }),
  );
  execFileSync('npm', ['install', '--no-audit', '--no-fund', '--ignore-scripts'], { cwd: draft, stdio: 'pipe' });
  try {
    fs.renameSync(draft, folder);
  } catch (error) {
    if (!fs.existsSync(installed)) throw error;
    fs.rmSync(draft, { recursive: true });
  }
  return installed;
}

/** Leaves a package in a user folder, where the palette manager would. */
function addNodePackage(userDir, name, version) {
  const link = path.join(userDir, 'node_modules', name);
  fs.mkdirSync(path.dirname(link), { recursive: true });
  fs.symlinkSync(install(name, version), link);
}

module.exports = { addNodePackage };
