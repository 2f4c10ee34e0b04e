// The fifth law on the rig: what the phone hears when a mistake, an edit or a second probe ends a watch.
const assert = require('node:assert/strict');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { Ntfy } = require('../support/ntfy');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [FREEZER, FRIDGE] = [sensorId(1), sensorId(2)];
const [NORMAL, URGENT] = [3, 5];
const ROWS = [
  { id: FREEZER, name: 'Freezer' },
  { id: FRIDGE, name: 'Fridge' },
];

describe('a quiet phone in Node-RED', function () {
  this.timeout(180_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  let ntfy, rig, red, heardCount;

  const probes = (to, more) => ({ id: 'in', type: 'ds18b20-in', interval: 1, sensors: ROWS, wires: [to], ...more });
  const alert = (more) => ({ id: 'alert', type: 'ds18b20-alert', wires: [['phone', 'mail']], ...more });
  const phone = (more) => ({
    id: 'phone',
    type: 'ds18b20-notify',
    server: ntfy.url,
    credentials: { topic: 'quiet' },
    ...more,
  });
  const deploy = (nodes, type = 'nodes') => red.deploy([...nodes, phone(), sink('mail')], type);
  const mailed = () => red.received('mail').map(({ topic, alert }) => `${topic} ${alert.state}`);

  async function start(sensors, nodes) {
    ntfy = bench.own(await Ntfy.start());
    heardCount = 0;
    ({ rig, red } = await bench.pi({ sensors: sensors.map((each) => ({ resolution: 9, ...each })) }, []));
    await deploy(nodes, 'full');
  }

  /** The phone's next message must be this one, so each step also shows that the one before it sent no more. */
  async function hears(pattern, expectedPriority) {
    const { message, priority } = await until(() => ntfy.delivered[heardCount], 40_000);
    heardCount++;
    assert.match(message, pattern);
    if (expectedPriority) assert.equal(priority, expectedPriority);
  }

  it('is told of a mistyped limit, a removed one, a forgotten probe that is back, and a disabled node', async () => {
    const kitchen = (freezer, fridge, more) =>
      alert({
        name: 'Kitchen',
        limits: [
          { sensor: 'Freezer', high: freezer },
          { sensor: 'Fridge', high: fridge },
        ],
        ...more,
      });
    const wired = probes(['alert']);
    const sensors = [
      { id: FREEZER, celsius: -20 },
      { id: FRIDGE, celsius: 4 },
    ];
    await start(sensors, [wired, kitchen(-15, '7 °C or so')]);
    await hears(/^Kitchen has a setting that it can't understand.*"7 °C or so".*"Fridge"\.$/, URGENT);
    await rig.sensor(FREEZER, { celsius: -5 });
    await hears(/^Freezer is -5 °C, above the limit of -15 °C$/, URGENT);
    assert.equal(red.status('alert').fill, 'red');

    await deploy([wired, kitchen(-15, 7)]);
    await hears(/^Kitchen has no wrong setting any more$/);
    await deploy([wired, kitchen('', 7)]);
    await hears(/^Freezer is -5 °C, and no longer has a high limit\. This is no all-clear$/, NORMAL);
    assert.equal(mailed().at(-1), 'Freezer ok');

    await rig.sensor(FRIDGE, { fault: 'unplugged' });
    await hears(/^Fridge has a sensor fault/, URGENT);
    await red.send('alert', { topic: 'Fridge', snooze: '24 h' });
    await red.post(`sensors/${FRIDGE}/forget`);
    await hears(/^Fridge.* no all-clear$/, NORMAL);
    await rig.sensor(FRIDGE, { fault: null, celsius: 15 });
    await hears(/^Fridge is 15 °C, above the limit of 7 °C$/, URGENT);

    await deploy([wired, kitchen('', 7, { d: true })]);
    await hears(/^(\w+ is no longer watched: its alert node is disabled[^\n]*\n?){2}$/, NORMAL);
  });

  it('has "too warm" as the last word on a fridge that was dead at the start, behind a Switch', async () => {
    const byTopic = {
      id: 'switch',
      type: 'switch',
      property: 'topic',
      rules: ROWS.map(({ name }) => ({ t: 'eq', v: name, vt: 'str' })),
      outputs: 2,
      wires: [['alert'], ['fridge']],
    };
    const sensors = [
      { id: FREEZER, celsius: -20 },
      { id: FRIDGE, celsius: 15, fault: 'unplugged' },
    ];
    await start(sensors, [probes(['switch']), byTopic, alert({ id: 'fridge', high: 8 }), alert({ high: -15 })]);
    await eventually(() => assert.deepEqual(mailed(), ['Fridge fault', 'Fridge fault']), 40_000);
    await rig.sensor(FRIDGE, { fault: null });
    await until(() => red.status('alert').fill === 'green' && red.received('fridge').length > 2);
    assert.deepEqual(mailed().slice(2), ['Fridge high']);
    await eventually(() => assert.equal(ntfy.delivered.at(-1).message, 'Fridge is 15 °C, above the limit of 8 °C'));
  });

  it('is told of a thermostat that a second probe has stopped, and once of a probe that fails', async () => {
    const flows = (sensor) => [
      probes(['alert', 'heat'], { sensors: [{ id: FREEZER, name: 'Beer' }] }),
      alert({ high: 30 }),
      { id: 'heat', type: 'ds18b20-thermostat', name: 'Fermenter', target: 19, sensor, wires: [['heater']] },
      sink('heater'),
    ];
    const heaterIs = (isOn) => until(() => red.received('heater').at(-1)?.payload === isOn);
    await start([{ id: FREEZER, celsius: 17 }], flows(''));
    await heaterIs(true);
    await rig.sensor(FRIDGE, { celsius: 12, resolution: 9 });
    await hears(/^Fermenter has a fault\. The thermostat is off\. It could follow more than one probe/, URGENT);
    await heaterIs(false);
    await deploy(flows('Beer'));
    await hears(/^Fermenter has no fault any more$/);
    await heaterIs(true);

    await rig.sensor(FREEZER, { fault: 'unplugged' });
    await hears(/^Beer has a sensor fault/, URGENT);
    await heaterIs(false);
    await red.send('heat', { enabled: false });
    await rig.sensor(FREEZER, { fault: null });
    await hears(/^Beer is 17 °C, and reporting again$/);
  });
});
