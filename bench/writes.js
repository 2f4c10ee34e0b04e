// What all nodes write to the SD card in a day, when all is quiet and with one probe that flaps.
// The history writes every 15 minutes, so its day runs on a fast clock. The other nodes are watched in a real Node-RED.
const fs = require('node:fs');
const path = require('node:path');
const { RecordedSite, recordedSensor } = require('../test/history/recorded-site');
const { storePast } = require('../test/history/past');
const { DAY, HOUR, MINUTE } = require('../test/history/support');
const { Broker } = require('../test/support/broker');
const lib = require('../test/support/lib');
const { temporaryFolder } = require('../test/support/node-red');
const { Ntfy } = require('../test/support/ntfy');
const { sensorId } = require('../test/support/rig');
const { alert } = require('../test/support/site');
const { sleep, until } = require('../test/support/until');
const { onPi, printTable } = require('./tools');

const BLOCK = 4096;
const [SETTLE_MS, QUIET_MS] = [10_000, 15_000];
/** After so many faults a probe is unreliable, and its further ones are no news. */
const FLAPS_UNTIL_UNRELIABLE = 3;
const DOWN_AFTER_MS = HOUR;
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
    { id: 'alert', type: 'ds18b20-alert', high: 30, delay: SETTLE_MS / 2000, wires: [['phone', 'lcd']] },
    {
      id: 'phone',
      type: 'ds18b20-notify',
      server: ntfy.url,
      downAfter: DOWN_AFTER_MS / 1000,
      credentials: { topic: 'bench' },
    },
    { id: 'lcd', type: 'lcd1602-out' },
    { id: 'thermostat', type: 'ds18b20-thermostat', sensor: ids[0], target: 21.5 },
    { id: 'to', type: 'ds18b20-to-mqtt', piName: 'bench', wires: [['out']] },
    { id: 'out', type: 'mqtt out', broker: 'broker' },
    { id: 'broker', type: 'mqtt-broker', broker: '127.0.0.1', port: broker.port },
    { id: 'subscription', type: 'mqtt in', broker: 'broker', topic: 'thermopanel/#', qos: '1', wires: [['from']] },
    { id: 'from', type: 'ds18b20-from-mqtt', ownAsLocal: true },
  ];
}

/** Adds `times` each of these writes to `mbByFolder`. */
function addWrites(mbByFolder, writes, times = 1) {
  for (const [name, size] of writes.filter(([name]) => !HISTORY_FOLDERS.test(name))) {
    const [folder] = name.split('/');
    mbByFolder[folder] = (mbByFolder[folder] ?? 0) + times * mbInBlocks([size]);
  }
  return mbByFolder;
}

/** By folder, the MB that a day like the time of `wait` would take. */
async function dailyRates(take, wait) {
  const startedAt = performance.now();
  await wait();
  return addWrites({}, await take(), DAY / (performance.now() - startedAt));
}

/** 200 probes on four buses take over 4 s a sweep, and so overrun their interval. */
async function otherNodes(count) {
  const ids = idsOf(count);
  const [broker, ntfy] = [await Broker.start(), await Ntfy.start()];
  const sensors = ids.map((id, index) => ({ id, bus: 1 + (index % 4), resolution: 9 }));
  try {
    return await onPi({ sensors, displays: [{}] }, { flows: [] }, async ({ rig, red }) => {
      const take = () => red.command('call', __filename, 'takeWrites');
      const okCount = async () =>
        (await (await fetch(`${red.url}/thermopanel/live/history`)).json()).filter(({ state }) => state === 'ok')
          .length;
      await red.command('quiet', true);
      await take();
      await red.deploy(everyNode(ids, broker, ntfy));
      await until(async () => (await okCount()) === count, 120_000);
      await sleep(SETTLE_MS);
      const writesOfStart = await take();
      if (writesOfStart.length === 0) throw new Error('The writes of the start were not seen, so none would be.');
      const quiet = await dailyRates(take, async () => {
        for (const celsius of [19, 24, 21.5]) {
          await rig.sensor(ids[0], { celsius });
          await sleep(QUIET_MS / 3);
        }
      });
      async function flap(times) {
        for (let flaps = 0; flaps < times; flaps++) {
          for (const fault of ['unplugged', null]) {
            await rig.sensor(ids[1], { fault });
            await until(async () => (await okCount()) === (fault ? count - 1 : count), 120_000);
          }
        }
      }
      await flap(FLAPS_UNTIL_UNRELIABLE);
      // The alarm's delay is stored as it runs, and then the phone is told. That happens once, and is no rate.
      await sleep(SETTLE_MS);
      const writesOfAlarm = await take();
      if (!writesOfAlarm.some(([name]) => name.startsWith('alerts/'))) throw new Error('The flapping raised no alarm.');
      const flapping = addWrites(await dailyRates(take, () => flap(2)), writesOfAlarm);

      // The phone node stores each renewal of its report of a stop, which comes too seldom to be seen in the time watched.
      const renewal = writesOfStart.findLast(([name]) => name.startsWith('notify/'));
      const renewalsADay = DAY / (DOWN_AFTER_MS * lib('notify/settings').RENEWAL_SHARE);
      for (const rates of [quiet, flapping]) addWrites(rates, [renewal], renewalsADay);
      return { quiet, flapping };
    });
  } finally {
    ntfy.stop();
    await broker.stop();
  }
}

/** Three hours of a thermostat and of noisy readings, of which one probe's cross a limit every minute if it flaps. */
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
      const doing = { target: -19, unit: 'C', heater: false, cooler: minute % 14 < 7 };
      site.history.noteThermostat({ id: ids[1], isSimulated: false }, doing);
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
      const rest = Object.entries(rates).map(([folder, mb]) => `${folder} ${mb.toFixed(2)} MB`);
      rows.push([`${count} probes, ${state}`, `${history.toFixed(2)} MB`, rest.join(', '), `${total.toFixed(2)} MB`]);
    }
  }
  printTable('Written in a day, in whole 4 KiB blocks', ['Case', 'The history', 'The other nodes', 'In all'], rows);
  targets.atMost('All nodes, 20 probes, MB written in a quiet day', totals['quiet 20'], 2);
  for (const state of ['quiet', 'flapping'])
    targets.atMost(`Written at 200 probes ÷ at 20, ${state}`, totals[`${state} 200`] / totals[`${state} 20`], 10);
}

module.exports = Object.assign(writes, { takeWrites });
