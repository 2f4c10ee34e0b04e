// Tasmota: JSON on tele/DEVICE/SENSOR with a part for each sensor, also for Bluetooth and Zigbee ones that it relays.
import type { Doubt } from '../../../api/mqtt';
import type { Unit } from '../../../common/messages';
import { toUnit } from '../../../common/probe-ref';
import { isRecord } from '../../../common/problem';
import { bareSample } from './plain';
import { isNumberOrNone, NOTHING, presenceOf, resultOf } from './report';
import type { Format, Habit, Report, Sample } from './report';
import { ZIGBEE_HABIT } from './zigbee2mqtt';

type Part = Record<string, unknown>;

const PREFIXES = ['tele', 'stat', 'cmnd'];
/** The default of TelePeriod. */
const HABIT: Habit = { usual: 300 };
/** The time to start, join the network and measure. */
const WAKING_SECONDS = 30;

const isBluetooth = (part: Part): boolean => 'mac' in part || 'RSSI' in part;
const doubtAbout = (key: string): Doubt | undefined =>
  key.startsWith('ESP32') ? 'chip' : key.startsWith('Global') ? 'copy' : undefined;

/** Whether the probe is known by an `Id`, which is hexadecimal, and not by its key, which begins with its model. */
function hasOwnId({ id, model }: Pick<Sample, 'id' | 'model'>): boolean {
  const last = id.slice(id.lastIndexOf('/') + 1);
  return /^[0-9A-F]+$/i.test(last) && !last.startsWith(model);
}

function sensorsReport(device: string, body: Part): Report {
  const parts = Object.entries(body).flatMap(([key, part]) => (isRecord(part) ? { key, part } : []));
  const values = parts.flatMap(({ key, part }) =>
    Object.keys(part)
      .filter((field) => /^Temperature\d*$/.test(field) && !Array.isArray(part[field]))
      .map((field) => ({ key, part, field, doubt: doubtAbout(key) })),
  );
  const deviceName = device.slice(device.lastIndexOf('/') + 1);
  const isAlone = values.filter(({ doubt }) => !doubt).length === 1;
  const samples = values.map(({ key, part, field, doubt }): Sample => {
    const channel = field.slice('Temperature'.length);
    const label = `${key.replace(/^DS18\w+[-_](?=\d+$)/, '')} ${channel}`.trim();
    return {
      // Prefer `Id` to the key: the number in "DS18B20-2" moves to another probe when one is unplugged.
      id: `${device}/${typeof part.Id === 'string' ? part.Id : key}${channel && `/${field}`}`,
      name: isBluetooth(part) ? label : isAlone && !doubt ? deviceName : `${deviceName} ${label}`,
      model: key.replace(/[-_]\w+$/, ''),
      habit: HABIT,
      result: resultOf(part[field], toUnit(body.TempUnit)),
      doubt,
    };
  });
  // A DS18B20 that doesn't answer is left out of the main message. Bluetooth sensors come a few at a time in
  // messages of their own, and some other drivers' messages have no TempUnit.
  const isMain = ('TempUnit' in body || Object.keys(body).length === 1) && !parts.some(({ part }) => isBluetooth(part));
  return { device, samples, isMissing: isMain ? hasOwnId : undefined };
}

/** One Zigbee device, which sends only the values that have changed. `key` is its address or its name. */
function zigbeeReport(levels: readonly string[], key: string, part: Part, isWrapped: boolean): Report {
  const address = String(part.Device);
  const label = typeof part.Name === 'string' && part.Name.trim() ? part.Name.trim() : address;
  // With SetOption89 each device has a level of its own under the gateway's.
  const hasOwnLevel = [address.replace(/^0x/, ''), label].includes(levels.at(-1) ?? '');
  const gateway = (hasOwnLevel ? levels.slice(0, -1) : levels).join('/');
  const device = isWrapped ? `${gateway}/${address}` : `${levels.join('/')}/${key}`;
  const endpoint = isWrapped && typeof part.Endpoint === 'number' && part.Endpoint > 1 ? part.Endpoint : '';
  const field = ['Temperature', 'LocalTemperature'].find((each) => each in part);
  const id = endpoint ? `${device}/${endpoint}` : device;
  const sample = { id, name: `${label} ${endpoint}`.trim(), model: 'Zigbee', habit: ZIGBEE_HABIT };
  return {
    device,
    gateway,
    samples: field ? [{ ...sample, result: resultOf(part[field], 'C') }] : [],
    isSignOfLife: true,
  };
}

/** With MI32Option6, each Bluetooth sensor has a topic of its own, whichever Tasmota has heard it. */
function bluetoothReport(name: string, body: Part): Report {
  const part = isRecord(body[name]) ? body[name] : body;
  const id = `tasmota_ble/${name}`;
  const unit: Unit | undefined = toUnit(body.TempUnit);
  const sample = { id, name, model: 'Bluetooth', habit: HABIT, result: resultOf(part.Temperature, unit) };
  return { device: id, samples: 'Temperature' in part ? [sample] : [] };
}

function sleepReport(device: string, { DeepSleep: from, Wakeup: until }: Part): Report {
  const seconds = typeof from === 'number' && typeof until === 'number' ? until - from : 0;
  return seconds > 0 && Number.isFinite(seconds) ? { device, sleepsFor: seconds + WAKING_SECONDS } : NOTHING;
}

export const tasmota: Format = (topic, content) => {
  if (topic.startsWith('tasmota/discovery/')) return NOTHING;
  const levels = topic.split('/');
  const leaf = (levels.length > 1 && levels.pop()) || '';
  // FullTopic may have the prefix before or after the device's name.
  const own = levels.filter((level) => !PREFIXES.includes(level));
  const hasPrefix = own.length < levels.length;
  const device = own.join('/') || 'tasmota';
  if (leaf === 'LWT') return presenceOf(device, content === 'DeepSleep' ? 'offline' : content);

  const body = isRecord(content) && isRecord(content.StatusSNS) ? content.StatusSNS : content;
  if (isRecord(body)) {
    if (device === 'tasmota_ble') return bluetoothReport(leaf, body);
    if (isRecord(body.DeepSleep)) return sleepReport(device, body.DeepSleep);
    // SetOption100 leaves out the ZbReceived around it.
    const zigbee = isRecord(body.ZbReceived) ? body.ZbReceived : leaf === 'SENSOR' ? body : {};
    for (const [key, part] of Object.entries(zigbee))
      if (isRecord(part) && typeof part.Device === 'string') return zigbeeReport(own, key, part, zigbee !== body);
    const report = leaf === 'SENSOR' || 'TempUnit' in body ? sensorsReport(device, body) : undefined;
    if (report && (report.samples?.length || 'Time' in body)) return report;
  }
  if (!hasPrefix || leaf === 'SENSOR' || !/^[A-Z]/.test(leaf)) return undefined;
  if (!isNumberOrNone(content)) return NOTHING;
  // A rule may publish a temperature beside Tasmota's own topics, such as stat/fridge/POWER.
  const sample = bareSample(topic, content);
  return {
    device,
    samples: [{ ...sample, doubt: sample.doubt ?? (sample.naming === 'vague' ? 'unknown' : undefined) }],
  };
};
