const fs = require('node:fs');
const { temporaryFolder } = require('../test/support/node-red');
const { sensorId } = require('../test/support/rig');
const { sleep } = require('../test/support/until');
const { onPi, printTable, repeat } = require('./tools');

const PROBES = Array.from({ length: 20 }, (_, index) => ({ id: sensorId(index + 1) }));
const RUNS = 5;
const BLOCK = 4096;

const within = (scenario, options, use) =>
  onPi(scenario, options, ({ red }) =>
    use((name, ...args) => red.command('call', require.resolve('./history-inside'), name, ...args)),
  );

async function answers(userDir) {
  const flows = [
    { id: 'in', type: 'ds18b20-in', interval: 0, sensors: PROBES },
    ...['chart', 'csv'].map((format) => ({ id: format, type: 'ds18b20-history', format })),
  ];
  return within({ sensors: PROBES }, { userDir, flows }, async (call) => {
    await sleep(2000);
    const rows = [];
    for (const format of ['chart', 'csv']) {
      for (const span of ['24 h', '7 days'])
        rows.push({ what: `Sending ${span} as ${format}`, ...(await repeat(RUNS, () => call('ask', format, span))) });
    }
    return rows;
  });
}

module.exports = async function history(targets) {
  // Compiles the single modules, which run here on a fast clock.
  require('../test/support/global-setup');
  const userDir = temporaryFolder();
  try {
    const { mb, days, sizes } = await within({}, { flows: [] }, (call) => call('record', userDir, PROBES));
    const mbADay = (bytesOf) => sizes.reduce((sum, size) => sum + bytesOf(size), 0) / days / 1e6;
    // Renaming the file into place writes a block of its folder too.
    const blocksMb = mbADay((size) => (Math.ceil(size / BLOCK) + 1) * BLOCK);
    const loaded = await repeat(RUNS, () => within({}, { flows: [] }, (call) => call('load', userDir)));
    const work = [{ what: 'Loading the week', ...loaded }, ...(await answers(userDir))];

    printTable(
      'A week of history for 20 probes, read every 10 s',
      ['What', 'Measured'],
      [
        ['Memory, as recorded', `${mb.toFixed(1)} MB`],
        ['Memory, as loaded', `${loaded.mb.toFixed(1)} MB`],
        ['Files written a day', (sizes.length / days).toFixed(0)],
        ['Written a day', `${mbADay((size) => size).toFixed(2)} MB`],
        ["The same in whole 4 KiB blocks, with the folder's", `${blocksMb.toFixed(2)} MB`],
      ],
    );
    printTable(
      'Work on that history',
      ['What', 'Time', 'Longest stall'],
      work.map(({ what, ms, stallMs }) => [what, `${ms.toFixed(0)} ms`, `${stallMs.toFixed(1)} ms`]),
    );
    targets.atMost('History of 20 probes, MB of memory', Math.max(mb, loaded.mb), 5);
    targets.atMost('History of 20 probes, MB written a day in whole blocks', blocksMb, 2);
    targets.atMost(
      'Longest stall in loading or sending the history, ms',
      Math.max(...work.map(({ stallMs }) => stallMs)),
      20,
    );
  } finally {
    fs.rmSync(userDir, { recursive: true, force: true });
  }
};
