// What a display costs while nothing changes.
const { flows } = require('../test/support/display-flows');
const { MODULES } = require('../test/support/modelled-lcd');
const { sensorId } = require('../test/support/rig');
const { sleep } = require('../test/support/until');
const { onPi, printTable, summary } = require('./tools');

// Each holds two refreshes and three sweeps. The median leaves out V8's clean-up after the start, which Node-RED alone has too.
const [WINDOWS, WINDOW_SECONDS] = [5, 30];
const SETTLE_MS = 5000;

const USUAL = 'Two probes, an alert and a display';
const CASES = {
  'Node-RED alone': [{}, []],
  'A common backpack': [{}, flows()],
  'A Grove RGB V5, which each check repaints': [MODULES['Grove RGB V5'], flows(MODULES['Grove RGB V5'])],
  [USUAL]: [
    {},
    [
      { id: 'in', type: 'ds18b20-in', wires: [['lcd', 'alert'], ['alert']] },
      { id: 'alert', type: 'ds18b20-alert', high: 30, wires: [['lcd']] },
      ...flows(),
    ],
  ],
};

function processorMs([module, nodes]) {
  const scenario = { sensors: [1, 2].map((number) => ({ id: sensorId(number) })), displays: [module] };
  return onPi(scenario, { flows: nodes }, async ({ red, inside }) => {
    await red.command('quiet', true);
    await sleep(SETTLE_MS);
    const windows = [];
    while (windows.length < WINDOWS) windows.push(await inside('processorTime', WINDOW_SECONDS));
    return { median: summary(windows).ms, mean: windows.reduce((sum, { ms }) => sum + ms, 0) / WINDOWS };
  });
}

/** The cases run side by side, as each is idle and counts only its own process. */
async function idle(targets) {
  const results = await Promise.all(Object.entries(CASES).map(async ([name, each]) => [name, await processorMs(each)]));
  const rows = results.map(([name, { median, mean }]) => [name, ...[median, mean].map((ms) => `${ms.toFixed(2)} ms`)]);
  printTable('Idle, with a display', ['Flow', 'Processor time a second', "Mean, with V8's clean-up"], rows);
  targets.atMost(`${USUAL}: processor time a second, ms`, Object.fromEntries(results)[USUAL].median, 2);
}

module.exports = { idle };
