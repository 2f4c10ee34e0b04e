// What the two examples that publish leave on a real broker.
const assert = require('node:assert/strict');
const { A, B, pisOn, probe } = require('../mqtt/example-pis');
const { Broker } = require('../support/broker');
const { example, idOf, nodeIn } = require('../support/examples');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { until } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

describe('the examples that publish', function () {
  this.timeout(90_000);
  needs(whyNoRig);
  const bench = leanWorkbench();
  const pis = pisOn(bench);

  it('04 retains values and availability under safe topics, and has a last will', async () => {
    const broker = bench.own(await Broker.start());
    const sensors = [
      { id: A, name: 'a/b +#ø' },
      { id: B, name: 'Absent' },
    ];
    const { rig, red } = await pis.sender(4, [probe(A, -18)], {
      broker,
      sensors,
      set: { 'ds18b20-in': { emit: 'sweep' } },
    });
    const topic = 'thermopanel/pi1/a%2Fb%20%2B%23ø';
    await broker.retains(({ 'thermopanel/pi1/probes': manifest, ...retained }) => {
      assert.deepEqual(retained, {
        'thermopanel/pi1/status': 'online',
        [`${topic}/temperature`]: '-18',
        [`${topic}/availability`]: 'online',
        'thermopanel/pi1/Absent/availability': 'offline',
      });
      assert.deepEqual(
        JSON.parse(manifest).probes.map(({ id, state }) => [id, state]),
        [
          [A, 'ok'],
          [B, 'missing'],
        ],
      );
    });
    await broker.stop();
    await rig.sensor(A, { fault: 'zeros' });
    await broker.resume();
    await broker.retains((retained) => {
      assert.equal(retained[`${topic}/availability`], 'offline');
      assert.equal(retained[`${topic}/temperature`], undefined);
    });
    assert.deepEqual(red.logged('warn'), []);
    await red.kill();
    await broker.retains((retained) => assert.equal(retained['thermopanel/pi1/status'], 'offline'));
  });

  it('05 describes each sensor to Home Assistant as release 1.0 did, and its alert as a problem', async () => {
    const broker = bench.own(await Broker.start());
    const live = bench.own(await broker.subscribe());
    const set = { 'ds18b20-in': { emit: 'sweep' }, 'ds18b20-alert': { high: -15, delay: 0 } };
    const { rig, red, flows } = await pis.sender(5, [probe(A, -18)], {
      broker,
      set,
      sensors: [{ id: A, name: 'Freezer "1"' }],
    });
    const base = 'thermopanel/pi1/home-assistant';
    const device = { identifiers: [`thermopanel_${A}`], name: 'Freezer "1"', model: 'DS18B20' };
    const origin = { name: 'Thermopanel for Node-RED' };
    await until(() => live.latest[`${base}/${A}/state`] === '-18');
    await broker.retains((retained) => {
      const {
        [`homeassistant/sensor/thermopanel/${A}/config`]: temperature,
        [`homeassistant/binary_sensor/thermopanel/${A}/config`]: problem,
        'homeassistant/binary_sensor/thermopanel/pi_pi1/config': piProblem,
        ...others
      } = retained;
      assert.deepEqual(others, {
        [base]: 'online',
        [`${base}/problem`]: '{"problem":"OFF","alerts":[],"test":false}',
        [`${base}/${A}/availability`]: 'online',
        [`${base}/${A}/problem`]: '{"problem":"OFF","alert":"ok"}',
      });
      assert.deepEqual(JSON.parse(temperature), {
        unique_id: `thermopanel_${A}`,
        name: 'Temperature',
        state_topic: `${base}/${A}/state`,
        device_class: 'temperature',
        state_class: 'measurement',
        unit_of_measurement: '°C',
        availability: [{ topic: base }, { topic: `${base}/${A}/availability` }],
        availability_mode: 'all',
        expire_after: 60,
        device,
        origin,
      });
      assert.deepEqual(JSON.parse(problem), {
        unique_id: `thermopanel_${A}_problem`,
        name: 'Alert',
        state_topic: `${base}/${A}/problem`,
        value_template: '{{ value_json.problem }}',
        json_attributes_topic: `${base}/${A}/problem`,
        device_class: 'problem',
        availability: [{ topic: base }],
        expire_after: 180,
        device,
        origin,
      });
      assert.equal(JSON.parse(piProblem).state_topic, `${base}/problem`);
    });

    await red.post(`alert-nodes/${idOf(flows, 'ds18b20-alert')}/test`);
    await until(() => live.latest[`${base}/problem`] === '{"problem":"ON","alerts":["TEST ALARM: high"],"test":true}');
    await rig.sensor(A, { celsius: -14 });
    await until(() => live.latest[`${base}/${A}/problem`] === '{"problem":"ON","alert":"high"}');
    await until(() => JSON.parse(live.latest[`${base}/problem`]).test === false);
    assert.deepEqual([...red.logged('warn'), ...red.logged('error')], []);
  });

  it("05 shows the alarms of 08's limits through the guide's link", async () => {
    const broker = bench.own(await Broker.start());
    const live = bench.own(await broker.subscribe());
    const set = { 'ds18b20-in': { interval: 0.5 }, 'ds18b20-notify': { server: 'http://127.0.0.1:9' } };
    const [first, later] = [example(8, { set }), example(5, { broker, set })];
    const alert = Object.assign(nodeIn(first, 'ds18b20-alert'), { limits: [{ sensor: A, high: -15 }], delay: 0 });
    alert.wires[0].push('out');
    const link = { id: 'out', type: 'link out', z: alert.z, x: 1, y: 1, links: [idOf(later, 'link in')], wires: [] };
    const { rig } = await bench.pi({ sensors: [probe(A, -9)], displays: [{}] }, [...first, link, ...later]);
    const problem = `thermopanel/pi1/home-assistant/${A}/problem`;
    await until(() => live.latest[problem] === '{"problem":"ON","alert":"high"}');
    await rig.sensor(A, { celsius: -18 });
    await until(() => live.latest[problem] === '{"problem":"OFF","alert":"ok"}');
  });
});
