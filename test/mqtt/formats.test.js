// What each device format makes of one message, and which numbers are taken for temperatures.
const assert = require('node:assert/strict');
const fc = require('fast-check');
const lib = require('../support/lib');
const { hubWith } = require('./hub');

const { asLevel, asObjectId, nameIn } = lib('mqtt/topics');

const Time = '2026-01-02T03:04:05';
const tasmota = (parts, TempUnit = 'C') => ({ Time, ...parts, TempUnit });
const ds = (Id, Temperature) => ({ Id, Temperature });
const PLUS = 'shellyplus1-a8032ab1c2d3';

const CASES = [
  ['tele/vat/SENSOR', tasmota({ DS18B20: ds('0A', -18.5) }), 'vat: -18.5'],
  ['vat/tele/SENSOR', tasmota({ DS18B20: ds('0A', 41) }, 'F'), 'vat: 5'],
  ['tele/vat/SENSOR', tasmota({ 'DS18B20-1': ds('0A', 1), 'DS18B20-2': ds('0B', 2) }), 'vat 1: 1', 'vat 2: 2'],
  ['tele/vat/SENSOR', tasmota({ AM2301: { Temperature: null }, ESP32: { Temperature: 51 } }), 'vat: no-response'],
  ['stat/vat/STATUS10', { StatusSNS: tasmota({ BME280: { Temperature: 3, Humidity: 50 } }) }, 'vat: 3'],
  ['tele/vat/STATE', { Time, Uptime: '1T00:00:00' }],
  ['tele/plug/SENSOR', { Time, ENERGY: { Power: 40 } }],
  ['zigbee2mqtt/hall/fridge', { temperature: 4.2, device_temperature: 30, humidity: 60 }, 'fridge: 4.2'],
  ['zigbee2mqtt/fridge', { temperature: null }, 'fridge: no-response'],
  ['zigbee2mqtt/fridge', { temperature: -327.68 }, 'fridge: out-of-range'],
  [
    'zigbee2mqtt/tank',
    { temperature_l1: 1, temperature_l2: 2, temperature_calibration: 9 },
    'tank l1: 1',
    'tank l2: 2',
  ],
  ['zigbee2mqtt/fridge/temperature', 4, 'fridge: 4'],
  ['zigbee2mqtt/fridge/linkquality', 90],
  ['zigbee2mqtt/fridge/set', { temperature: 1 }],
  ['zigbee2mqtt/lamp', { state: 'ON', color_temp: 300 }],
  ['shed/sensor/pipes_temperature/state', 1.5, 'pipes: 1.5'],
  ['shed/sensor/temperature/state', 'nan', 'shed: no-response'],
  ['shed/sensor/pipes/state', 'None', 'pipes: no-response'],
  ['shed/sensor/wifi_signal/state', -60],
  ['shellies/shelly1-AABBCC/ext_temperature/1', 7.5, 'Shelly-BBCC 1: 7.5'],
  ['shellies/shelly1-AABBCC/ext_temperature/1', 999, 'Shelly-BBCC 1: no-response'],
  ['shellies/shelly1-AABBCC/ext_temperature_f/1', 45.5],
  ['shellies/shelly1pm-AABBCC/temperature', 48],
  ['shellies/shellyht-AABBCC/sensor/temperature', 9, 'Shelly-BBCC: 9'],
  [`${PLUS}/status/temperature:100`, { id: 100, tC: -3, tF: 26.6 }, 'Shelly-c2d3 100: -3'],
  [`${PLUS}/status/temperature:100`, { id: 100, tC: null, errors: ['read'] }, 'Shelly-c2d3 100: no-response'],
  [`${PLUS}/status/switch:0`, { id: 0, temperature: { tC: 48 } }],
  ['cellar/events/rpc', { method: 'NotifyStatus', params: { 'temperature:0': { tC: 11 } } }, 'cellar: 11'],
  ['home/attic/temperature', 0, 'attic: 0'],
  ['home/kiln', 999, 'kiln: 999'],
  ['home/attic', '−4,5', 'attic: -4.5'],
  ['home/attic', '50 °F', 'attic: 10'],
  ['home/attic/temp_f', 50, 'attic: 10'],
  ['home/attic', -127, 'attic: no-response'],
  ['home/attic', { temperature: '50', unit: '°F' }, 'attic: 10'],
  ['home/attic', { tempC: 10, tempF: 50 }, 'attic: 10'],
  ['home/attic', { value: 50, unit: 'fahrenheit' }, 'attic: 10'],
  ['home/attic/humidity', 55],
  ['tele/panel/SENSOR', tasmota({ ANALOG: { Temperature1: 21.4, A2: 512 } }), 'panel: 21.4'],
  ['tele/tasmota_ble/Cellar', { Time, mac: 'a4c138000001', Temperature: 11.5, Humidity: 80 }, 'Cellar: 11.5'],
  ['stat/fridge/Temperature', 4, 'fridge: 4'],
  ['stat/fridge/Dimmer', 40],
  ['tele/zb/SENSOR', { ZbReceived: { '0x1A2B': { Device: '0x1A2B', Name: 'Loft', Temperature: 8 } } }, 'Loft: 8'],
  ['tele/zb/SENSOR', { ZbReceived: { '0x1A2B': { Device: '0x1A2B', Humidity: 50 } } }],
  ['rtl_433/pi/events', { model: 'Nexus-TH', id: 7, channel: 2, temperature_F: 50 }, 'Nexus-TH 2 7: 10'],
  ['rtl_433/pi/events', { model: 'Ford', type: 'TPMS', id: 'ab', temperature_C: 30 }],
  ['rtl_433/pi/devices/Nexus-TH/2/7/temperature_C', 10, 'Nexus-TH 2 7: 10'],
  ['rtl_433/pi/devices/Nexus-TH/2/7/channel', 2],
  ['shed/climate/heater/current_temperature/state', 7, 'heater: 7'],
  ['shed/sensor/ip_address/state', '10.0.0.7'],
];

describe('what devices send', () => {
  for (const [topic, content, ...expected] of CASES) {
    const text = typeof content === 'string' ? content : JSON.stringify(content);
    it(`${topic} ${text} gives ${expected.join(', ') || 'nothing'}`, async () => {
      const utf16 = Buffer.from(`\ufeff${text}\r\n`, 'utf16le');
      for (const payload of [content, text, Buffer.from(text), Buffer.from(`\ufeff ${text}\0`), utf16]) {
        const hub = await hubWith();
        hub.live(topic, payload);
        hub.wait(2);
        assert.deepEqual(hub.said(), expected);
      }
    });
  }

  it('may have a bare nan in its JSON', async () => {
    const hub = await hubWith();
    hub.live('tele/a/SENSOR', '{"Time":"nan","DHT11":{"Temperature":nan},"DS18B20":{"Temperature":2},"TempUnit":"C"}');
    assert.deepEqual(hub.said(), ['a DHT11: no-response', 'a DS18B20: 2']);
  });

  it('keeps its unit where the degree sign is in Latin-1, and is named as bad JSON where it is that', async () => {
    const hub = await hubWith();
    hub.live('a', Buffer.from('{"temperature":50,"unit":"°F"}', 'latin1'));
    assert.deepEqual(hub.said(), ['a: 10']);
    assert.throws(() => hub.live('b', '{"temperature":1,}'), /is not valid JSON/);
  });

  it("keeps Tasmota's probes apart when one is unplugged and the numbers shift", async () => {
    const hub = await hubWith();
    hub.live('tele/vat/SENSOR', tasmota({ 'DS18B20-1': ds('0A', 1), 'DS18B20-2': ds('0B', 2) }));
    hub.said();
    hub.live('tele/vat/SENSOR', tasmota({ DS18B20: ds('0B', 3) }));
    hub.live('tele/vat/SENSOR', { Time });
    assert.deepEqual(hub.said(), ['vat 2: 3', 'vat 1: missing', 'vat 2: missing']);
  });

  it("takes only Tasmota's probes with an Id for missing, and not from a message of Bluetooth sensors", async () => {
    const hub = await hubWith();
    hub.live('tele/vat/SENSOR', tasmota({ DS18B20: ds('0A', 1), ANALOG: { Temperature1: 2 } }));
    hub.live('tele/vat/SENSOR', tasmota({ Bed: { mac: 'a4c1', Temperature: 3 } }));
    assert.deepEqual(hub.said(), ['vat DS18B20: 1', 'vat ANALOG 1: 2', 'Bed: 3']);
    hub.live('tele/vat/SENSOR', tasmota({}));
    assert.deepEqual(hub.said(), ['vat DS18B20: missing']);
  });

  it('is read at a path that a person gives, and nowhere else', async () => {
    for (const property of ['probes[1]["deg C"]', "msg.payload.probes.1['deg C']", ' payload["probes"][1].deg C ']) {
      const hub = await hubWith({ property });
      hub.live('brew/one', { temperature: 99, probes: [{}, { 'deg C': 12 }] });
      hub.wait(2);
      assert.deepEqual(hub.said(), ['one: 12']);
      assert.throws(() => hub.live('brew/one', { temperature: 99 }), /nothing at "probes.1.deg C"/);
    }
    for (const property of ['a..b', 'a[', 'a[b]'])
      await assert.rejects(hubWith({ property }), /"property" takes the path/);
  });

  it('is converted from the unit that bare numbers are said to have', async () => {
    const hub = await hubWith({ unit: 'K', deviceUnit: 'F' });
    hub.live('a', '32');
    hub.live('zigbee2mqtt/b', { temperature: 32 });
    assert.deepEqual(hub.said(), ['a: 273.15', 'b: 305.15']);
  });

  it('is an error that says what to do where it has no temperature, and a fault where it had one', async () => {
    const hub = await hubWith();
    assert.throws(() => hub.live('a', { t: 1 }), { code: 'BAD_PAYLOAD', message: /Set "Property"/ });
    hub.live('a', '1');
    hub.live('a', 'sensor failed');
    assert.deepEqual(hub.said(), ['a: 1', 'a: no-response']);
  });

  it('is taken for a temperature, whatever its name, once it is listed', async () => {
    const hub = await hubWith({ sensors: [{ id: 'lab/battery', name: 'Cells' }] });
    for (const topic of ['lab/battery', 'lab/pressure']) hub.live(topic, '30');
    assert.deepEqual([hub.said(), hub.skipped], [['Cells: 30'], ['lab/pressure']]);
  });

  it('gives only finite numbers and errors of ours, and can be stored, whatever it is', async () => {
    const hub = await hubWith();
    const topics = [...CASES.map(([topic]) => topic), 'thermopanel/a/probes', 'thermopanel/a/b/temperature'];
    const topic = fc.oneof(
      fc.constantFrom(...topics),
      fc.string({ minLength: 1 }),
      fc.constantFrom('/', '/SENSOR', '//1'),
    );
    const key = fc.constantFrom(
      'Temperature',
      'temperature',
      'TempUnit',
      'Time',
      'tC',
      'params',
      'Id',
      '',
      '__proto__',
    );
    const property = fc.property(
      topic,
      fc.anything({ key, withBigInt: true, withTypedArray: true }),
      (where, payload) => {
        try {
          hub.live(where, payload);
        } catch (error) {
          assert.equal(error.code, 'BAD_PAYLOAD', error.stack);
        }
        return hub.messages.splice(0).every(({ health, payload }) => health || Number.isFinite(payload));
      },
    );
    fc.assert(property, { numRuns: 3000, seed: 13 });
    assert.equal((await hub.restart()).remotes.size, hub.remotes.size);
  });
});

describe('a number with no known format', () => {
  const LEFT_OUT = {
    'other-quantity': [
      'shed/sensor/uptime_sensor/state',
      'shed/sensor/wifi_signal_sensor/state',
      'shed/fan/vent/speed_level/state',
      'power/meter/phase1',
      'shed/freeHeap',
      'shed/WIFIRSSI',
      'shed/co2',
      'homie/shed/$homie',
      'homie/shed/$stats/interval',
      '$SYS/broker/clients/connected',
      'shed/report_interval',
      'temp_sensor/battery',
      'lamp/color_temp/level',
    ],
    'set-point': [
      'shed/climate/heater/target_temperature/state',
      'shed/climate/heater/target_temperature_low/state',
      'shed/number/wanted/state',
      'boiler/setTemp',
      'boiler/target/temperature',
      'boiler/temperature/set',
      'boiler/temp_max',
      'cmnd/heat/boiler/Temperature',
    ],
    chip: ['shed/sensor/internal_temperature/state', 'pi/cpu/temp', 'shellies/shelly1pm-AABBCC/temperature'],
  };
  for (const [reason, topics] of Object.entries(LEFT_OUT)) {
    it(`is only "also heard" for the reason ${reason}, and is read once it is listed`, async () => {
      const [hub, listing] = [await hubWith(), await hubWith({ sensors: topics.map((id) => ({ id, name: id })) })];
      for (const each of [hub, listing]) for (const topic of topics) each.live(topic, '20');
      hub.wait(600);
      assert.deepEqual([hub.said(), hub.alsoHeard()], [[], topics.map((id) => `${id}: ${reason}`)]);
      assert.deepEqual([listing.said(), listing.alsoHeard()], [topics.map((id) => `${id}: 20`), []]);
    });
  }

  for (const topic of [
    'battery/temperature',
    'homie/shed/probe/temperature',
    'home/power_room',
    'max/temperature',
    'home/status/attic',
    'level1/hall/temp',
    'home/level1/attic',
    'power/Aussentemperatur',
    'oven/max6675',
    'smoker/core_temp',
    'esp32/temperature',
    'power-meter/sensor/pipes/state',
    'shed/sensor/fridge_internal_temperature/state',
  ]) {
    it(`is a temperature on ${topic}`, async () => {
      const hub = await hubWith();
      hub.live(topic, '20');
      hub.wait(2);
      assert.equal(hub.remotes.probe(topic).value, 20);
    });
  }

  it("is left out of a device's report on itself, unless something speaks of a sensor or it is followed already", async () => {
    const hub = await hubWith();
    const vitals = { uptime: 60405, freemem: 115572 };
    hub.live('home/gw/SYStoMQTT', { ...vitals, tempc: 57.8 });
    hub.live('home/freezer', { ...vitals, tempc: -18 });
    hub.live('home/hall', { ...vitals, tempc: 20, humidity: 50 });
    hub.live('home/pond', { uptime: 60405, tempc: 9 });
    hub.live('home/pond', { ...vitals, tempc: 8 });
    assert.deepEqual(hub.said(), ['freezer: -18', 'hall: 20', 'pond: 9', 'pond: 8']);
    assert.deepEqual(hub.alsoHeard(), ['home/gw/SYStoMQTT: self-report']);
  });

  it('is left out beside a sibling that says "temperature", whichever comes first, also after a restart', async () => {
    const topics = ['shed/foo', 'shed/temperature', 'shed/freezer'];
    for (const order of [topics, topics.toReversed()]) {
      const hub = await hubWith();
      for (const topic of order) hub.live(topic, '5');
      hub.wait(2);
      assert.deepEqual([hub.said().sort(), hub.alsoHeard()], [['freezer: 5', 'shed: 5'], ['shed/foo: sibling']]);
      const restarted = await hub.restart();
      restarted.live('shed/foo', '5');
      restarted.wait(60);
      assert.deepEqual(restarted.said(), []);
    }
  });

  it('goes without a fault where the sibling comes a minute later, and stays where it has long been followed', async () => {
    for (const [seconds, isFollowed] of [
      [60, false],
      [900, true],
    ]) {
      const hub = await hubWith();
      hub.live('shed/pipes', '5');
      hub.wait(seconds);
      hub.live('shed/temperature', '6');
      assert.deepEqual(hub.said(), ['pipes: 5', 'shed: 6']);
      assert.equal(hub.remotes.hasForgotten('shed/pipes'), !isFollowed);
    }
  });

  it('is judged by its topic and its unit where "Property" is set', async () => {
    const hub = await hubWith({ property: 'value' });
    for (const leaf of ['Humidity', 'Temperature']) hub.live(`cellar/${leaf}`, { value: 61 });
    hub.live('attic/a', { value: 61, unit: '%' });
    assert.deepEqual(hub.said(), ['cellar: 61']);
    assert.deepEqual(hub.alsoHeard(), ['cellar/Humidity: other-quantity', 'attic/a: other-quantity']);
  });

  it('is offered from JSON that is not understood, and is then read without an error', async () => {
    const hub = await hubWith();
    assert.throws(() => hub.live('kiln', { data: { t: 700 } }), /Also heard/);
    assert.deepEqual(hub.alsoHeard(), ['kiln/data/t: unknown']);
    const listing = await hub.restart({ sensors: [{ id: 'kiln/data/t', name: 'Kiln' }] });
    listing.live('kiln', { data: { t: 700 } });
    assert.deepEqual(listing.said(), ['Kiln: 700']);
  });

  it('is read on any listed topic, and offered where only listed sensors are read', async () => {
    const hub = await hubWith({ onlyListed: true, sensors: [{ id: 'zigbee2mqtt/a/voltage', name: 'Odd' }] });
    hub.live('zigbee2mqtt/a/voltage', '3');
    hub.live('zigbee2mqtt/b', { temperature: 4 });
    assert.deepEqual([hub.said(), hub.alsoHeard()], [['Odd: 3'], ['zigbee2mqtt/b: not-listed']]);
  });

  it('is listed among at most 100, in which a likely one takes the place of an unlikely one', async () => {
    const hub = await hubWith();
    for (let index = 0; index < 300; index++) hub.live(`plug${index}/power`, '1');
    hub.live('pi/cpu_temp', '50');
    assert.deepEqual([hub.alsoHeard().length, hub.alsoHeard().at(-1)], [100, 'pi/cpu_temp: chip']);
  });
});

describe('a name in a topic', () => {
  it('is one level, comes back as it was, and suits Home Assistant', () => {
    const holds = (name) =>
      !/[/+#\s]/.test(asLevel(name)) && nameIn(asLevel(name)) === name && /^[\w-]*$/.test(asObjectId(name));
    fc.assert(fc.property(fc.string({ unit: 'grapheme' }), holds), { seed: 13, examples: [['%41 /+#']] });
  });
});
