// The time from a reading that is over its limit to the request that tells the phone.
const { Ntfy } = require('../test/support/ntfy');
const { sleep, until } = require('../test/support/until');
const { onPi, printTable } = require('./tools');

const ALARMS = 11;

/** Both ends are timed in this process, so the figure includes handing the reading to Node-RED. */
async function timeAlarms(ntfy, red) {
  await red.command('quiet', true);
  const times = [];
  const timeOf = async (celsius) => {
    // An idle moment, as between two sweeps.
    await sleep(500);
    const [{ length }, startedAt] = [ntfy.delivered, performance.now()];
    await red.send('alert', { topic: 'Freezer', payload: celsius });
    await until(() => ntfy.delivered.length > length);
    return ntfy.requests.findLast(({ body }) => body.startsWith('Freezer')).at - startedAt;
  };
  await until(() => ntfy.scheduled.length > 0);
  while (times.length < ALARMS) {
    times.push(await timeOf(-5));
    await timeOf(-20);
  }
  return times;
}

async function notify(targets) {
  const ntfy = await Ntfy.start();
  const flows = [
    { id: 'alert', type: 'ds18b20-alert', high: -15, wires: [['phone']] },
    { id: 'phone', type: 'ds18b20-notify', server: ntfy.url, downAfter: '30 min', credentials: { topic: 'bench' } },
  ];
  try {
    const times = await onPi({}, { flows: [] }, ({ red }) => red.deploy(flows).then(() => timeAlarms(ntfy, red)));
    const sorted = times.toSorted((a, b) => a - b);
    const median = sorted[(ALARMS - 1) / 2];
    printTable(
      `From a reading to the request at a model of ntfy on loopback, over ${ALARMS} alarms`,
      ['The first', 'Median', 'Slowest'],
      [[times[0], median, sorted.at(-1)].map((ms) => `${ms.toFixed(0)} ms`)],
    );
    targets.atMost('From a reading to the request for the phone, ms', median, 100);
  } finally {
    ntfy.stop();
  }
}

module.exports = notify;
