const assert = require('node:assert/strict');
const stored = require('../fixtures/from-mqtt-1.json');
const lib = require('../support/lib');
const { fileWith, hubWith } = require('./hub');

const { readStoredRemotes } = lib('mqtt/receiving/stored');

const listed = (id, name, more) => ({ id, name, level: name, unit: 'C', interval: 10, state: 'ok', ...more });
const manifest = (probes, more) => ({ version: 1, probes, gone: [], ...more });
const ids = (hub) => hub.book.probes().map(({ ref }) => ref.id);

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
    ['a/sensor/b/state', '1', 'a/status', 'offline', 15],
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
      [listing.said(), listing.book.problem, empty.book.problem.code],
      [['Ice: timeout'], undefined, 'NO_SENSORS'],
    );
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
    before.book.forget('a');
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
    assert.deepEqual([hub.said(), hub.book.probe('a').state], [['a: timeout'], 'timeout']);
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
    assert.deepEqual([picky.said(), picky.book.hasForgotten('up/fridge')], [['Beer: 1'], true]);
    // Another source may be wired to the same alert node.
    assert.equal(picky.book.hasForgotten('28-000000000001'), false);
  });

  it('opens from version 1 of its file, and from no damaged or newer one', async () => {
    const hub = await hubWith({}, fileWith(readStoredRemotes, stored));
    hub.live('thermopanel/a/Ice/temperature', '50');
    hub.replayed('home/attic', '1');
    hub.wait(150);
    assert.deepEqual(hub.said(), ['Ice@a: 10', 'Ice@a: timeout', 'vat: timeout']);
    assert.deepEqual(ids(hub), ['a/28-000000000001', 'vat/0A']);
    for (const change of [{ version: 2 }, { probes: [{}] }])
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
    assert.deepEqual([hub.said(), hub.book.probe('a/1').ref.topic], [[], 'Ice@a']);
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
    assert.equal(hub.book.probe('a/2').replaces, 'a/1');
    hub.live('thermopanel/b/probes', manifest([listed('2', 'X')], { formerly: 'a' }));
    assert.deepEqual([ids(hub), hub.book.probe('b/2').replaces], [['b/2'], 'a/2']);
  });

  it('takes over from itself on the Pi that it has left, also where it was listed before its first reading', async () => {
    const hub = await hubWith();
    hub.live('thermopanel/a/probes', manifest([listed('1', 'X', { state: 'missing' })]));
    hub.live('thermopanel/b/probes', manifest([listed('1', 'X', { state: null })]));
    hub.live('thermopanel/b/probes', manifest([listed('1', 'X')]));
    assert.deepEqual([ids(hub), hub.book.probe('b/1').replaces], [['b/1'], 'a/1']);
  });

  it('is no fault while its Pi is offline for a deploy', async () => {
    const hub = await hubWith();
    hub.live('thermopanel/a/probes', manifest([listed('1', 'X')]));
    speak(hub, 'thermopanel/a/X/temperature', 10, 2);
    hub.live('thermopanel/a/status', 'offline');
    assert.deepEqual(speak(hub, 'thermopanel/a/X/temperature', 12, 5), []);
  });

  it('may be a thermocouple at -127 °C', async () => {
    const hub = await hubWith();
    hub.live('thermopanel/a/X/temperature', '-127');
    assert.deepEqual(hub.said(), ['X@a: -127']);
  });
});
