// The examples of each release, which users have imported and will not update.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Broker } = require('../support/broker');
const { idOf } = require('../support/examples');
const { needs } = require('../support/needs');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const A = sensorId(1);
/** By release: how the file of example 07 begins. */
const CSV_FILES = {
  '1.0': /^[\d :-]{19},"Freezer",-9.5\n/,
  1.1: /^time,sensor,temperature,unit,utc_offset\n[\d :-]{19},"Freezer",-9.5,C,UTC/,
};

/** With a name for the probe and a broker, as their comments ask, and with less to wait for. */
function examplesOf(release, numbers, broker) {
  const folder = path.join(__dirname, '..', 'fixtures', `examples-${release}`);
  const changes = {
    'ds18b20-in': { sensors: [{ id: A, name: 'Freezer' }], interval: 1 },
    'ds18b20-alert': { delay: 1 },
    'mqtt-broker': { broker: '127.0.0.1', port: broker?.port },
  };
  const files = numbers.map((number) => path.join(folder, fs.readdirSync(folder).sort()[number - 1]));
  return files
    .flatMap((file) => JSON.parse(fs.readFileSync(file, 'utf8')))
    .map((node) => ({ ...node, ...changes[node.type] }));
}

for (const [release, csvFile] of Object.entries(CSV_FILES))
  describe(`the examples of release ${release}`, function () {
    this.timeout(90_000);
    needs(whyNoRig);
    const bench = leanWorkbench();
    const released = (numbers, broker) => examplesOf(release, numbers, broker);
    const pi = (flows) => bench.pi({ sensors: [{ id: A, celsius: -9.5 }], displays: [{}] }, flows);
    const shows = (rig, pattern) => eventually(async () => assert.match((await rig.text()).join('|'), pattern));
    const complaints = (red) => red.logLines(/\[(error|warn)\] \[/);

    it('01 shows a temperature, and 07 logs it', async () => {
      const { rig, red } = await pi(released([1, 7]));
      await shows(rig, /^Freezer {2}-9.50°C\| +$/);
      await eventually(() =>
        assert.match(fs.readFileSync(path.join(red.userDir, 'temperatures.csv'), 'utf8'), csvFile),
      );
      assert.deepEqual(complaints(red), []);
    });

    it('02 shows text and a clock', async () => {
      const { rig, red } = await pi(released([2]));
      await shows(rig, /^This text is cut\| {4}\d\d:\d\d:\d\d {4}$/);
      assert.deepEqual(complaints(red), []);
    });

    it('03 raises its alarm on the display, the backlight and the mail wire, and clears it', async () => {
      const flows = released([3]);
      const { rig, red } = await pi(flows);
      await shows(rig, /^Freezer +\|HIGH +-9.50°C$/);
      await until(async () => !(await rig.display()).backlight);
      await rig.sensor(A, { celsius: -19 });
      await shows(rig, /^Freezer -19.00°C/);
      await eventually(() =>
        assert.deepEqual(
          red.received(idOf(flows, 'Your mail or chat node goes here')).map(({ payload }) => payload),
          ['Freezer is -9.5 °C, above the limit of -15 °C', 'Freezer is -19 °C, back within its limits'],
        ),
      );
      assert.deepEqual(complaints(red), []);
    });

    it('04 publishes, 05 describes the probe to Home Assistant, and 06 shows what 04 sent', async () => {
      const broker = bench.own(await Broker.start());
      const live = bench.own(await broker.subscribe());
      const { rig, red } = await pi(released([4, 5, 6], broker));
      await shows(rig, /^Freezer@ -9.50°C/);
      await until(() => live.latest[`thermopanel/pi1/home-assistant/${A}/state`] === '-9.5');
      assert.equal(live.latest['thermopanel/pi1/Freezer/temperature'], '-9.5');
      assert.equal(
        JSON.parse(live.latest[`homeassistant/sensor/thermopanel/${A}/config`]).unique_id,
        `thermopanel_${A}`,
      );
      await rig.sensor(A, { fault: 'zeros' });
      await shows(rig, /^Freezer@pi1 +\|FAULT/);
      assert.deepEqual(
        complaints(red).filter((line) => !/shorted/.test(line)),
        [],
      );
    });
  });
