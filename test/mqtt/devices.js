// Models of whole topic trees, written from each device's manual or source. A model's `tick` is called once for each
// modelled minute, and publishes what the device would. `probes` has each true temperature's id, its value at a
// minute, and the minutes within which its death must be noticed. From `isDead` on, the model fails in its usual way.
const Time = '2026-01-02T03:04:05';
const RETAINED = true;

/** A value that changes a little every 20 minutes. */
const around = (celsius) => (minute) => celsius + (Math.floor(minute / 20) % 4) / 2;
const [freezer, fridge, cellar, room] = [-18, 4, 11, 21].map(around);
const steady = () => 10;

const tasmota = {
  probes: {
    'brewery/0316A279': [freezer, 5],
    'brewery/0417B1C0': [fridge, Infinity],
    'brewery/ANALOG/Temperature1': [room, Infinity],
    ...Object.fromEntries([1, 2, 3, 4, 5].map((n) => [`brewery/ATC00000${n}`, [cellar, n === 5 ? 13 : Infinity]])),
    'tasmota_ble/Larder': [cellar, 13],
    'stat/brewery/Temperature': [room, 13],
  },
  tick({ minute, isDead, publish }) {
    if (minute === 0) {
      publish('tele/brewery/LWT', 'Online', RETAINED);
      publish('tasmota/discovery/AABBCC/sensors', { sn: { Time, DS18B20: { Temperature: 1 } } }, RETAINED);
      publish('tele/brewery/INFO1', { Info1: { Module: 'ESP32' } });
      publish('cmnd/brewery/TelePeriod', '300');
    }
    if (minute % 5 !== 0) return;
    publish('tele/brewery/STATE', { Time, UptimeSec: minute * 60, Heap: 140, Wifi: { RSSI: 70 } });
    publish('stat/brewery/POWER', 'ON');
    const [first, second] = [
      { Id: '0316A279', Temperature: freezer(minute) },
      { Id: '0417B1C0', Temperature: fridge(minute) },
    ];
    const wired = isDead ? { DS18B20: second } : { 'DS18B20-1': first, 'DS18B20-2': second };
    const others = { ANALOG: { Temperature1: room(minute), A2: 512 }, ESP32: { Temperature: 53.3 } };
    publish('tele/brewery/SENSOR', { Time, ...wired, ...others, TempUnit: 'C' });
    const radio = (n) => ({ mac: `a4c13800000${n}`, Temperature: cellar(minute), DewPoint: 4, RSSI: -60 });
    for (const chunk of isDead ? [[1, 2, 3, 4]] : [[1, 2, 3, 4], [5]]) {
      const parts = Object.fromEntries(chunk.map((n) => [`ATC00000${n}`, radio(n)]));
      publish('tele/brewery/SENSOR', { Time, ...parts, TempUnit: 'C' });
    }
    if (isDead) return;
    publish('tele/tasmota_ble/Larder', { Time, ...radio(6) });
    publish('stat/brewery/Temperature', room(minute));
  },
};

const tasmotaAsleep = {
  probes: { 'pond/0B01': [cellar, 80] },
  tick({ minute, isDead, publish }) {
    if (minute % 30 !== 0 || isDead) return;
    publish('tele/pond/LWT', 'Online', RETAINED);
    publish('tele/pond/SENSOR', { Time, DS18B20: { Id: '0B01', Temperature: cellar(minute) }, TempUnit: 'C' });
    publish('tele/pond/DEEPSLEEP', { DeepSleep: { Time, DeepSleep: 1e9, Wakeup: 1e9 + 1785 } }, RETAINED);
    publish('tele/pond/LWT', 'Offline', RETAINED);
  },
};

const tasmotaZigbee = {
  probes: { 'zb/0x1A2B': [steady, 150] },
  tick({ minute, isDead, publish }) {
    const send = (Device, values) =>
      publish('tele/zb/SENSOR', { ZbReceived: { [Device]: { Device, ...values, Endpoint: 1, LinkQuality: 90 } } });
    if (minute % 7 === 0) send('0x77AA', { Power: minute % 2 });
    if (isDead) return;
    if (minute % 300 === 0) send('0x1A2B', { Name: 'Loft', Temperature: steady() });
    if (minute % 50 === 0) send('0x1A2B', { Name: 'Loft', Humidity: 50 + (minute % 7) });
  },
};

const esphome = {
  probes: {
    'shed/sensor/pipe_temperature/state': [cellar, 1],
    'shed/sensor/air_temperature/state': [room, 3],
    'shed/sensor/tank_temperature/state': [steady, Infinity],
    'shed/climate/heater/current_temperature/state': [room, Infinity],
  },
  tick({ minute, isDead, publish }) {
    const state = (entity, value) => publish(`shed/${entity}/state`, value, RETAINED);
    if (minute === 0) {
      publish('shed/status', 'online', RETAINED);
      publish('homeassistant/sensor/shed/air_temperature/config', { dev_cla: 'temperature' }, RETAINED);
      state('sensor/ip_address', '10.0.0.7');
      state('number/frost_guard', 5);
    }
    state('sensor/a0', 0.73);
    state('sensor/uptime_sensor', minute * 60);
    state('sensor/wifi_signal_sensor', -67);
    state('sensor/internal_temperature', 48.9);
    state('sensor/pipe_temperature', isDead ? 'nan' : cellar(minute).toFixed(1));
    // This one's filter drops nan, and the next one's drops what has not changed.
    if (!isDead) state('sensor/air_temperature', room(minute));
    if (minute % 400 === 0) state('sensor/tank_temperature', steady());
    state('climate/heater/mode', 'heat');
    state('climate/heater/current_temperature', room(minute));
    state('climate/heater/target_temperature', 19);
    state('switch/pump', 'OFF');
    publish('shed/debug', '[D][sensor:094]: Sending state');
  },
};

/** It says nothing of its sleep, so that is learnt from its first two. */
const esphomeAsleep = {
  probes: { 'hive/sensor/temperature/state': [room, 50] },
  faultsWhileLearning: 2,
  tick({ minute, isDead, publish }) {
    if (minute % 20 !== 0 || isDead) return;
    publish('hive/status', 'online', RETAINED);
    publish('hive/sensor/temperature/state', room(minute), RETAINED);
    publish('hive/sensor/battery_voltage/state', 3.9, RETAINED);
    publish('hive/status', 'offline', RETAINED);
  },
};

function zigbee2mqtt() {
  const cache = {};
  return {
    probes: {
      'zigbee2mqtt/freezer': [freezer, 150],
      'zigbee2mqtt/radiator': [room, Infinity],
      'zigbee2mqtt/0x00158d0001': [fridge, Infinity],
      'zigbee2mqtt/fridge': [fridge, 150],
    },
    renamed: ['zigbee2mqtt/0x00158d0001'],
    tick({ minute, isDead, minutesDead, publish }) {
      const send = (name, values) => publish(`zigbee2mqtt/${name}`, { ...(cache[name] = values), linkquality: 80 });
      const resend = () => Object.entries(cache).forEach(([name, values]) => publish(`zigbee2mqtt/${name}`, values));
      if (minute % 500 === 0) {
        if (minute > 0) publish('zigbee2mqtt/bridge/state', { state: 'offline' }, RETAINED);
        publish('zigbee2mqtt/bridge/state', { state: 'online' }, RETAINED);
        publish('zigbee2mqtt/bridge/devices', [{ friendly_name: 'freezer' }], RETAINED);
        resend();
      }
      if (minutesDead === 260) {
        publish('homeassistant/status', 'online');
        resend();
      }
      if (minutesDead === 200) publish('zigbee2mqtt/freezer/availability', { state: 'offline' }, RETAINED);
      if (minute === 100) {
        delete cache['0x00158d0001'];
        publish('zigbee2mqtt/bridge/response/device/rename', {
          status: 'ok',
          data: { from: '0x00158d0001', to: 'fridge' },
        });
      }
      if (minute % 50 !== 5) return;
      send('radiator', { local_temperature: room(minute), occupied_heating_setpoint: 20 });
      send('plug', { state: 'ON', power: 40, device_temperature: 33 });
      publish('zigbee2mqtt/radiator/set', { occupied_heating_setpoint: 20 });
      if (isDead) return;
      send('freezer', { temperature: freezer(minute), humidity: 60, battery: 90 });
      send(minute < 100 ? '0x00158d0001' : 'fridge', { temperature: fridge(minute), battery: 80 });
    },
  };
}

const shellys = {
  probes: {
    'shellies/shelly1pm-AABBCC/0': [fridge, 1],
    'shellyplus1pm-a8032ab1c2d3/100': [steady, 1],
    'wine/temperature': [cellar, 300],
  },
  tick({ minute, isDead, publish }) {
    const [old, plus] = ['shellies/shelly1pm-AABBCC', 'shellyplus1pm-a8032ab1c2d3'];
    if (minute === 0) for (const device of [old, plus]) publish(`${device}/online`, 'true', RETAINED);
    publish(`${old}/relay/0/power`, 40.5);
    publish(`${old}/temperature`, 47.2);
    publish(`${old}/temperature_f`, 117);
    publish(`${old}/ext_temperature/0`, isDead ? 999 : fridge(minute));
    publish(`${old}/ext_temperature_f/0`, 39.2);

    publish(`${plus}/status/switch:0`, { id: 0, apower: 40, temperature: { tC: 51, tF: 123.8 } });
    if (minute === 0) publish(`${plus}/status/temperature:100`, { id: 100, tC: steady(), tF: 50 });
    if (isDead) publish(`${plus}/status/temperature:100`, { id: 100, tC: null, tF: null, errors: ['read'] });

    if (minute % 120 !== 0 || isDead) return;
    publish('wine/online', 'true', RETAINED);
    const params = { sys: { wakeup_period: 600 }, 'temperature:0': { tC: cellar(minute) }, 'humidity:0': { rh: 70 } };
    publish('wine/events/rpc', { method: 'NotifyFullStatus', params });
    publish('wine/online', 'false', RETAINED);
  },
};

const rtl433 = {
  probes: {
    'rtl_433/pi/devices/Acurite-986/1R/4101/temperature_F': [fridge, Infinity],
    'rtl_433/pi/devices/Acurite-986/2F/4102/temperature_F': [freezer, 25],
  },
  tick({ minute, isDead, publish }) {
    const send = (path, event) => {
      publish('rtl_433/pi/events', { time: Time, ...event });
      for (const [key, value] of Object.entries(event)) publish(`rtl_433/pi/devices/${path}/${key}`, value);
    };
    const acurite = (channel, id, celsius) =>
      send(`Acurite-986/${channel}/${id}`, { model: 'Acurite-986', id, channel, temperature_F: celsius * 1.8 + 32 });
    if (minute % 97 === 0) send(`TPMS/Ford/${minute}`, { model: 'Ford', type: 'TPMS', id: minute, temperature_C: 30 });
    // Some of their messages are lost on the air.
    if (minute % 2 !== 0 || minute % 34 > 24) return;
    acurite('1R', 4101, fridge(minute));
    if (!isDead) acurite('2F', 4102, freezer(minute));
  },
};

/** It reports every ten minutes, and each time its door moves. */
const homeMade = {
  probes: { 'kitchen/fridge/temperature': [fridge, 25] },
  tick({ minute, isDead, publish }) {
    publish('kitchen/fridge/uptime', minute);
    const isDoorBusy = minute % 240 > 230;
    if (!isDead && (minute % 10 === 0 || isDoorBusy)) publish('kitchen/fridge/temperature', fridge(minute));
  },
};

const allDevices = () => ({
  tasmota,
  tasmotaAsleep,
  tasmotaZigbee,
  esphome,
  esphomeAsleep,
  zigbee2mqtt: zigbee2mqtt(),
  shellys,
  rtl433,
  homeMade,
});

module.exports = { allDevices };
