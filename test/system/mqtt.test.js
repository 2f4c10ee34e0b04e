// The MQTT examples on modelled Pis, through mosquitto.
const assert = require('node:assert/strict');
const { A, B, pisOn, probe } = require('../mqtt/example-pis');
const { Mosquitto, silentCable, whyNoMosquitto } = require('../support/broker');
const { idOf } = require('../support/examples');
const { needs } = require('../support/needs');
const { whyNoRig } = require('../support/rig');
const { eventually, until } = require('../support/until');
const { workbench } = require('../support/workbench');

const STATUS = 'thermopanel/pi1/status';
const ICE = [{ id: A, name: 'Ice' }];
const WITH_DISCOVERY = { 'ds18b20-to-mqtt': { homeAssistant: true } };
const matching = (retained, pattern) => Object.keys(retained).filter((topic) => pattern.test(topic));

describe('MQTT through mosquitto', function () {
  this.timeout(150_000);
  needs(() => whyNoMosquitto() ?? whyNoRig());
  const bench = workbench();
  const pis = pisOn(bench);
  let broker, live;
  beforeEach(async () => {
    broker = bench.own(await Mosquitto.start());
    live = bench.own(await broker.subscribe());
  });
  const says = (topic, payload) => eventually(() => assert.equal(live.latest[topic], payload));
  const times = (topic, payload) => live.all.filter((each) => each[0] === topic && each[1] === payload).length;
  const hears = async (hub, count) => {
    const before = hub.readings().length;
    await until(() => hub.readings().length >= before + count, 60_000);
  };

  for (const [number, status] of [
    [4, STATUS],
    [5, 'thermopanel/pi1/home-assistant'],
  ]) {
    it(`0${number} is online again when the will of its dead session comes after a power cut`, async () => {
      const cable = bench.own(await silentCable(broker));
      const pi = await pis.sender(number, [probe(A, -18)], { broker: cable });
      await says(status, 'online');
      await pi.red.kill();
      await pi.start();
      await until(() => times(status, 'online') === 2);
      cable.timeOut();
      await until(() => times(status, 'offline') === 1);
      await broker.retains((retained) => assert.equal(retained[status], 'online'), 5000);
      assert.deepEqual(pi.red.logged('error'), []);
    });
  }

  it('publishes the status through a broker node that has no messages set, and says which to set', async () => {
    const set = { 'mqtt-broker': { birthTopic: '', closeTopic: '', willTopic: '' } };
    const pi = await pis.sender(4, [probe(A, -18)], { broker, set });
    await broker.retains((retained) => assert.equal(retained[STATUS], 'online'));
    assert.match(pi.red.logged('warn').join(), /topic thermopanel\/pi1\/status, payload offline, retain true/);
    await pi.red.stop();
    await broker.retains((retained) => assert.equal(retained[STATUS], 'offline'));
  });

  it('says on both nodes that the broker refuses the login, until it no longer does', async () => {
    const strict = bench.own(await Mosquitto.start({ needsLogin: true }));
    const pi = await pis.sender(4, [probe(A, -18)], { broker: strict });
    const hub = await pis.hub({ broker: strict });
    const statuses = () => [pi.status(), hub.red.status(idOf(hub.flows, 'ds18b20-from-mqtt'))?.text];
    await eventually(() => assert.deepEqual(statuses(), ['login refused', 'login refused']));
    await strict.stop();
    strict.needsLogin = false;
    await strict.resume();
    await eventually(() => assert.deepEqual(statuses(), ['1 online', '-18 °C']));
    for (const { red } of [pi, hub]) assert.equal(red.logLines(/refuses the login.*under Security/).length, 1);
  });

  it('tells two Pis that are both left as pi1, and mends the topics when one is renamed', async () => {
    const twins = await Promise.all(
      [A, B].map((id) => pis.sender(4, [probe(id, 5)], { broker, sensors: [{ id, name: 'Ice' }] })),
    );
    for (const pi of twins) {
      await until(() => pi.status() === 'Pi name used twice');
      await eventually(() => assert.match(pi.red.logged('error').join(), /also publishes as "pi1"/));
    }
    await twins[1].deploy({ pi: 'pi2' });
    await broker.retains((retained) => {
      for (const [pi, id] of [
        ['pi1', A],
        ['pi2', B],
      ]) {
        assert.equal(retained[`thermopanel/${pi}/status`], 'online');
        assert.equal(retained[`thermopanel/${pi}/Ice/availability`], 'online');
        assert.equal(JSON.parse(retained[`thermopanel/${pi}/probes`]).probes[0].id, id);
      }
    });
  });

  it('06 raises a probe that broke and a Pi that died before it started, and shows no old value', async () => {
    const [dead, broken] = await Promise.all([
      pis.sender(4, [probe(A, -18)], { broker, pi: 'a', sensors: ICE }),
      pis.sender(4, [probe(B, 19)], { broker, pi: 'b', sensors: [{ id: B, name: 'Vat' }] }),
    ]);
    await says('thermopanel/a/Ice/temperature', '-18');
    await says('thermopanel/b/Vat/temperature', '19');
    await dead.red.kill();
    await broken.rig.sensor(B, { fault: 'zeros' });
    await says('thermopanel/b/Vat/availability', 'offline');
    const hub = await pis.hub({ broker });
    await eventually(() => assert.deepEqual(hub.mails().sort(), ['Ice@a fault', 'Vat@b fault']));
    assert.deepEqual(hub.readings(), []);

    const [{ nodeId, sensors }] = await (await fetch(`${hub.red.url}/thermopanel/live/remote-sensors`)).json();
    assert.deepEqual(sensors.map(({ id, state }) => `${id} ${state}`).sort(), [`a/${A} missing`, `b/${B} shorted`]);
    assert.equal((await hub.red.post(`remote-sensor-nodes/${nodeId}/forget`, { id: 'c/none' })).status, 400);
    await hub.red.post(`remote-sensor-nodes/${nodeId}/forget`, { id: `a/${A}` });
    await until(() => hub.red.status(idOf(hub.flows, 'ds18b20-alert')).text === 'Vat@b fault');
  });

  it('naming a probe in 04 raises nothing in 06, keeps a raised alarm, and leaves no old topic', async () => {
    const [hub, pi] = await Promise.all([pis.hub({ broker }), pis.sender(4, [probe(A, 20)], { broker })]);
    await hears(hub, 1);
    await pi.deploy({ sensors: ICE });
    await hub.shows(['Ice@pi1  20.00°C', ' '.repeat(16)]);
    // Longer than any silence that would raise the old name.
    await hears(hub, 34);
    assert.deepEqual(hub.mails(), []);
    await pi.rig.sensor(A, { celsius: 31 });
    await until(() => hub.mails().length === 1);
    await pi.deploy({ sensors: [{ id: A, name: 'Box' }] }, 'nodes');
    await until(() => hub.mails().length === 2);
    await pi.rig.sensor(A, { celsius: 25 });
    await eventually(() => assert.deepEqual(hub.mails(), ['Ice@pi1 high', 'Box@pi1 high', 'Box@pi1 ok']));
    await broker.retains((retained) => assert.deepEqual(matching(retained, /Ice|28-/), []));
  });

  it('says offline for a probe that vanished while it was stopped, and removes it once forgotten', async () => {
    const pi = await pis.sender(4, [probe(A, 1), probe(B, 2)], { broker, set: WITH_DISCOVERY });
    await says(`thermopanel/pi1/${B}/temperature`, '2');
    await pi.red.stop();
    await pi.rig.sensor(B, { listed: false });
    await pi.start();
    await broker.retains((retained) => {
      assert.equal(retained[`thermopanel/pi1/${B}/availability`], 'offline');
      assert.equal(retained[`thermopanel/pi1/home-assistant/${B}/availability`], 'offline');
      assert.equal(retained[`thermopanel/pi1/${B}/temperature`], undefined);
    });
    await pi.red.post(`sensors/${B}/forget`);
    await broker.retains((retained) => assert.deepEqual(matching(retained, new RegExp(B)), []));
  });

  it('leaves a probe that has moved to the Pi that has it now', async () => {
    const config = `homeassistant/sensor/thermopanel/${B}/config`;
    const [from, to, hub] = await Promise.all([
      pis.sender(4, [probe(B, 2)], { broker, pi: 'a', set: WITH_DISCOVERY }),
      pis.sender(4, [probe(A, 1), { ...probe(B, 3), listed: false }], { broker, pi: 'b', set: WITH_DISCOVERY }),
      pis.hub({ broker }),
    ]);
    await until(() => hub.readings().some(({ payload }) => payload === 2));
    await from.rig.sensor(B, { listed: false });
    await until(() => hub.mails().length === 1);
    await to.rig.sensor(B, { listed: true });
    const isRight = (retained) => {
      assert.equal(JSON.parse(retained[config]).state_topic, `thermopanel/b/home-assistant/${B}/state`);
      assert.deepEqual(matching(retained, /^thermopanel\/a\/.*28-/), []);
    };
    await broker.retains(isRight);
    await eventually(() => assert.deepEqual(hub.mails(), [`${B}@a fault`, `${B}@b ok`]));

    await from.red.stop();
    await says('thermopanel/a/status', 'offline');
    await from.start();
    await says('thermopanel/a/status', 'online');
    await hears(hub, 16);
    await broker.retains(isRight, 0);
    assert.equal(times(config, ''), 0);
  });

  it('is shown by the released 06', async () => {
    const sensors = [{ id: A, name: 'a/b ø' }];
    const [hub, pi] = await Promise.all([
      pis.hub({ broker, released: true }),
      pis.sender(4, [probe(A, -18)], { broker, pi: 'a', sensors, set: WITH_DISCOVERY }),
    ]);
    await until(() => hub.readings().some(({ topic, payload }) => topic === 'a/b ø@a' && payload === -18));
    await pi.rig.sensor(A, { fault: 'zeros' });
    await eventually(() => assert.deepEqual(hub.mails(), ['a/b ø@a fault']));
    assert.doesNotMatch(hub.red.log, /\[function:/);
  });

  it('shows the released 04, believes its readings over a late will, and keeps its alarm through an update', async () => {
    const [hub, pi] = await Promise.all([
      pis.hub({ broker }),
      pis.sender(4, [probe(A, -18)], { broker, sensors: ICE, released: true }),
    ]);
    await hub.shows(['Ice@pi1 -18.00°C', ' '.repeat(16)]);
    await hears(hub, 4);
    await live.publish(STATUS, 'offline', true);
    await hears(hub, 14);
    assert.deepEqual(hub.mails(), []);
    await pi.rig.sensor(A, { fault: 'zeros' });
    await until(() => hub.mails().length === 1);
    await pi.deploy({ released: false });
    await until(() => live.latest['thermopanel/pi1/probes']?.includes('shorted'));
    await pi.rig.sensor(A, { fault: null });
    await eventually(() => assert.deepEqual(hub.mails(), ['Ice@pi1 fault', 'Ice@pi1 ok']));
  });

  it('announces to Home Assistant exactly what the released 05 did', async () => {
    const config = `homeassistant/sensor/thermopanel/${A}/config`;
    const pi = await pis.sender(5, [probe(A, -18)], { broker, sensors: ICE, released: true });
    const released = await until(() => live.latest[config]);
    await pi.red.stop();
    await says('thermopanel/pi1/home-assistant', 'offline');
    delete live.latest[config];
    await pis.sender(5, [probe(A, -18)], { broker, sensors: ICE });
    await says(config, released);
  });

  it('takes live values on MQTT 5, where they are marked as retained, and no replayed one', async () => {
    const v5 = { 'mqtt-broker': { protocolVersion: '5' }, 'mqtt in': { rap: true } };
    await live.publish('thermopanel/old/Ice/temperature', '7', true);
    const [hub, pi] = await Promise.all([
      pis.hub({ broker, set: v5 }),
      pis.sender(4, [probe(A, -18)], { broker, set: v5 }),
    ]);
    await hears(hub, 2);
    await hub.red.deploy(hub.flows);
    await hears(hub, 8);
    assert.deepEqual([...new Set(hub.readings().map(({ payload }) => payload))], [-18]);
    assert.equal(pi.status(), '1 online');
  });

  it('keeps a simulated value off the real topics, and marks it at the hub', async () => {
    const set = { ...WITH_DISCOVERY, 'ds18b20-in': { source: 'simulated' } };
    const [hub] = await Promise.all([pis.hub({ broker }), pis.sender(4, [], { broker, set, sensors: ICE })]);
    await hears(hub, 3);
    assert.ok(hub.readings().every(({ sensor }) => sensor.simulated));
    assert.deepEqual(matching(live.latest, new RegExp(`/temperature$|/${A}/`)), []);
    const [config] = matching(live.latest, /^homeassistant/);
    assert.equal(JSON.parse(live.latest[config]).device.name, 'SIM Ice');
  });

  it("raises nothing in 06 when the broker restarts, at Node-RED's usual 15 s between attempts", async () => {
    const settings = { mqttReconnectTime: 15_000 };
    const [hub] = await Promise.all([
      pis.hub({ broker, settings }),
      pis.sender(4, [probe(A, -18)], { broker, settings }),
    ]);
    await hears(hub, 2);
    await broker.stop('SIGTERM');
    await until(() => hub.red.status(idOf(hub.flows, 'ds18b20-from-mqtt')).text === 'waiting for broker');
    await broker.resume();
    await hears(hub, 4);
    assert.deepEqual([hub.mails(), hub.red.logged('error')], [[], []]);
  });

  it('says so where the access rules drop all that it publishes', async () => {
    const strict = bench.own(await Mosquitto.start({ acl: 'topic read #' }));
    const pi = await pis.sender(4, [probe(A, -18)], { broker: strict });
    await until(() => pi.status() === 'broker drops topics', 40_000);
    await eventually(() => assert.match(pi.red.logged('error').join(), /write and read thermopanel\/pi1\/#/));
  });

  it("takes people's devices from a subscription to everything", async () => {
    const hub = await pis.hub({ broker, set: { 'mqtt in': { topic: '#', datatype: 'auto-detect' } } });
    await until(async () => (await live.publish('home/attic/temperature', '4'), hub.readings().length > 0));
    await live.publish('tele/vat/SENSOR', '{"Time":"x","DS18B20":{"Id":"01","Temperature":95},"TempUnit":"F"}');
    await live.publish('zigbee2mqtt/lamp', '{"state":"ON"}');
    await live.publish('shellies/shelly1-AABBCC/ext_temperature/0', '999');
    await eventually(() => assert.deepEqual(hub.mails().sort(), ['Shelly-BBCC 0 fault', 'vat high']));
  });
});
