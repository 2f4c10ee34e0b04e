// 400 days of days and excursions: their memory, and what loading and sending them costs.
const fs = require('node:fs');
const path = require('node:path');
const { storeYear } = require('../test/history/past');
const lib = require('../test/support/lib');
const { temporaryFolder } = require('../test/support/node-red');
const { sensorId } = require('../test/support/rig');
const { onPi, printTable } = require('./tools');

const FORMATS = ['days', 'excursions', 'chart'];

async function measure(count) {
  const probes = Array.from({ length: count }, (_, index) => ({ id: sensorId(index + 1), simulated: true }));
  const [userDir, weekDir] = [temporaryFolder(), temporaryFolder()];
  const flows = [
    { id: 'in', type: 'ds18b20-in', source: 'simulated', interval: 0, sensors: probes.map(({ id }) => ({ id })) },
    ...FORMATS.map((format) => ({ id: format, type: 'ds18b20-history', format })),
  ];
  try {
    await storeYear(userDir, probes.slice(0, lib('history/roster').MAX_PROBES));
    const week = path.join('thermopanel', 'history');
    fs.cpSync(path.join(userDir, week), path.join(weekDir, week), { recursive: true });
    return await onPi({}, { userDir, flows }, async ({ red }) => {
      const call = (name, ...args) => red.command('call', require.resolve('./history-inside'), name, ...args);
      await red.command('quiet', true);
      // Any answer waits until the history is loaded.
      await red.send('chart', { span: '5 min', sensors: probes[0].id });
      const { peakMb, ...days } = await call('askWithPeak', 'days', '400 days');
      const stalls = { days: days.stallMs };
      for (const format of FORMATS.slice(1)) stalls[format] = (await call('ask', format, '400 days')).stallMs;
      const [ofWeek, ofAll] = [await call('load', weekDir), await call('load', userDir)];
      return { mb: ofAll.mb - ofWeek.mb, peakMb, stalls: { loading: ofAll.stallMs, ...stalls } };
    });
  } finally {
    for (const folder of [userDir, weekDir]) fs.rmSync(folder, { recursive: true, force: true });
  }
}

module.exports = async function record(targets) {
  const [few, many] = [await measure(20), await measure(200)];
  const row = (what, unit, figureOf) => [what, ...[few, many].map((each) => `${figureOf(each).toFixed(1)} ${unit}`)];
  printTable(
    '400 days, with nearly 5,000 excursions',
    ['What', '20 probes', '200 probes, of which 100 are recorded'],
    [
      row("Memory, beyond the week's", 'MB', ({ mb }) => mb),
      row('Peak memory for the CSV of the days, beyond idle', 'MB', ({ peakMb }) => peakMb),
      ...Object.keys(few.stalls).map((what) => row(`Longest stall: ${what}`, 'ms', ({ stalls }) => stalls[what])),
    ],
  );
  for (const [count, { mb, peakMb, stalls }] of [
    [20, few],
    [200, many],
  ]) {
    const scale = count / 20;
    targets.atMost(`400 days of ${count} probes, MB of memory`, mb, 2 * scale);
    targets.atMost(`The CSV of 400 days of ${count} probes, peak MB`, peakMb, 20 * scale);
    targets.atMost(
      `Longest stall with 400 days of ${count} probes, ms`,
      Math.max(...Object.values(stalls)),
      20 * scale,
    );
  }
};
