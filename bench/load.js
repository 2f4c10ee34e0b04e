// What the package adds to the time and the memory of Node-RED's start.
const fs = require('node:fs');
const path = require('node:path');
const { ROOT, temporaryFolder } = require('../test/support/node-red');
const { sleep } = require('../test/support/until');
const { onPi, peerPath, printTable, summary } = require('./tools');

const RUNS = 15;
const SETTLE_MS = 500;
const PACKAGES = { 'This package': ROOT, 'The sensor peer': peerPath('node-red-contrib-ds18b20-sensor') };

/** Timed inside a running Node-RED: a whole start-up varies by more than the package adds to it. */
const loadTime = (folder) =>
  onPi({}, { flows: [], settings: { nodesDir: [] } }, async ({ red, inside }) => {
    const { name } = require(path.join(folder, 'package.json'));
    const link = path.join(red.userDir, 'node_modules', name);
    fs.mkdirSync(path.dirname(link), { recursive: true });
    fs.symlinkSync(folder, link);
    await sleep(SETTLE_MS);
    return inside('addModule', name);
  });

const idleUsage = (nodesDir) =>
  onPi({}, { flows: [], settings: { nodesDir } }, async ({ inside }) => {
    await sleep(SETTLE_MS);
    return inside('usage');
  });

module.exports = async function load(targets) {
  // Node-RED's search of its folders is in every timing, and at start-up it is made with or without a package.
  const empty = temporaryFolder();
  fs.writeFileSync(
    path.join(empty, 'package.json'),
    JSON.stringify({ name: 'empty', version: '1.0.0', 'node-red': { nodes: {} } }),
  );
  const folders = Object.values(PACKAGES);
  const runs = folders.map(() => []);
  for (let run = 0; run < RUNS; run++) {
    const alone = { ...(await loadTime(empty)), ...(await idleUsage([])) };
    for (const [index, folder] of folders.entries()) {
      const { ms, rssMb, heapMb } = { ...(await loadTime(folder)), ...(await idleUsage([folder])) };
      runs[index].push({ ms, addedMs: ms - alone.ms, rssMb: rssMb - alone.rssMb, heapMb: heapMb - alone.heapMb });
    }
  }
  fs.rmSync(empty, { recursive: true });

  const results = runs.map(summary);
  printTable(
    'Added to an idle Node-RED',
    ['Package', 'Load time', 'Beyond an empty package', 'Resident memory', 'Heap'],
    results.map(({ ms, addedMs, rssMb, heapMb }, index) => [
      Object.keys(PACKAGES)[index],
      ...[ms, addedMs].map((each) => `${each.toFixed(0)} ms`),
      ...[rssMb, heapMb].map((each) => `${each.toFixed(1)} MB`),
    ]),
  );
  targets.atMost('Load time added, ms', results[0].addedMs, 100);
  targets.atMost('Resident memory added, MB', results[0].rssMb, 10);
};
