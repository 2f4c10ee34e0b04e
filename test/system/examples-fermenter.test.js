// The fermenter example as shipped, and the guide's other tasks for a thermostat, in a real Node-RED on the rig.
const assert = require('node:assert/strict');
const { Broker } = require('../support/broker');
const { example, idOf, nodeIn } = require('../support/examples');
const { needs } = require('../support/needs');
const { sink } = require('../support/node-red');
const { Ntfy } = require('../support/ntfy');
const { modelledPlugs } = require('../support/relays');
const { sensorId, whyNoRig } = require('../support/rig');
const { eventually } = require('../support/until');
const { leanWorkbench } = require('../support/workbench');

const [FIRST, SECOND] = [sensorId(1), sensorId(2)];
const HEATER = "The heater's relay goes here";
const named = (...names) => names.map((name, index) => ({ id: sensorId(index + 1), name }));
const measuring = (...degrees) => degrees.map((celsius, index) => ({ id: sensorId(index + 1), celsius }));
const set = (p, to, tot) => ({ t: 'set', p, pt: 'msg', to, tot });
const isSent = (red, id, payload) => eventually(() => assert.equal(red.received(id).at(-1)?.payload, payload));
const shows = (red, id, text) => eventually(() => assert.equal(red.status(id)?.text, text));

describe('the tasks for a thermostat', function () {
  this.timeout(120_000);
  needs(whyNoRig);
  const bench = leanWorkbench();

  it('example 10 shows what it does, switches a plug once that is enabled, and goes off with its probe', async () => {
    const broker = bench.own(await Broker.start());
    const plugs = bench.own(await modelledPlugs(broker));
    const changes = { 'ds18b20-thermostat': { target: '66 °F', coolDelay: 0 } };
    const flows = example(10, { sensors: named('Beer'), broker, set: changes });
    const { rig, red } = await bench.pi({ sensors: measuring(17), displays: [{}] }, flows);
    const heaterAndRows = (...expected) =>
      eventually(async () =>
        assert.deepEqual([red.received(idOf(flows, HEATER)).at(-1)?.payload, ...(await rig.text())], expected),
      );

    // The rig writes ¿ for a character beyond ASCII, here the display's own arrow.
    await heaterAndRows(true, 'Beer     17.00°C', 'heat 17 ¿ 18.9  ');
    await red.send(idOf(flows, 'Target 21 °C'));
    await heaterAndRows(true, 'Beer     17.00°C', 'heat 17 ¿ 21    ');
    assert.deepEqual([plugs.isOn, red.logged('warn')], [{}, []]);

    nodeIn(flows, "The fridge's plug").d = false;
    nodeIn(flows, 'ds18b20-in').interval = 1;
    await rig.sensor(FIRST, { celsius: 22 });
    await red.deploy(flows);
    await eventually(() => assert.equal(plugs.isOn.fridge, true), 40_000);
    await rig.sensor(FIRST, { fault: 'unplugged' });
    await eventually(() => assert.equal(plugs.isOn.fridge, false));

    Object.assign(nodeIn(flows, 'ds18b20-in'), { source: 'simulated' });
    nodeIn(flows, 'ds18b20-thermostat').target = '40 °C';
    const secondRow = (pattern) => eventually(async () => assert.match((await rig.text())[1], pattern));
    const disabled = flows.map((node) => (node.type === 'ds18b20-thermostat' ? { ...node, d: true } : node));
    for (const type of ['full', 'flows', 'nodes']) {
      await red.deploy(flows);
      await secondRow(/^sim: would /);
      await red.deploy(disabled, type);
      // The other deploys may restart the Status node too, and it then hears nothing.
      await secondRow(type === 'nodes' ? /^not running/ : /^(?!sim: would)/);
      assert.equal(red.status(idOf(flows, 'ds18b20-thermostat'))?.text, undefined);
    }
  });

  it("example 10's faults reach the phone of the first task, with nothing typed again", async () => {
    const ntfy = bench.own(await Ntfy.start());
    const phone = { server: ntfy.url, credentials: { topic: 'cellar' } };
    const changes = { 'ds18b20-notify': phone, 'ds18b20-alert': { delay: 0 } };
    const first = example(8, { sensors: named('Beer', 'Freezer'), set: changes });
    const { red } = await bench.pi({ sensors: measuring(17, -18), displays: [{}] }, example(10));
    await red.deploy([...first, ...example(10)]);
    const told = (pattern) => eventually(() => assert.match(ntfy.delivered.at(-1).message, pattern));
    await told(/^Thermostat has a fault\..*"Beer" and "Freezer"\. Choose one/);
    await red.deploy([...first, ...example(10, { set: { 'ds18b20-thermostat': { sensor: 'Beer' } } })]);
    await told(/^Thermostat has no fault any more/);
  });

  it('runs a pump on the difference of two probes, and a heater on their mean', async () => {
    const probes = (id, emit, to) => ({
      id,
      type: 'ds18b20-in',
      sensors: [{ id: FIRST }, { id: SECOND }],
      onlyListed: true,
      sharedNames: true,
      interval: 1,
      emit,
      wires: [[to], []],
    });
    const mean = `context.set(msg.topic, msg.payload);
      const [roof, tank] = context.get(['Roof', 'Tank']);
      if (roof !== undefined && tank !== undefined) return { ...msg, topic: 'Mean', payload: (roof + tank) / 2 };`;
    const rules = [set('payload', 'payload.Roof - payload.Tank', 'jsonata'), set('topic', 'Gain', 'str')];
    const { rig, red } = await bench.pi({ sensors: measuring(45, 40, -18) }, [
      { id: 'firstTask', type: 'ds18b20-in', sensors: named('Roof', 'Tank', 'Freezer'), sharedNames: true },
      probes('sweeps', 'sweep', 'gain'),
      { id: 'gain', type: 'change', rules, wires: [['solar']] },
      {
        id: 'solar',
        type: 'ds18b20-thermostat',
        sensor: 'Gain',
        target: 4,
        hysteresis: 4,
        coolDelay: 0,
        wires: [[], ['pump']],
      },
      probes('each', 'each', 'mean'),
      { id: 'mean', type: 'function', func: mean, outputs: 1, wires: [['room']] },
      { id: 'room', type: 'ds18b20-thermostat', sensor: 'Mean', target: 44, wires: [['heater'], []] },
      ...['pump', 'heater'].map(sink),
    ]);
    await shows(red, 'solar', 'idle 5 → 4');
    await shows(red, 'room', 'heat 42.5 → 44');
    // The pump does not depend on the freezer's probe.
    await rig.sensor(sensorId(3), { fault: 'unplugged' });
    await rig.sensor(FIRST, { celsius: 49 });
    await isSent(red, 'pump', true);
    await isSent(red, 'heater', false);
    await rig.sensor(FIRST, { celsius: 45 });
    await shows(red, 'solar', 'cool 5 → 4');
    await rig.sensor(FIRST, { celsius: 38 });
    await shows(red, 'solar', 'idle -2 → 4');
    await rig.sensor(FIRST, { celsius: 49 });
    await isSent(red, 'pump', true);
    await rig.sensor(SECOND, { fault: 'unplugged' });
    await shows(red, 'solar', 'off: sensor fault');
    await isSent(red, 'pump', false);
    const sweeps = red.received('solar').length;
    await eventually(() => assert.ok(red.received('solar').length > sweeps + 1));
    assert.deepEqual(
      red.logLines(/thermostat:solar/).filter((line) => !/Tank has a sensor fault/.test(line)),
      [],
    );

    await rig.sensor(SECOND, { fault: null });
    await isSent(red, 'pump', true);
    const { message } = await red.send('solar', { topic: 'Gain', readings: [] });
    assert.match(message, /check the probes' names in that expression/);
  });

  it('takes its target from a schedule and from MQTT, and obeys a second probe as a cut-out', async () => {
    const broker = bench.own(await Broker.start());
    const homeAssistant = bench.own(await broker.subscribe());
    await homeAssistant.publish('fermenter/target', '22.0', true);
    const changes = { 'ds18b20-thermostat': { sensor: 'Beer', heatDelay: 0 }, 'ds18b20-in': { interval: 1 } };
    const flows = example(10, { sensors: named('Beer', 'Mat'), broker, set: changes });
    const [main, heater] = [idOf(flows, 'ds18b20-thermostat'), idOf(flows, HEATER)];
    nodeIn(flows, 'ds18b20-in').wires[0].push('cutOut');
    const added = [
      { id: 'night', type: 'inject', crontab: '0 22 * * *', props: [{ p: 'target', v: '18 °C', vt: 'str' }], to: main },
      { id: 'in', type: 'mqtt in', topic: 'fermenter/target', broker: idOf(flows, 'mqtt-broker'), to: 'target' },
      { id: 'target', type: 'change', rules: [set('target', 'payload', 'msg')], to: main },
      { id: 'cutOut', type: 'ds18b20-thermostat', sensor: 'Mat', target: '35 °C', hysteresis: 3, to: 'enabled' },
      { id: 'enabled', type: 'change', rules: [set('enabled', 'payload', 'msg')], to: main },
    ].map(({ to, ...node }) => ({ ...node, z: idOf(flows, 'tab'), x: 0, y: 0, wires: [[to]] }));
    const { rig, red } = await bench.pi({ sensors: measuring(17, 30), displays: [{}] }, [...flows, ...added]);

    await shows(red, main, 'heat 17 → 22');
    await red.send('night');
    await shows(red, main, 'heat 17 → 18');
    await homeAssistant.publish('fermenter/target', '120');
    await eventually(() => assert.match(red.log, /msg\.target is 120 °C, above the highest target, 40 °C/));

    for (const trouble of [{ celsius: 36 }, { fault: 'unplugged' }]) {
      await rig.sensor(SECOND, trouble);
      await isSent(red, heater, false);
      await rig.sensor(SECOND, { celsius: 30, fault: null });
      await isSent(red, heater, true);
    }
    await red.deploy([...flows, ...added.map((node) => ({ ...node, d: node.id === 'cutOut' }))]);
    await shows(red, main, 'off by message');
  });
});
