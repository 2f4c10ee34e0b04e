// Measurements that run inside the Node-RED under test, so that nothing else is in their timing.
const fs = require('node:fs');
const { setImmediate: nextTurn, setTimeout: sleep } = require('node:timers/promises');
const { timed } = require('./stalls');

const DEVICES = '/sys/bus/w1/devices';

async function withHook(RED, name, hook, work) {
  RED.hooks.add(`${name}.bench`, hook);
  try {
    return await work();
  } finally {
    RED.hooks.remove(`${name}.bench`);
  }
}

/** From a message into the node until `count` readings have come out of it. */
function sweep(RED, nodeId, count) {
  return timed((startedAt) => {
    const times = [];
    let finish;
    const onSend = (events) => {
      for (const { source } of events) if (source.id === nodeId) times.push(performance.now() - startedAt);
      if (times.length >= count) finish({ firstMs: times[0] });
    };
    return withHook(
      RED,
      'onSend',
      onSend,
      () => new Promise((resolve) => ((finish = resolve), RED.nodes.getNode(nodeId).receive({}))),
    );
  });
}

/** The least that a program can do: each bus's files one after the other, and buses side by side. */
function bareSweep(_RED, buses, bulk) {
  const readBus = async (ids, index) => {
    if (bulk && index === 0) await fs.promises.writeFile(`${DEVICES}/w1_bus_master1/therm_bulk_read`, 'trigger\n');
    for (const id of ids) await fs.promises.readFile(`${DEVICES}/${id}/w1_slave`);
  };
  return timed(async () => void (await Promise.all(buses.map(readBus))));
}

/** From the first message until the last is done. `perTurn` of them go in at each turn of the event loop. */
function show(RED, nodeId, payloads, perTurn = 1) {
  let [left, finish] = [payloads.length];
  const finished = new Promise((resolve) => (finish = resolve));
  const onComplete = ({ error }) => (error || --left === 0) && void finish(error);
  return timed(() =>
    withHook(
      RED,
      'onComplete',
      (event) => void onComplete(event),
      async () => {
        for (const [index, payload] of payloads.entries()) {
          if (index > 0 && index % perTurn === 0) await nextTurn();
          RED.nodes.getNode(nodeId).receive({ payload });
        }
        const error = await finished;
        if (error) throw error;
      },
    ),
  );
}

const burst = (RED, nodeId, count, perTurn) =>
  show(
    RED,
    nodeId,
    Array.from({ length: count }, (_, index) => `Message ${index}`),
    perTurn,
  );

let bareBus;
async function bareWrite(_RED, address, length, count = 1) {
  bareBus ??= await require('i2c-bus').openPromisified(1);
  return timed(async () => {
    for (let done = 0; done < count; done++) await bareBus.i2cWrite(address, length, Buffer.alloc(length));
  });
}

let peerLcd;
/** The peer has blocking methods, with the suffix "Sync", and ones that return promises. `column` writes one character. */
async function peerShow(_RED, modulePath, address, { rows, column, suffix }) {
  peerLcd ??= new (require(modulePath))(1, address, 16, 2);
  if (!peerLcd.began) peerLcd.beginSync();
  const calls =
    column === undefined
      ? rows.map((text, row) => ['printLine', row, text])
      : [
          ['setCursor', column, 0],
          ['print', rows[0][column]],
        ];
  return timed(async () => {
    for (const [method, ...args] of calls) await peerLcd[method + suffix](...args);
  });
}

/** All that Node-RED does for a package at start-up: its scripts, dialogs, help, labels, icons and examples. */
async function addModule(_RED, name) {
  const startedAt = performance.now();
  await require('@node-red/registry').addModule(name);
  return { ms: performance.now() - startedAt };
}

async function usage() {
  for (let round = 0; round < 3; round++) {
    global.gc();
    await sleep(30);
  }
  const { heapUsed, rss } = process.memoryUsage();
  return {
    heapMb: heapUsed / 1e6,
    rssMb: rss / 1e6,
    descriptors: fs.readdirSync('/proc/self/fd').length,
    timers: process.getActiveResourcesInfo().filter((kind) => kind === 'Timeout').length,
  };
}

/** Processor time a second, in all of the process's threads and in the kernel. */
async function processorTime(_RED, seconds) {
  const before = process.cpuUsage();
  await sleep(seconds * 1000);
  const { user, system } = process.cpuUsage(before);
  return { ms: (user + system) / 1000 / seconds };
}

/** Whether displays go through i2c-bus. */
const hasAddon = () => Object.keys(require.cache).some((file) => file.endsWith('i2c.node'));

module.exports = { addModule, bareSweep, bareWrite, burst, hasAddon, peerShow, processorTime, show, sweep, usage };
