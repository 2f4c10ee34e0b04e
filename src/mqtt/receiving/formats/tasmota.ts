import { toUnit } from '../../../common/probe-ref';
import { isRecord } from '../../../common/problem';
import { NOTHING, presenceOf, resultOf, type Format } from './report';

const PREFIXES = ['tele', 'stat', 'cmnd'];
/** The processor's own temperature, and a copy of one of the others. */
const NO_PROBES = /^(ESP32|Global)/;
/** The default of TelePeriod. */
const HABIT = { usual: 300 };

export const tasmota: Format = (topic, content) => {
  if (topic.startsWith('tasmota/discovery/')) return NOTHING;
  const levels = topic.split('/');
  const leaf = levels.length > 1 ? levels.pop() : '';
  // FullTopic may have the prefix before or after the device's name.
  const own = levels.filter((level) => !PREFIXES.includes(level));
  const device = own.join('/') || 'tasmota';
  if (leaf === 'LWT') return presenceOf(device, content);
  const body = isRecord(content) && isRecord(content.StatusSNS) ? content.StatusSNS : content;
  if (!isRecord(body) || !(leaf === 'SENSOR' || 'TempUnit' in body))
    return own.length < levels.length && leaf !== 'SENSOR' && /^[A-Z]/.test(leaf ?? '') ? NOTHING : undefined;

  const probes = Object.entries(body).flatMap(([key, part]) =>
    isRecord(part) && 'Temperature' in part && !Array.isArray(part.Temperature) && !NO_PROBES.test(key)
      ? { key, part }
      : [],
  );
  if (probes.length === 0 && !('Time' in body)) return undefined;
  const name = own.at(-1) ?? device;
  const samples = probes.map(({ key, part }) => ({
    // The number in "DS18B20-2" moves to another probe when one is unplugged.
    id: `${device}/${typeof part.Id === 'string' ? part.Id : key}`,
    name: probes.length === 1 ? name : `${name} ${key.replace(/^DS18\w+[-_](?=\d+$)/, '')}`,
    model: key.replace(/[-_]\w+$/, ''),
    habit: HABIT,
    result: resultOf(part.Temperature, toUnit(body.TempUnit)),
  }));
  // It leaves out a DS18B20 that doesn't answer. Some drivers send messages of their own, which have no TempUnit.
  return { device, samples, isComplete: 'TempUnit' in body || Object.keys(body).length === 1 };
};
