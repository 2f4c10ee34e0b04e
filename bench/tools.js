// What the benchmark's parts share: a modelled Pi, medians, tables and limits.
const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { NodeRed, ROOT } = require('../test/support/node-red');
const { Rig } = require('../test/support/rig');

const PEERS_FOLDER = path.join(ROOT, '.cache', 'peers');
const PEERS = { 'node-red-contrib-ds18b20-sensor': '1.3.6', 'raspberrypi-liquid-crystal': '1.20.0' };
const peerPath = (name) => path.join(PEERS_FOLDER, 'node_modules', name);

function installPeers() {
  if (Object.keys(PEERS).every((name) => fs.existsSync(peerPath(name)))) return;
  fs.mkdirSync(PEERS_FOLDER, { recursive: true });
  const manifest = { private: true, dependencies: PEERS, allowScripts: { 'i2c-bus': true, sleep: true } };
  fs.writeFileSync(path.join(PEERS_FOLDER, 'package.json'), JSON.stringify(manifest));
  execFileSync('npm', ['install', '--no-audit', '--no-fund'], { cwd: PEERS_FOLDER, stdio: ['ignore', 2, 2] });
}

/** Calls `use` with a Node-RED on a rig, and a way to run the functions of inside.js in it. */
async function onPi(scenario, options, use) {
  const rig = await Rig.start(scenario);
  const red = await NodeRed.start({ rig, ...options });
  try {
    return await use({
      rig,
      red,
      inside: (name, ...args) => red.command('call', require.resolve('./inside'), name, ...args),
    });
  } finally {
    await red.kill();
    await rig.stop();
  }
}

const median = (values) => [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)];

/** The median of each figure over some runs, except stalls and gaps, of which the worst counts. */
function summary(runs) {
  const of = (key) => runs.map((run) => run[key]);
  return Object.fromEntries(
    Object.keys(runs[0]).map((key) => [
      key,
      ['stallMs', 'gapMs'].includes(key) ? Math.max(...of(key)) : median(of(key)),
    ]),
  );
}

async function repeat(times, measure) {
  const runs = [];
  for (let run = 0; run < times; run++) runs.push(await measure(run));
  return summary(runs);
}

function printTable(title, headings, rows) {
  console.log(`\n### ${title}\n`);
  for (const row of [headings, headings.map(() => '---'), ...rows]) console.log(`| ${row.join(' | ')} |`);
}

/** Collects targets, prints them, and fails the command where one is missed. */
class Targets {
  rows = [];

  atMost(what, value, limit) {
    this.add(what, value, `at most ${limit}`, value <= limit);
  }

  atLeast(what, value, limit) {
    this.add(what, value, `at least ${limit}`, value >= limit);
  }

  add(what, value, target, holds) {
    this.rows.push([what, Number(value.toFixed(2)), target, holds ? 'holds' : 'MISSED']);
    if (!holds) process.exitCode = 1;
  }

  print() {
    printTable('Targets', ['What', 'Measured', 'Target', 'Result'], this.rows);
  }
}

module.exports = { Targets, installPeers, onPi, peerPath, printTable, repeat, summary };
