// What the package costs in processor time: the usual flow, and one message among few and among many topics.
const { setImmediate: nextTurn } = require('node:timers/promises');
const { sensorId } = require('../test/support/rig');
const { onPi, printTable, repeat } = require('./tools');

const WINDOW_SECONDS = 10;
/** V8 cleans up once in the first two minutes, which is no cost of the flow. */
const [FROM_SECONDS, TO_SECONDS] = [120, 240];
const MESSAGES = 20_000;
const RUNS = 5;

const USUAL_FLOW = [
  {
    id: 'in',
    type: 'ds18b20-in',
    wires: [
      ['alert', 'lcd'],
      ['alert', 'lcd'],
    ],
  },
  { id: 'alert', type: 'ds18b20-alert', high: -15, delay: 60, wires: [['lcd']] },
  { id: 'lcd', type: 'lcd1602-out' },
];

/** The temperatures move, so that every sweep has something to draw. */
const processorTime = (flows) =>
  onPi(
    { sensors: [1, 2].map((number) => ({ id: sensorId(number), celsius: -18 })), displays: [{}] },
    { flows },
    async ({ rig, red, inside }) => {
      await red.command('quiet', true);
      const windows = [];
      while (windows.length < TO_SECONDS / WINDOW_SECONDS) {
        for (const number of [1, 2]) await rig.sensor(sensorId(number), { celsius: -18 - (windows.length % 5) / 16 });
        windows.push((await inside('processorTime', WINDOW_SECONDS)).ms);
      }
      const counted = windows.slice(FROM_SECONDS / WINDOW_SECONDS);
      return counted.reduce((sum, each) => sum + each) / counted.length;
    },
  );

/** Runs inside Node-RED: a message a turn, each with a new value, going round the topics. */
async function sendRound(RED, nodeId, topics, celsius) {
  const before = process.cpuUsage();
  for (let count = 0; count < MESSAGES; count++) {
    const index = count % topics;
    const [name, payload] = [`Probe ${index}`, celsius + (count % 7) / 16];
    const sensor = {
      id: sensorId(index),
      name,
      model: 'DS18B20',
      bus: 1,
      index,
      unit: 'C',
      celsius: payload,
      interval: 600,
      simulated: false,
    };
    RED.nodes.getNode(nodeId).receive({ topic: name, payload, sensor });
    await nextTurn();
  }
  const { user, system } = process.cpuUsage(before);
  return { microseconds: (user + system) / MESSAGES };
}

const ALERT = [{ id: 'node', type: 'ds18b20-alert', high: 0 }];
const DISPLAY = [
  { id: 'display', type: 'lcd1602-display', source: 'simulated' },
  { id: 'node', type: 'lcd1602-out', display: 'display' },
];
const CASES = [
  ['Alert, all ok', ALERT, -20, [10, 1000]],
  ['Alert, all raised', ALERT, 20, [10, 1000]],
  ['Display', DISPLAY, -20, [4, 250]],
];

const messageCost = (flows, topics, celsius) =>
  onPi({}, { flows }, async ({ red }) => {
    await red.command('quiet', true);
    const round = () => red.command('call', __filename, 'sendRound', 'node', topics, celsius);
    await round();
    return (await repeat(RUNS, round)).microseconds;
  });

async function cost(targets) {
  const rows = [];
  for (const [what, flows, celsius, [few, many]] of CASES) {
    const [amongFew, amongMany] = [await messageCost(flows, few, celsius), await messageCost(flows, many, celsius)];
    rows.push([
      what,
      `${amongFew.toFixed(1)} µs at ${few}`,
      `${amongMany.toFixed(1)} µs at ${many}`,
      (amongMany / amongFew).toFixed(2),
    ]);
    targets.atMost(`${what}: a message at ${many} topics ÷ at ${few}`, amongMany / amongFew, 3);
  }
  printTable('Processor time of a message', ['Node', 'Few topics', 'Many topics', 'Many ÷ few'], rows);

  // Side by side, as each is nearly idle and counts only its own process.
  const [idle, usual] = await Promise.all([[], USUAL_FLOW].map(processorTime));
  printTable(
    `Processor time a second, from ${FROM_SECONDS} to ${TO_SECONDS} s after the start`,
    ['Idle Node-RED', 'The usual flow', 'Added'],
    [[idle, usual, usual - idle].map((ms) => `${ms.toFixed(2)} ms`)],
  );
  targets.atMost('The usual flow, ms a second', usual - idle, 3.5);
}

module.exports = Object.assign(cost, { sendRound });
