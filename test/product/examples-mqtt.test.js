const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { Broker } = require('../support/broker');
const { example, idOf } = require('../support/examples');
const { needs } = require('../support/needs');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { workbench } = require('../support/workbench');

const [A, B] = [sensorId(1), sensorId(2)];
const MAIL = 'Your mail or chat node goes here';

describe('the examples for MQTT and files', function () {
  this.timeout(180_000);
  needs(whyNoRig);
  const bench = workbench();
  const shows = (rig, rows, patienceMs) => eventually(async () => assert.deepEqual(await rig.text(), rows), patienceMs);
  const startBroker = async () => bench.own(await Broker.start());
  /** What a client that comes late is told. */
  const retains = (broker, check) =>
    eventually(async () => {
      const late = await broker.subscribe();
      await eventually(() => check(late.retained), 300).finally(late.stop);
    });

  it('04 retains values and availability under safe topics, and has a last will', async () => {
    const broker = await startBroker();
    const flows = example(4, {
      broker,
      sensors: [
        { id: A, name: 'a/b +#ø' },
        { id: B, name: 'Absent' },
      ],
    });
    const { rig, red } = await bench.pi({ sensors: [{ id: A, celsius: -18 }] }, flows);
    const topic = 'thermopanel/pi1/a%2Fb%20%2B%23ø';
    await retains(broker, (retained) =>
      assert.deepEqual(retained, {
        'thermopanel/pi1/status': 'online',
        [`${topic}/temperature`]: '-18',
        [`${topic}/availability`]: 'online',
        'thermopanel/pi1/Absent/availability': 'offline',
      }),
    );
    await rig.sensor(A, { fault: 'zeros' });
    await red.send(idOf(flows, 'ds18b20-in'));
    await broker.stop();
    await broker.resume();
    await retains(broker, (retained) => assert.equal(retained[`${topic}/availability`], 'offline'));
    await red.kill();
    await retains(broker, (retained) => assert.equal(retained['thermopanel/pi1/status'], 'offline'));
  });

  it('05 describes each sensor to Home Assistant', async () => {
    const broker = await startBroker();
    const live = bench.own(await broker.subscribe());
    await bench.pi(
      { sensors: [{ id: A, celsius: -18 }] },
      example(5, { broker, sensors: [{ id: A, name: 'Freezer "1"' }] }),
    );
    const base = 'thermopanel/pi1/home-assistant';
    await until(() => live.latest[`${base}/${A}/state`] === '-18');
    await retains(broker, ({ [`homeassistant/sensor/thermopanel/${A}/config`]: config, ...others }) => {
      assert.deepEqual(others, { [base]: 'online', [`${base}/${A}/availability`]: 'online' });
      assert.deepEqual(JSON.parse(config), {
        unique_id: `thermopanel_${A}`,
        name: 'Temperature',
        state_topic: `${base}/${A}/state`,
        device_class: 'temperature',
        state_class: 'measurement',
        unit_of_measurement: '°C',
        availability: [{ topic: base }, { topic: `${base}/${A}/availability` }],
        availability_mode: 'all',
        expire_after: 60,
        device: { identifiers: [`thermopanel_${A}`], name: 'Freezer "1"', model: 'DS18B20' },
        origin: { name: 'Thermopanel for Node-RED' },
      });
    });
  });

  it('06 shows two Pis on a third, through a broker restart and one of them going silent', async () => {
    const broker = await startBroker();
    const sender = (pi, name, celsius) =>
      bench.pi({ sensors: [{ id: A, celsius }] }, example(4, { broker, pi, sensors: [{ id: A, name }] }));
    const flows = example(6, { broker });
    const { rig, red } = await bench.pi({ displays: [{}] }, flows);
    const [shed, cellar] = [await sender('a', 'Ice 1', -18), await sender('b', 'Vat', 19)];
    await shows(rig, ['Ice 1@a -18.00°C', 'Vat@b    19.00°C']);

    await broker.stop();
    await cellar.rig.sensor(A, { celsius: 20 });
    await shed.rig.sensor(A, { celsius: -17 });
    await broker.resume();
    await shows(rig, ['Ice 1@a -17.00°C', 'Vat@b    20.00°C']);

    await shed.red.kill();
    await shows(rig, ['Ice 1@a         ', 'STALE       --°C'], 60_000);
    // A deploy subscribes anew, and the dead Pi's retained value must not bring it back to life.
    await red.deploy(flows);
    await cellar.rig.sensor(A, { celsius: 21 });
    await until(() => red.received(idOf(flows, 'lcd1602-out')).some(({ payload }) => payload === 21));
    assert.deepEqual(await rig.text(), ['Ice 1@a         ', 'STALE       --°C']);
    assert.deepEqual(
      red.received(idOf(flows, MAIL)).map(({ topic, alert }) => [topic, alert.state]),
      [['Ice 1@a', 'stale']],
    );
  });

  it('07 logs CSV in which a name stays text', async () => {
    const flows = example(7, {
      sensors: [
        { id: A, name: '=1+1,"x";@y' },
        { id: B, name: 'Tank' },
      ],
    });
    const { red } = await bench.pi({ sensors: [{ id: A, celsius: -18.0625 }, { id: B }] }, flows, {
      env: { TZ: 'Asia/Kolkata' },
    });
    const lines = await until(() => {
      const found = fs.readFileSync(path.join(red.userDir, 'temperatures.csv'), 'utf8').trim().split('\n');
      return found.length === 2 && found;
    });
    assert.deepEqual(
      lines.map((line) => line.slice(19)),
      [`,"'=1+1,""x"";'@y",-18.0625`, ',"Tank",21.5'],
    );
    const { timestamp } = red.received(idOf(flows, 'Make a line of CSV'))[0];
    assert.equal(Date.parse(`${lines[0].slice(0, 19).replace(' ', 'T')}+05:30`), timestamp - (timestamp % 1000));
  });
});
