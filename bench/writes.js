// What all nodes write to the SD card in a day, when all is quiet and with one probe that flaps.
// The history writes every 15 minutes, so its day runs on a fast clock. The other nodes are watched in a real Node-RED.
const fs = require('node:fs');
const path = require('node:path');
const { RecordedSite, recordedSensor } = require('../test/history/recorded-site');
const { storePast } = require('../test/history/past');
const { DAY, HOUR, MINUTE } = require('../test/history/support');
const { Broker } = require('../test/support/broker');
const { temporaryFolder } = require('../test/support/node-red');
const { Ntfy } = require('../test/support/ntfy');
const { sensorId } = require('../test/support/rig');
const { alert } = require('../test/support/site');
const { sleep, until } = require('../test/support/until');
const { onPi, printTable } = require('./tools');

const BLOCK = 4096;
const [SETTLE_MS, QUIET_MS, FLAPPING_MS] = [10_000, 15_000, 30_000];
const HISTORY_FOLDERS = /^(history|days|excursions)\//;

/** Renaming a file into place writes a block of its folder too. */
const mbInBlocks = (sizes) => sizes.reduce((sum, size) => sum + (Math.ceil(size / BLOCK) + 1) * BLOCK, 0) / 1e6;
const idsOf = (count) => Array.from({ length: count }, (_, index) => sensorId(index + 1));

/** Runs inside Node-RED: each file that was renamed into place since the last call, with its size. */
let written;
function takeWrites(RED) {
  if (!written) {
    written = [];
    const { rename } = fs.promises;
    fs.promises.rename = (from, to) => {
      written.push([path.relative(path.join(RED.settings.userDir, 'thermopanel'), to), fs.statSync(from).size]);
      return rename(from, to);
    };
  }
  return written.splice(0);
}

function everyNode(ids, broker, ntfy) {
  const followers = ['alert', 'lcd', 'thermostat', 'to'];
  return [
    { id: 'in', type: 'ds18b20-in', interval: 3, wires: [followers, followers] },
    { id: 'alert', type: 'ds18b20-alert', high: 30, wires: [['phone', 'lcd']] },
    { id: 'phone', type: 'ds18b20-notify', server: ntfy.url, downAfter: '1 h', credentials: { topic: 'bench' } },
    { id: 'lcd', type: 'lcd1602-out' },
    { id: 'thermostat', type: 'ds18b20-thermostat', sensor: ids[0], target: 21.5 },
    { id: 'to', type: 'ds18b20-to-mqtt', piName: 'bench', wires: [['out']] },
    { id: 'out', type: 'mqtt out', broker: 'broker' },
    { id: 'broker', type: 'mqtt-broker', broker: '127.0.0.1', port: broker.port },
    { id: 'subscription', type: 'mqtt in', broker: 'broker', topic: 'thermopanel/#', qos: '1', wires: [['from']] },
    { id: 'from', type: 'ds18b20-from-mqtt', ownAsLocal: true },
  ];
}

/** By folder, the MB that a day like the time of `wait` would take. */
async function dailyRates(take, wait) {
  await take();
  const startedAt = performance.now();
  await wait();
  const share = (performance.now() - startedAt) / DAY;
  const rates = {};
  for (const [name, size] of (await take()).filter(([name]) => !HISTORY_FOLDERS.test(name))) {
    const [folder] = name.split('/');
    rates[folder] = (rates[folder] ?? 0) + mbInBlocks([size]) / share;
  }
  return rates;
}

/** 200 probes on four buses take over 4 s a sweep, and so overrun their interval. */
async function otherNodes(count) {
  const ids = idsOf(count);
  const [broker, ntfy] = [await Broker.start(), await Ntfy.start()];
  const sensors = ids.map((id, index) => ({ id, bus: 1 + (index % 4), resolution: 9 }));
  try {
    return await onPi({ sensors, displays: [{}] }, { flows: [] }, async ({ rig, red }) => {
      const take = () => red.command('call', __filename, 'takeWrites');
      const states = async () =>
        (await (await fetch(`${red.url}/thermopanel/live/history`)).json()).map(({ state }) => state);
      await red.command('quiet', true);
      await take();
      await red.deploy(everyNode(ids, broker, ntfy));
      await until(async () => (await states()).filter((state) => state === 'ok').length === count, 120_000);
      await sleep(SETTLE_MS);
      if ((await take()).length === 0) throw new Error('The writes of the start were not seen, so none would be.');
      const quiet = await dailyRates(take, () => sleep(QUIET_MS));
      const flapping = await dailyRates(take, async () => {
        for (const endsAt = performance.now() + FLAPPING_MS; performance.now() < endsAt;) {
          for (const fault of ['unplugged', null]) {
            await rig.sensor(ids[1], { fault });
            await sleep(5000);
          }
        }
      });
      return { quiet, flapping };
    });
  } finally {
    ntfy.stop();
    await broker.stop();
  }
}

/** Three hours of noisy readings, of which one probe's cross a limit every minute if it flaps. */
async function historyADay(count, isFlapping) {
  const [ids, folder] = [idsOf(count), temporaryFolder()];
  try {
    const site = new RecordedSite(folder);
    const names = Object.fromEntries(ids.map((id) => [id, id]));
    const limits = [{ sensor: ids[0], high: -15 }];
    await site.start({ sensor: recordedSensor({ names, interval: 60 }), alert: alert({ limits }) });
    const sizes = [];
    site.folder.write = async (_name, text) => void sizes.push(Buffer.byteLength(text));
    for (let minute = 0; minute < 180; minute++) {
      for (const id of ids)
        site.read(isFlapping && id === ids[0] && minute % 2 ? -10 : -20 + Math.floor(32 * Math.random()) / 16, id);
      await site.wait(MINUTE / 1000);
    }
    return mbInBlocks(sizes) * (DAY / (3 * HOUR)) + (await keptDayMb(ids, folder));
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** The file of one day that has left the week. */
async function keptDayMb(ids, userDir) {
  const probes = ids.map((id) => ({ id }));
  await storePast(userDir, probes, 10 * DAY, () => -20 + 2 * Math.random(), 6 * HOUR);
  const days = path.join(userDir, 'thermopanel', 'days');
  return mbInBlocks([fs.statSync(path.join(days, fs.readdirSync(days)[0])).size]);
}

async function writes(targets) {
  const counts = [20, 200];
  // Side by side, as bytes don't depend on the machine's pace.
  const others = await Promise.all(counts.map(otherNodes));
  const rows = [];
  const totals = {};
  for (const [index, count] of counts.entries()) {
    for (const state of ['quiet', 'flapping']) {
      const [history, rates] = [await historyADay(count, state === 'flapping'), others[index][state]];
      const total = (totals[`${state} ${count}`] = Object.values(rates).reduce((sum, each) => sum + each, history));
      const rest = Object.entries(rates).map(([folder, mb]) => `${folder} ${mb.toFixed(0)} MB`);
      rows.push([
        `${count} probes, ${state}`,
        `${history.toFixed(2)} MB`,
        rest.join(', ') || 'nothing',
        `${total.toFixed(2)} MB`,
      ]);
    }
  }
  printTable('Written in a day, in whole 4 KiB blocks', ['Case', 'The history', 'The other nodes', 'In all'], rows);
  targets.atMost('All nodes, 20 probes, MB written in a quiet day', totals['quiet 20'], 2);
  for (const state of ['quiet', 'flapping'])
    targets.atMost(`Written at 200 probes ÷ at 20, ${state}`, totals[`${state} 200`] / totals[`${state} 20`], 10);
}

module.exports = Object.assign(writes, { takeWrites });
