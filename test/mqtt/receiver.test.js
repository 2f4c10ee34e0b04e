// How ds18b20-from-mqtt judges readings and silence over time, and what it remembers.
const assert = require('node:assert/strict');
const stored = require('../fixtures/from-mqtt-1.json');
const storedInVersion2 = require('../fixtures/from-mqtt-2.json');
const lib = require('../support/lib');
const { fileWith, hubWith } = require('./hub');

const { readStoredRemotes } = lib('mqtt/receiving/stored');

const listed = (id, name, more) => ({ id, name, level: name, unit: 'C', interval: 10, state: 'ok', ...more });
const manifest = (probes, more) => ({ version: 1, probes, gone: [], ...more });
const ids = (hub) => hub.remotes.probes().map(({ ref }) => ref.id);

function speak(hub, topic, seconds, times) {
  for (let count = 0; count < times; count++) {
    hub.wait(seconds);
    hub.live(topic, '1');
  }
  return hub.said().filter((line) => !line.endsWith(': 1'));
}

/** To the second. */
function silenceOf(hub) {
  let seconds = 0;
  while (hub.messages.length === 0 && seconds < 200_000) hub.wait((seconds++, 1));
  return seconds;
}

describe('silence on MQTT', () => {
  it('is noticed after two and a half learnt intervals, and said once', async () => {
    const hub = await hubWith();
    assert.deepEqual(speak(hub, 'a', 60, 4), []);
    assert.equal(silenceOf(hub), 150);
    hub.wait(86_400);
    assert.deepEqual(hub.said(), ['a: timeout']);
  });

  it('is not put off by an outage, or by a message that comes twice', async () => {
    const hub = await hubWith();
    speak(hub, 'a', 60, 4);
    speak(hub, 'a', 86_400, 1);
    speak(hub, 'a', 0, 20);
    assert.equal(silenceOf(hub), 150);
  });

  it('follows a device that slows down', async () => {
    const hub = await hubWith();
    speak(hub, 'a', 10, 10);
    speak(hub, 'a', 600, 4);
    assert.deepEqual(speak(hub, 'a', 600, 20), []);
  });

  it('is told by the row, then the node, and 0 is never', async () => {
    for (const [settings, seconds] of [
      [{ interval: '2 min' }, 300],
      [{ interval: 120, sensors: [{ id: 'a', interval: 20 }] }, 50],
      [{ interval: 0 }, 200_000],
    ]) {
      const hub = await hubWith(settings);
      speak(hub, 'a', 1, 5);
      assert.equal(silenceOf(hub), seconds);
    }
  });

  it('is not expected sooner of a device that sends at each change, after a busy spell', async () => {
    const hub = await hubWith();
    speak(hub, 'zigbee2mqtt/a/temperature', 10, 20);
    assert.equal(silenceOf(hub), 9000);
  });

  for (const [topic, payload, will, word, seconds] of [
    ['tele/a/SENSOR', { DS18B20: { Temperature: 1 }, TempUnit: 'C' }, 'tele/a/LWT', 'Offline', 15],
    ['zigbee2mqtt/a', { temperature: 1 }, 'zigbee2mqtt/a/availability', '{"state":"offline"}', 15],
    ['a/sensor/temperature/state', '1', 'a/status', 'offline', 15],
    ['a/status/temperature:100', { tC: 1 }, 'a/online', false, 15],
    ['shellies/shellyht-1/sensor/temperature', '1', 'shellies/shellyht-1/online', 'false', 108_000],
  ]) {
    it(`is a fault ${seconds} s after ${will}`, async () => {
      const hub = await hubWith();
      hub.live(topic, payload);
      hub.said();
      hub.live(will, word);
      assert.equal(silenceOf(hub), seconds);
    });
  }

  it('is a fault of a listed sensor that never speaks, and a problem where nothing does', async () => {
    const [listing, empty] = [await hubWith({ sensors: [{ id: 'a', name: 'Ice', interval: 10 }] }), await hubWith()];
    for (const hub of [listing, empty]) hub.wait(900);
    assert.deepEqual(
      [listing.said(), listing.remotes.problem, empty.remotes.problem.code],
      [['Ice: timeout'], undefined, 'NO_SENSORS'],
    );
  });
});

describe('a learnt interval', () => {
  it('is not shortened by a burst, nor learnt from one', async () => {
    for (const usualMessages of [0, 5]) {
      const hub = await hubWith();
      speak(hub, 'a', 600, usualMessages);
      for (let round = 0; round < 4; round++) {
        assert.deepEqual([speak(hub, 'a', 20, 8), speak(hub, 'a', 600, 1)], [[], []]);
      }
    }
  });

  it('follows a device that has been faster for an hour', async () => {
    const hub = await hubWith();
    speak(hub, 'a', 600, 5);
    speak(hub, 'a', 60, 60);
    assert.equal(silenceOf(hub), 150);
  });

  const wake = (hub, seconds) => {
    hub.live('a/status', 'online');
    hub.live('a/sensor/temperature/state', '1');
    hub.live('a/status', 'offline');
    hub.wait(seconds);
  };
  const faultsOf = (hub) => hub.messages.splice(0).filter(({ health }) => health && health.state !== 'ok');

  it('spans deep sleep after two alarms that name the setting, also through a restart', async () => {
    const first = await hubWith();
    for (let count = 0; count < 20; count++) wake(first, 1800);
    const hints = faultsOf(first).map(({ health }) => /set "Sends every"/.test(health.hint));
    assert.deepEqual(hints, [true, true]);
    const hub = await first.restart();
    hub.replayed('a/status', 'offline');
    assert.equal(silenceOf(hub), 4500);
  });

  it('is not needed for a sleeper whose interval is set, also just after a deploy', async () => {
    const first = await hubWith({ interval: '30 min' });
    wake(first, 10);
    const hub = await first.restart();
    hub.replayed('a/status', 'offline');
    hub.wait(1790);
    for (let count = 0; count < 5; count++) wake(hub, 1800);
    assert.deepEqual(faultsOf(hub), []);
  });

  it('no longer excuses "offline" once the device has stayed awake', async () => {
    const hub = await hubWith();
    for (let count = 0; count < 4; count++) wake(hub, 600);
    speak(hub, 'a/sensor/temperature/state', 60, 70);
    hub.live('a/status', 'offline');
    assert.equal(silenceOf(hub), 15);
  });

  it('is what a Shelly says, where that is longer than two hours', async () => {
    for (const [period, seconds] of [
      [600, 18_000],
      [21_600, 54_000],
    ]) {
      const hub = await hubWith();
      hub.live('cellar/status/sys', { wakeup_period: period });
      hub.live('cellar/status/temperature:0', { tC: 11 });
      hub.live('cellar/online', 'false');
      hub.said();
      assert.equal(silenceOf(hub), seconds);
    }
  });

  it("keeps a steady probe from living on its device's other messages, and any other for no more than a day", async () => {
    for (const [readings, minutes] of [
      [5, 3],
      [1, 24 * 60 + 12],
    ]) {
      const hub = await hubWith();
      speak(hub, 'a/sensor/temperature/state', 60, readings);
      let waited = 0;
      for (; hub.messages.length === 0 && waited < 3000; waited++) {
        hub.wait(60);
        hub.live('a/sensor/uptime/state', '1');
      }
      assert.equal(waited, minutes);
    }
  });
});

describe("a DS18B20's own fault values", () => {
  for (const [values, expected] of [
    ['10.3 85.0 85.0 10.4', '10.3 power-on ok 10.4'],
    ['85 20', 'power-on ok 20'],
    ['83 85 87', '83 85 87'],
    ['10.3 127.94 127.9', '10.3 undervoltage'],
  ]) {
    it(`make ${values} into ${expected}`, async () => {
      const hub = await hubWith();
      for (const value of values.split(' ')) hub.live('a', value);
      assert.equal(hub.said().join(' ').replaceAll('a: ', ''), expected);
    });
  }

  it('are known in Fahrenheit, and are true readings of another chip', async () => {
    const hub = await hubWith();
    hub.live('tele/a/SENSOR', { DS18B20: { Temperature: 185 }, MAX31855: { Temperature: 185 }, TempUnit: 'F' });
    assert.deepEqual(hub.said(), ['a DS18B20: power-on', 'a MAX31855: 85']);
  });
});

describe('a Zigbee2MQTT sensor', () => {
  const ICE = 'zigbee2mqtt/ice';
  const LAST = { temperature: -18.4, battery: 5 };

  for (const [cause, fallSilent] of Object.entries({
    'is offline': (hub) => hub.live(`${ICE}/availability`, { state: 'offline' }),
    'has timed out': () => {},
  })) {
    it(`that ${cause} is not brought back by the cache, also after a restart here, but by a new message`, async () => {
      const first = await hubWith();
      first.live(ICE, { ...LAST, linkquality: 60 });
      fallSilent(first);
      first.wait(2 * 86_400);
      first.said();
      first.live(ICE, LAST);
      first.live(`${ICE}/temperature`, '-18.4');
      const hub = await first.restart();
      hub.live(ICE, LAST);
      assert.deepEqual([first.said(), hub.said()], [[], []]);
      hub.live(ICE, { ...LAST, battery: 100 });
      assert.deepEqual(hub.said(), ['ice: -18.4']);
    });
  }

  it('gives no reading for what follows a restart, or was last seen long ago, but is expected', async () => {
    for (const [topic, lastSeen] of [['zigbee2mqtt/bridge/state'], ['homeassistant/status'], ['a/status', 1e12]]) {
      const hub = await hubWith();
      hub.live(topic, 'online');
      hub.wait(30);
      hub.live(ICE, { ...LAST, last_seen: lastSeen });
      assert.deepEqual([hub.said(), ids(hub)], [[], [ICE]]);
    }
  });

  it('is missing 15 s after its bridge, and back with its next message, though that is the same', async () => {
    const hub = await hubWith();
    hub.live(ICE, LAST);
    hub.said();
    hub.live('zigbee2mqtt/bridge/state', { state: 'offline' });
    assert.equal(silenceOf(hub), 15);
    assert.match(hub.messages.pop().health.hint, /^zigbee2mqtt is offline/);
    hub.live('zigbee2mqtt/bridge/state', { state: 'online' });
    hub.live(ICE, LAST);
    hub.wait(600);
    assert.deepEqual(hub.said(), []);
    hub.live(ICE, LAST);
    assert.deepEqual(hub.said(), ['ice: ok', 'ice: -18.4']);
  });

  it('takes its row along when it is renamed, and leaves nothing under the old name', async () => {
    for (const onlyListed of [false, true]) {
      const hub = await hubWith({ onlyListed, sensors: [{ id: 'zigbee2mqtt/0x01', name: 'Peas' }] });
      hub.live('zigbee2mqtt/0x01', LAST);
      hub.live('zigbee2mqtt/bridge/response/device/rename', { status: 'ok', data: { from: '0x01', to: 'ice' } });
      hub.live(ICE, { temperature: -19 });
      assert.deepEqual([hub.said(), ids(hub)], [['Peas: -18.4', 'Peas: -19'], [ICE]]);
      assert.equal(hub.remotes.probe(ICE).replaces, 'zigbee2mqtt/0x01');
      assert.deepEqual(ids(await hub.restart()), [ICE]);
    }
  });
});

describe('while this Node-RED is cut off from the broker', () => {
  async function cutOff(settings) {
    const hub = await hubWith(settings);
    hub.receiver.setConnected(true);
    hub.live('thermopanel/a/probes', manifest([listed('1', 'X')]));
    speak(hub, 'thermopanel/a/X/temperature', 10, 2);
    hub.wait(9);
    hub.live('thermopanel/a/status', 'offline');
    hub.receiver.setConnected(false);
    return hub;
  }

  it('a Pi is not blamed, and has time to connect again too', async () => {
    const hub = await cutOff();
    hub.wait(15);
    hub.receiver.setConnected(true);
    hub.replayed('thermopanel/a/status', 'offline');
    assert.equal(silenceOf(hub), 30);
  });

  it('every probe is faulty after a minute, for that reason, also where the connection keeps breaking', async () => {
    for (const isFlapping of [false, true]) {
      const hub = await cutOff();
      for (let round = 0; round < 4; round++) {
        assert.deepEqual(hub.messages, []);
        hub.receiver.setConnected(isFlapping);
        hub.receiver.setConnected(false);
        hub.wait(15);
      }
      assert.match(hub.messages[0].health.hint, /lost its connection to the MQTT broker/);
    }
  });

  it("the time is not counted in a slow device's silence", async () => {
    const hub = await hubWith({ interval: 600 });
    speak(hub, 'a', 0, 1);
    hub.receiver.setConnected(false);
    hub.wait(1400);
    hub.receiver.setConnected(true);
    assert.equal(silenceOf(hub), 1500);
  });

  it('having heard no sensor at all is no problem', async () => {
    const hub = await hubWith();
    hub.receiver.setConnected(false);
    hub.wait(86_400);
    assert.equal(hub.remotes.problem, undefined);
    hub.receiver.setConnected(true);
    hub.wait(900);
    assert.equal(hub.remotes.problem.code, 'NO_SENSORS');
  });
});

describe('a remote probe', () => {
  it('is expected after a restart, at its learnt interval, and a quiet system writes nothing', async () => {
    const before = await hubWith();
    speak(before, 'a', 60, 5);
    speak(before, 'a', 61, 500);
    const hub = await before.restart();
    assert.equal(hub.file.writes, 2);
    assert.equal(silenceOf(hub), 150);
  });

  it('stays forgotten through restarts, replays and faults, until it gives a reading', async () => {
    const before = await hubWith();
    before.live('a', '1');
    before.remotes.forget('a');
    const hub = await before.restart();
    hub.replayed('a', '1');
    hub.live('a', 'nan');
    assert.deepEqual(ids(hub), []);
    hub.live('a', '2');
    assert.deepEqual(hub.said(), ['a: 2']);
  });

  it('is expected for a retained value, which is never sent and clears nothing', async () => {
    const hub = await hubWith({ interval: 10 });
    hub.replayed('a', '1');
    hub.wait(25);
    hub.replayed('a', '2');
    assert.deepEqual([hub.said(), hub.remotes.probe('a').state], [['a: timeout'], 'timeout']);
  });

  it('gives a warning where its new values are all marked as retained', async () => {
    const hub = await hubWith();
    for (const value of '11112') hub.replayed('a', value);
    assert.deepEqual(hub.warnings, []);
    for (const value of '345') hub.replayed('a', value);
    assert.deepEqual([hub.warnings, hub.said()], [['all retained'], []]);
  });

  it('has a name of its own, and can be left out', async () => {
    const hub = await hubWith();
    for (const topic of ['up/fridge', 'down/fridge']) hub.live(topic, '1');
    assert.deepEqual(hub.said(), ['fridge: 1', 'down/fridge: 1']);
    const picky = await hub.restart({ onlyListed: true, sensors: [{ id: 'down/fridge', name: 'Beer' }] });
    for (const topic of ['up/fridge', 'down/fridge']) picky.live(topic, '1');
    assert.deepEqual([picky.said(), picky.remotes.hasForgotten('up/fridge')], [['Beer: 1'], true]);
    // Another source may be wired to the same alert node.
    assert.equal(picky.remotes.hasForgotten('28-000000000001'), false);
  });

  it('that version 1 took by mistake goes without a fault, unless it is listed', async () => {
    const wrong = ['a/sensor/uptime_sensor/state', 'a/climate/b/target_temperature/state', 'rtl_433/pi/events'];
    wrong.push('rtl_433/pi/devices/Nexus-TH/2/7/protocol', 'zigbee2mqtt2/lamp/transition');
    const right = ['a/sensor/pipes/state', 'a/sensor/air_temperature/state', 'power/shed', 'a/battery_temp', 'a/rssi'];
    const probes = [...wrong, ...right].map((id) => ({
      id,
      device: 'a',
      name: id,
      model: 'MQTT',
      habit: { usual: 1 },
    }));
    const file = fileWith(readStoredRemotes, { version: 1, probes, forgotten: [] });
    const hub = await hubWith({ sensors: [{ id: 'a/rssi' }] }, file);
    hub.replayed('a/sensor/pipes/state', '1');
    hub.live('zigbee2mqtt2/lamp/transition', '1');
    hub.wait(86_400);
    assert.deepEqual(hub.said().sort(), right.map((id) => `${id}: timeout`).sort());
    assert.ok(wrong.every(hub.remotes.hasForgotten));
  });

  it('opens from version 2 of its file, and stores it again as it was', async () => {
    const hub = await hubWith({}, fileWith(readStoredRemotes, storedInVersion2));
    assert.deepEqual({ ...JSON.parse(JSON.stringify(hub.remotes.snapshot())), serial: 4 }, storedInVersion2);
    hub.replayed('shed/status', 'offline');
    assert.equal(silenceOf(hub), 4500);
  });

  it('opens from version 1 of its file, and from no damaged or newer one', async () => {
    const hub = await hubWith({}, fileWith(readStoredRemotes, stored));
    hub.live('thermopanel/a/Ice/temperature', '50');
    hub.replayed('home/attic', '1');
    hub.wait(150);
    assert.deepEqual(hub.said(), ['Ice@a: 10', 'Ice@a: timeout', 'vat: timeout']);
    assert.deepEqual(ids(hub), ['a/28-000000000001', 'vat/0A']);
    for (const change of [{ version: 3 }, { probes: [{}] }])
      assert.equal(readStoredRemotes({ ...stored, ...change }), undefined);
  });
});

describe("another Pi's probe", () => {
  it('has one fault, with its cause, in whichever order the broker replays its topics', async () => {
    const topics = [
      ['thermopanel/a/Ice/availability', 'offline'],
      ['thermopanel/a/Ice/temperature', '5'],
      ['thermopanel/a/probes', manifest([listed('1', 'Ice', { state: 'shorted' })])],
    ];
    for (const order of [topics, topics.toReversed()]) {
      const hub = await hubWith();
      for (const each of order) hub.replayed(...each);
      hub.wait(1000);
      assert.deepEqual([hub.said(), ids(hub)], [['Ice@a: shorted'], ['a/1']]);
    }
  });

  it('is not troubled by what was left under its id before it had a name', async () => {
    const hub = await hubWith();
    hub.replayed('thermopanel/a/probes', manifest([listed('1', 'Ice')]));
    hub.replayed('thermopanel/a/1/availability', 'offline');
    hub.wait(5);
    assert.deepEqual([hub.said(), hub.remotes.probe('a/1').ref.topic], [[], 'Ice@a']);
  });

  it('keeps its id when two probes swap their names', async () => {
    const hub = await hubWith();
    hub.live('thermopanel/a/probes', manifest([listed('1', 'X'), listed('2', 'Y')]));
    hub.live('thermopanel/a/probes', manifest([listed('1', 'Y'), listed('2', 'X')]));
    for (const name of 'XY') hub.live(`thermopanel/a/${name}/temperature`, '1');
    assert.deepEqual(
      hub.messages.flatMap(({ health, sensor }) => (health ? [] : sensor.id)),
      ['a/2', 'a/1'],
    );
  });

  it('is expected until its Pi says that it is gone, and not only leaves it out', async () => {
    const hub = await hubWith();
    hub.live('thermopanel/a/probes', manifest([listed('1', 'X'), listed('2', 'Y')]));
    hub.live('thermopanel/a/probes', manifest([], { gone: ['1'] }));
    hub.wait(25);
    assert.deepEqual(hub.said(), ['Y@a: timeout']);
  });

  it('takes over from the one that it replaces, and from itself when its Pi is renamed', async () => {
    const hub = await hubWith();
    hub.live('thermopanel/a/probes', manifest([listed('1', 'X')]));
    hub.live('thermopanel/a/probes', manifest([listed('2', 'X', { replaces: '1' })]));
    assert.equal(hub.remotes.probe('a/2').replaces, 'a/1');
    hub.live('thermopanel/b/probes', manifest([listed('2', 'X')], { formerly: 'a' }));
    assert.deepEqual([ids(hub), hub.remotes.probe('b/2').replaces], [['b/2'], 'a/2']);
  });

  it('takes over from itself on the Pi that it has left, also where it was listed before its first reading', async () => {
    const hub = await hubWith();
    hub.live('thermopanel/a/probes', manifest([listed('1', 'X', { state: 'missing' })]));
    hub.live('thermopanel/b/probes', manifest([listed('1', 'X', { state: null })]));
    hub.live('thermopanel/b/probes', manifest([listed('1', 'X')]));
    assert.deepEqual([ids(hub), hub.remotes.probe('b/1').replaces], [['b/1'], 'a/1']);
  });

  it('is no fault while its Pi is offline for a deploy', async () => {
    const hub = await hubWith();
    hub.live('thermopanel/a/probes', manifest([listed('1', 'X')]));
    speak(hub, 'thermopanel/a/X/temperature', 10, 2);
    hub.live('thermopanel/a/status', 'offline');
    assert.deepEqual(speak(hub, 'thermopanel/a/X/temperature', 12, 5), []);
  });

  it('keeps the id and the name that it has here, where that Pi is this one and the node is set so', async () => {
    const before = await hubWith();
    for (const pi of ['here', 'there']) before.live(`thermopanel/${pi}/probes`, manifest([listed(pi, 'X')]));
    let hub = before;
    for (const [ownAsLocal, id, name] of [
      [true, 'here', 'X'],
      [false, 'here/here', 'X@here'],
    ]) {
      hub = await hub.restart({ ownAsLocal });
      hub.replayed('thermopanel/here/probes', manifest([listed('here', 'X')]));
      hub.live('thermopanel/here/X/temperature', '1');
      assert.deepEqual([hub.said(), ids(hub)], [[`${name}: 1`], ['there/there', id]]);
    }
  });

  it('may be a thermocouple at -127 °C', async () => {
    const hub = await hubWith();
    hub.live('thermopanel/a/X/temperature', '-127');
    assert.deepEqual(hub.said(), ['X@a: -127']);
  });
});

describe('hundreds of MQTT sensors that fall silent at once', () => {
  it('are each raised once', async () => {
    const hub = await hubWith({ interval: 10 });
    const names = Array.from({ length: 250 }, (_, index) => `room${index}`);
    for (const name of names) hub.live(`zigbee2mqtt/${name}`, { temperature: 20 });
    hub.said();
    hub.wait(60);
    assert.deepEqual(
      hub.said(),
      names.map((name) => `${name}: timeout`),
    );
  });
});
