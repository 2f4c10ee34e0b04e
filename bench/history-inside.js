// The history's measurements that run inside the Node-RED under test.
const fs = require('node:fs');
const { storePast } = require('../test/history/past');
const { DAY, Run } = require('../test/history/support');
const { usage } = require('./inside');
const { timed } = require('./stalls');

const INTERVAL_MS = 10_000;

async function heldBy(make) {
  const bytes = async () => (await usage()).heapMb + process.memoryUsage().arrayBuffers / 1e6;
  const before = await bytes();
  const thing = await make();
  const mb = (await bytes()) - before;
  return { thing, mb };
}

/** Nine days on a fast clock, so that old pages go too. Noisy values below -10 °C take the most digits. */
async function record(_RED, userDir, probes) {
  const { thing: run, mb } = await heldBy(() =>
    storePast(userDir, probes, 9 * DAY, () => -20 + 2 * Math.random(), INTERVAL_MS),
  );
  return { mb, days: 9, sizes: run.written };
}

/** In a process that has not run this code before. */
async function load(_RED, userDir) {
  let times;
  const { mb } = await heldBy(async () => {
    let run;
    times = await timed(async () => {
      run = new Run(userDir, Date.now());
      await run.history.loading;
      run.read(-18);
    });
    return run;
  });
  return { ...times, mb };
}

/** From a message into the history node until it is done. */
async function ask(RED, nodeId, span) {
  try {
    return await timed(
      () =>
        new Promise((resolve, reject) => {
          RED.hooks.add(
            'onComplete.bench',
            ({ node, error }) => void (node.id === nodeId && (error ? reject(error) : resolve())),
          );
          RED.nodes.getNode(nodeId).receive({ span });
        }),
    );
  } finally {
    RED.hooks.remove('onComplete.bench');
  }
}

/** As `ask`, with how far the process's resident memory rose meanwhile. */
async function askWithPeak(RED, nodeId, span) {
  const peakMb = () => (1024 * /VmHWM:\s*(\d+)/.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1]) / 1e6;
  await usage();
  // This has the kernel start its record of the peak again.
  fs.writeFileSync('/proc/self/clear_refs', '5');
  const idleMb = peakMb();
  const times = await ask(RED, nodeId, span);
  return { ...times, peakMb: peakMb() - idleMb };
}

module.exports = { ask, askWithPeak, load, record };
