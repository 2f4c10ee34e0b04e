// One hub, example 06 on a modelled display, follows 100 Pis of 10 probes each through a real broker.
const { Broker, Mosquitto, whyNoMosquitto } = require('../test/support/broker');
const { example, idOf } = require('../test/support/examples');
const { sensorId } = require('../test/support/rig');
const { sleep, until } = require('../test/support/until');
const { onPi, printTable } = require('./tools');

const [PIS, PROBES, INTERVAL_S] = [100, 10, 10];
const DEPLOY = 'A deploy, and the replay of all that is retained';

/** Sends what ds18b20-to-mqtt does, over a connection of its own with a last will. */
async function startPi(broker, number) {
  const base = `thermopanel/pi${number}`;
  const options = { qos: 1, retain: true };
  const client = await broker.connect({ will: { topic: `${base}/status`, payload: 'offline', ...options } });
  const probes = Array.from({ length: PROBES }, (_, index) => ({
    id: sensorId(number * PROBES + index),
    level: `Probe${index}`,
    name: `Probe${index}`,
    ...{ model: 'DS18B20', unit: 'C', interval: INTERVAL_S, simulated: false, state: 'ok', hint: '' },
  }));
  client.publish(`${base}/probes`, JSON.stringify({ version: 1, probes, gone: [] }), options);
  for (const { level } of probes) client.publish(`${base}/${level}/availability`, 'online', options);
  client.publish(`${base}/status`, 'online', options);
  const sweep = () => {
    for (const { level } of probes)
      client.publish(`${base}/${level}/temperature`, (20 + Math.random()).toFixed(2), options);
  };
  sweep();
  const timer = setInterval(sweep, INTERVAL_S * 1000);
  return {
    name: `pi${number}`,
    hang: () => clearInterval(timer),
    losePower: () => (clearInterval(timer), client.stream.destroy(), client.end(true)),
  };
}

module.exports = async function mqtt(targets) {
  const broker = await (whyNoMosquitto() ? Broker : Mosquitto).start();
  const flows = example(6, { broker, set: { debug: { active: false } } });
  const pis = [];
  const rows = [];
  try {
    await onPi({ displays: [{}] }, { flows }, async ({ red }) => {
      const inside = (name, ...args) => red.command('call', require.resolve('./mqtt-inside'), name, ...args);
      const phase = async (title, work) => {
        await inside('begin', idOf(flows, 'ds18b20-from-mqtt'), idOf(flows, 'ds18b20-alert'));
        await work();
        rows.push({ title, ...(await inside('end')) });
      };
      const raised = async (silent) => {
        const topics = await inside('raised');
        const isRaised = ({ name }) => topics.filter((topic) => topic.endsWith(`@${name}`)).length === PROBES;
        return {
          pis: silent.filter(isRaised).length,
          others: topics.filter((topic) => !silent.some(({ name }) => topic.endsWith(`@${name}`))).length,
        };
      };
      // Half of them tell the broker by their last will, and half only fall silent.
      const silence = async (some, all) => {
        some.forEach((pi, index) => (index % 2 ? pi.hang() : pi.losePower()));
        await until(async () => (await sleep(500), (await raised(all)).pis === all.length), 60_000).catch(() => {});
      };
      const arrive = async () => {
        for (let number = 0; number < PIS; number++) {
          pis[number]?.losePower();
          pis[number] = await startPi(broker, number);
          await sleep((INTERVAL_S * 1000) / PIS);
        }
      };
      await until(() => red.status(idOf(flows, 'mqtt in'))?.fill === 'green');
      await red.command('quiet', true);

      await phase('100 Pis come, over 10 s', arrive);
      await phase('All are well', () => sleep(3 * INTERVAL_S * 1000));
      // Shown, but in no target: a deploy holds up Node-RED by itself.
      await phase(DEPLOY, async () => (await red.deploy(flows), sleep(INTERVAL_S * 1000)));
      await phase('10 Pis fall silent', () => silence(pis.slice(0, 10), pis.slice(0, 10)));
      const few = await raised(pis.slice(0, 10));
      await phase('The other 90 fall silent', () => silence(pis.slice(10), pis));
      const all = await raised(pis);
      await phase('All come back, over 10 s', async () => (await arrive(), sleep(INTERVAL_S * 1000)));

      const following = rows.filter(({ title }) => title !== DEPLOY);
      targets.atMost('Hub: longest stall, ms', Math.max(...following.map(({ stallMs }) => stallMs)), 150);
      targets.atLeast('Hub: silent Pis raised, of 10', few.pis, 10);
      targets.atMost('Hub: alarms for Pis that are well', few.others, 0);
      targets.atLeast('Hub: silent Pis raised, of 100', all.pis, PIS);
      targets.atMost('Hub: alarms that stand once all are back', (await inside('raised')).length, 0);
    });
  } finally {
    for (const pi of pis) pi.losePower();
    await broker.stop();
  }
  printTable(
    `A hub with ${PIS} Pis of ${PROBES} probes, every ${INTERVAL_S} s, through ${whyNoMosquitto() ? 'aedes' : 'mosquitto'}`,
    ['While', 'Time', 'Readings', 'Longest stall', 'Longest gap', 'Processor'],
    rows.map(({ title, ms, readings, stallMs, gapMs, processorMs }) => [
      title,
      `${(ms / 1000).toFixed(0)} s`,
      readings,
      ...[stallMs, gapMs].map((each) => `${each.toFixed(1)} ms`),
      `${((100 * processorMs) / ms).toFixed(1)} %`,
    ]),
  );
};
