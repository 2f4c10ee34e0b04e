// Dashboard is no dependency of this package, so the test that needs it installs it.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { ROOT } = require('./node-red');

const [NAME, VERSION] = ['@flowfuse/node-red-dashboard', '1.31.0'];
const FOLDER = path.join(ROOT, '.cache', 'dashboard');
const INSTALLED = path.join(FOLDER, 'node_modules', NAME);

function install() {
  const manifest = path.join(INSTALLED, 'package.json');
  if (fs.existsSync(manifest) && JSON.parse(fs.readFileSync(manifest, 'utf8')).version === VERSION) return;
  fs.mkdirSync(FOLDER, { recursive: true });
  fs.writeFileSync(
    path.join(FOLDER, 'package.json'),
    JSON.stringify({ private: true, dependencies: { [NAME]: VERSION } }),
  );
  execFileSync('npm', ['install', '--no-audit', '--no-fund', '--ignore-scripts'], { cwd: FOLDER, stdio: 'pipe' });
}

/** Leaves it in a user folder, where the palette manager would. */
function addDashboard(userDir) {
  install();
  const link = path.join(userDir, 'node_modules', NAME);
  fs.mkdirSync(path.dirname(link), { recursive: true });
  fs.symlinkSync(INSTALLED, link);
}

module.exports = { addDashboard };
