// The examples of each release, which users have imported and will not update. One Node-RED runs a release's in turn.
const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Broker } = require('../support/broker');
const { idOf, nodeIn } = require('../support/examples');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { Ntfy } = require('../support/ntfy');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { workbench } = require('../support/workbench');

const A = sensorId(1);
const CSV_WITH_HEADER = 'time,sensor,temperature,unit,utc_offset\n[\\d :-]{19},"Freezer",-9.5,C,UTC';
/** `csvFile` is how the file of example 07 begins, and `ownProbe` what example 06 calls this Pi's own probe. */
const RELEASES = [
  { release: '1.0', csvFile: /^[\d :-]{19},"Freezer",-9.5\n/, ownProbe: 'Freezer@pi1' },
  { release: '1.1', csvFile: new RegExp(`^${CSV_WITH_HEADER}`), ownProbe: 'Freezer@pi1' },
  { release: '1.2', csvFile: new RegExp(`^\ufeff${CSV_WITH_HEADER}`), ownProbe: 'Freezer' },
];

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

/** From release 1.2 on, the user types the freezer's limit. */
function withLimit(flows) {
  nodeIn(flows, 'ds18b20-alert').high ||= '-15 °C';
  return flows;
}

/** Dashboard's widgets become nodes that only receive, and its config nodes go. */
const withoutDashboard = (flows) =>
  flows
    .filter(({ type, wires }) => wires || !/^(ui-|global-config)/.test(type))
    .map((node) => (node.type.startsWith('ui-') ? { ...node, ...sink(node.id) } : node));

for (const { release, csvFile, ownProbe } of RELEASES)
  describe(`the examples of release ${release}`, function () {
    this.timeout(90_000);
    needs(whyNoRig);
    const bench = workbench(after, () => ({ disableEditor: true }));
    let rig, red;
    before(async () => ({ rig, red } = await bench.pi({ sensors: [{ id: A, celsius: -9.5 }], displays: [{}] }, [])));
    afterEach(async () => {
      await red.deploy([]);
      await rig.sensor(A, { celsius: -9.5, fault: null });
      Object.assign(red, { log: '', events: [] });
    });

    const released = (numbers, broker) => examplesOf(release, numbers, broker);
    const shows = (pattern) => eventually(async () => assert.match((await rig.text()).join('|'), pattern));
    const complaints = () => red.logLines(/\[(error|warn)\] \[/);
    const lastPayload = (flows, name) => red.received(idOf(flows, name)).at(-1)?.payload;

    it('01 shows a temperature, and 07 logs it', async () => {
      await red.deploy(released([1, 7]));
      await shows(/^Freezer {2}-9.50°C\| +$/);
      await eventually(() =>
        assert.match(fs.readFileSync(path.join(red.userDir, 'temperatures.csv'), 'utf8'), csvFile),
      );
      assert.deepEqual(complaints(), []);
    });

    it('02 shows text and a clock', async () => {
      await red.deploy(released([2]));
      await shows(/^This text is cut\| {4}\d\d:\d\d:\d\d {4}$/);
      assert.deepEqual(complaints(), []);
    });

    it('03 raises its alarm on the display, the backlight and the mail wire, and clears it', async () => {
      const flows = withLimit(released([3]));
      await red.deploy(flows);
      await shows(/^Freezer +\|HIGH +-9.50°C$/);
      await until(async () => !(await rig.display()).backlight);
      await rig.sensor(A, { celsius: -19 });
      await shows(/^Freezer -19.00°C/);
      await eventually(() =>
        assert.deepEqual(
          red.received(idOf(flows, 'Your mail or chat node goes here')).map(({ payload }) => payload),
          ['Freezer is -9.5 °C, above the limit of -15 °C', 'Freezer is -19 °C, back within its limits'],
        ),
      );
      assert.deepEqual(complaints(), []);
    });

    it('04 publishes, 05 describes the probe to Home Assistant, and 06 shows what 04 sent', async () => {
      const broker = bench.own(await Broker.start());
      const live = bench.own(await broker.subscribe());
      await red.deploy(released([4, 5, 6], broker));
      await shows(new RegExp(`^${ownProbe.slice(0, 8).padEnd(8)} -9.50°C`));
      await until(() => live.latest[`thermopanel/pi1/home-assistant/${A}/state`] === '-9.5');
      assert.equal(live.latest['thermopanel/pi1/Freezer/temperature'], '-9.5');
      assert.equal(
        JSON.parse(live.latest[`homeassistant/sensor/thermopanel/${A}/config`]).unique_id,
        `thermopanel_${A}`,
      );
      await rig.sensor(A, { fault: 'zeros' });
      await shows(new RegExp(`^${ownProbe} +\\|FAULT`));
      assert.deepEqual(
        complaints().filter((line) => !/shorted/.test(line)),
        [],
      );
    });

    if (release === '1.0') return;

    it('09 gives its widgets what they show, and an alarm', async () => {
      const dashboard = withoutDashboard(released([9]));
      // Release 1.1's has an alert node of its own, with that limit.
      await red.deploy([...dashboard, ...(release === '1.1' ? [] : withLimit(released([3])))]);
      await eventually(async () => {
        for (const name of ['Every 5 seconds', 'Every minute']) await red.send(idOf(dashboard, name));
        const { alarms, sensors } = lastPayload(dashboard, 'Values');
        assert.deepEqual(
          [
            alarms.map(({ topic, state }) => [topic, state]),
            sensors.map(({ name, value, unit, max }) => [name, value, unit, max]),
          ],
          [[['Freezer', 'high']], [['Freezer', -9.5, 'C', -9.5]]],
        );
        assert.equal(lastPayload(dashboard, 'Chart').at(-1).topic, 'Freezer');
      });
      assert.deepEqual(complaints(), []);
    });

    // Release 1.1's example 08 is in released-phone-example.test.js.
    if (release === '1.1') return;

    it('08 rings the phone, and shows the alarm', async () => {
      const ntfy = bench.own(await Ntfy.start());
      const flows = withLimit(released([8]));
      Object.assign(nodeIn(flows, 'ds18b20-notify'), { server: ntfy.url, credentials: { topic: 'cellar' } });
      await red.deploy(flows);
      await shows(/^Freezer +\|HIGH +-9.50°C$/);
      const { topic, priority, message } = await until(() => ntfy.delivered[0]);
      assert.deepEqual([topic, priority], ['cellar', 5]);
      assert.match(message, /^Freezer is -9.5 °C, above the limit of -15 °C/);
      assert.deepEqual(complaints(), []);
    });

    it('10 heats with no rest, takes a new target, and shows both', async () => {
      const flows = released([10]);
      const heaterIs = (isOn) =>
        eventually(() => assert.equal(lastPayload(flows, "The heater's relay goes here"), isOn));
      await red.deploy(flows);
      await shows(/^Freezer {2}-9.50°C\|heating 19° +$/);
      await heaterIs(true);
      await rig.sensor(A, { celsius: 19 });
      await heaterIs(false);
      await red.send(idOf(flows, 'Target 21 °C'));
      await shows(/\|heating 21° +$/);
      await heaterIs(true);
      assert.deepEqual(complaints(), []);
    });
  });
