// Devices that send a number, or flat JSON: Zigbee2MQTT, ESPHome, and whatever people have made themselves.
import type { Unit } from '../../../common/messages';
import { isNoValueWord } from '../../../common/observations';
import { toUnit } from '../../../common/probe-ref';
import { isRecord } from '../../../common/problem';
import { toDegrees } from '../../../common/quantities';
import { NOTHING, presenceOf, resultOf, type Format, type Habit, type Report, type Sample } from './report';

const UNKNOWN: Habit = { usual: 3600 };
const ZIGBEE: Habit = { usual: 3600, isIrregular: true };
/** The default update_interval is 60 s, and filters often send less. */
const ESPHOME: Habit = { usual: 300 };

const TEMPERATURE_KEY = /^(?:local_)?temp(?:erature)?(?:_?([cf])|_?(l?\d+|probe))?$/i;
const SAYS_NOTHING = /^(temp(erature)?(_?[cf])?|state|value|sensors?|data|json|[cf]|celsius|fahrenheit)$/i;
const OTHER_QUANTITY =
  /(?:^|[/_ -])(hum(idity)?|pressure|battery|voltage|current|power|energy|rssi|signal|dbm?|uptime|linkquality|illuminance|lux|co2|moisture|percent|level|set|setpoint)(?:[/_ -]\d+)?$/i;
const FAHRENHEIT = /(?:^|[/_ -])(fahrenheit|temp(erature)?[/_ -]?f)$/i;

/** The last level that tells one device from another. A bare number needs the one before it too. */
function shortName(topic: string): string {
  const levels = topic.split('/').filter((level) => level !== '' && !SAYS_NOTHING.test(level));
  return levels.slice(/^\d+$/.test(levels.at(-1) ?? '') ? -2 : -1).join(' ') || topic;
}

function unitNamedIn(content: unknown): Unit | undefined {
  const label = isRecord(content) && (content.TempUnit ?? content.unit ?? content.units ?? content.unit_of_measurement);
  return typeof label === 'string' ? toDegrees(`0 ${label}`)?.unit : undefined;
}

function samplesIn(topic: string, content: Record<string, unknown>, kind: Pick<Sample, 'model' | 'habit'>): Sample[] {
  const labelled = unitNamedIn(content);
  const samples = new Map<string, Sample>();
  for (const [key, raw] of Object.entries(content)) {
    const [found, unit, channel] = TEMPERATURE_KEY.exec(key === 'value' && labelled ? 'temperature' : key) ?? [];
    const id = channel ? `${topic}/${channel}` : topic;
    if (!found || samples.has(id) || (typeof raw === 'object' && raw !== null)) continue;
    const result = resultOf(raw, toUnit(unit?.toUpperCase()) ?? (kind.habit === ZIGBEE ? 'C' : labelled));
    samples.set(id, { ...kind, id, name: `${shortName(topic)} ${channel ?? ''}`.trim(), result });
  }
  return [...samples.values()];
}

export const zigbee2mqtt: Format = (topic, content) => {
  if (!topic.startsWith('zigbee2mqtt/')) return undefined;
  if (/^zigbee2mqtt\/bridge\/|\/[gs]et(\/|$)/.test(topic)) return NOTHING;
  if (topic.endsWith('/availability')) return presenceOf(topic.slice(0, -'/availability'.length), content);
  // With `output: attribute`, each property has a topic of its own.
  const cut = topic.lastIndexOf('/');
  const [device, body] = isRecord(content)
    ? [topic, content]
    : [topic.slice(0, cut), { [topic.slice(cut + 1)]: content }];
  return content === '' ? NOTHING : { device, samples: samplesIn(device, body, { model: 'Zigbee', habit: ZIGBEE }) };
};

export const esphome: Format = (topic, content) => {
  const [, device, sensor] = /^(.+)\/sensor\/([^/]+)\/state$/.exec(topic) ?? [];
  if (!device || !sensor)
    return /\/(debug|(binary_sensor|switch|light|number|select)\/[^/]+\/\w+)$|^esphome\/discover/.test(topic)
      ? NOTHING
      : undefined;
  // Text sensors have topics of the same shape.
  if (!isNumberOrNone(content)) return undefined;
  const name = sensor.replace(/[_-]temp(erature)?$/, '');
  const sample = { id: topic, model: 'ESPHome', habit: ESPHOME, result: resultOf(content) };
  const isDoubtful = OTHER_QUANTITY.test(sensor);
  return { device, samples: [{ ...sample, name: SAYS_NOTHING.test(name) ? shortName(device) : name, isDoubtful }] };
};

const isNumberOrNone = (content: unknown): boolean =>
  content === null || typeof content === 'number' || toDegrees(content) !== undefined || isNoValueWord(content);

const parentOf = (topic: string): string => topic.slice(0, Math.max(0, topic.lastIndexOf('/'))) || topic;

function single(topic: string, raw: unknown, isDoubtful = false): Report {
  const result = resultOf(raw, FAHRENHEIT.test(topic) ? 'F' : undefined);
  const sample = { id: topic, name: shortName(topic), model: 'MQTT', habit: UNKNOWN, result, isDoubtful };
  return { device: parentOf(topic), samples: [sample] };
}

export const anyDevice: Format = (topic, content) => {
  if (topic.startsWith('homeassistant/') && /\/(config|status)$/.test(topic)) return NOTHING;
  if (isNumberOrNone(content) && !topic.endsWith('/status')) return single(topic, content, OTHER_QUANTITY.test(topic));
  const samples = isRecord(content) ? samplesIn(topic, content, { model: 'MQTT', habit: UNKNOWN }) : [];
  if (samples.length > 0) return { device: parentOf(topic), samples };
  return /\/(status|availability)$/.test(topic) ? presenceOf(parentOf(topic), content) : undefined;
};

/** For the path that a person has given. Undefined where the content has nothing there. */
export function atPath(topic: string, content: unknown, path: readonly string[]): Report | undefined {
  let found = content;
  for (const step of path) {
    if (typeof found !== 'object' || found === null || !Object.hasOwn(found, step)) return undefined;
    found = (found as Record<string, unknown>)[step];
  }
  const report = single(topic, found);
  const unit = unitNamedIn(content);
  return unit
    ? { ...report, samples: report.samples?.map((each) => ({ ...each, result: resultOf(found, unit) })) }
    : report;
}
