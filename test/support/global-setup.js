// Builds the package and its single modules before any test file is loaded.
const path = require('node:path');
const { buildSync } = require('esbuild');
const { COMPILED } = require('./lib');

// Mocha's workers load this file too, and must not rewrite what others are reading.
if (process.env.MOCHA_WORKER_ID === undefined) {
  const { FOR_NODE } = require('../../scripts/build');
  const absWorkingDir = path.join(__dirname, '..', '..');
  buildSync({ ...FOR_NODE, absWorkingDir, entryPoints: ['src/**/*.ts'], outbase: 'src', outdir: COMPILED });
}
