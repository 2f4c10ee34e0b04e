// Devices with no format of their own: a bare number, or flat JSON with a key such as `temperature`.
import type { Unit } from '../../../common/messages';
import { toUnit } from '../../../common/probe-ref';
import { isRecord } from '../../../common/problem';
import { toDegrees } from '../../../common/quantities';
import { judgeName, saysNothing, shortName } from './names';
import { isNumberOrNone, NOTHING, presenceOf, resultOf, type Habit, type Report, type Sample } from './report';

export const UNKNOWN_HABIT: Habit = { usual: 3600 };
const OWN_TOPICS_HABIT: Habit = { usual: 3600, mayBeIrregular: true };

const TEMPERATURE_KEY = /^(?:local_)?temp(?:erature)?(?:_?([cf])|_?(l?\d+|probe))?$/i;
const FAHRENHEIT = /(?:^|[/_ -])(fahrenheit|temp(erature)?[/_ -]?f)$/i;
/** Of an object that no format knows, this many numbers are offered, from this many levels. */
const MAX_OFFERED = 20;
const MAX_DEPTH = 3;

type Kind = Pick<Sample, 'model' | 'habit'>;
const PLAIN: Kind = { model: 'MQTT', habit: UNKNOWN_HABIT };

const parentOf = (topic: string): string => topic.slice(0, Math.max(0, topic.lastIndexOf('/'))) || topic;

const unitLabelIn = (content: unknown): unknown =>
  isRecord(content) && (content.TempUnit ?? content.unit ?? content.units ?? content.unit_of_measurement);

function unitNamedIn(content: unknown): Unit | undefined {
  const label = unitLabelIn(content);
  return typeof label === 'string' ? toDegrees(`0 ${label}`)?.unit : undefined;
}

/** The temperatures in flat JSON. Other keys that mention a temperature are returned with a doubt. */
export function samplesIn(topic: string, content: Record<string, unknown>, kind = PLAIN, ownUnit?: Unit): Sample[] {
  const labelled = unitNamedIn(content);
  const samples = new Map<string, Sample>();
  for (const [key, raw] of Object.entries(content)) {
    const [isTemperature, unit, channel] =
      TEMPERATURE_KEY.exec(key === 'value' && labelled ? 'temperature' : key) ?? [];
    if ((!isTemperature && !/temp/i.test(key)) || (typeof raw === 'object' && raw !== null)) continue;
    const suffix = isTemperature ? channel : key;
    const id = suffix ? `${topic}/${suffix}` : topic;
    if (samples.has(id)) continue;
    const name = `${shortName(topic)} ${suffix ?? ''}`.trim();
    const result = resultOf(raw, toUnit(unit?.toUpperCase()) ?? ownUnit ?? labelled);
    const doubt = isTemperature ? undefined : (judgeName(key).doubt ?? 'unknown');
    samples.set(id, { ...kind, id, name, result, doubt });
  }
  return [...samples.values()];
}

/** A topic that carries one number. */
export function bareSample(topic: string, raw: unknown, unit?: Unit): Sample {
  const result = resultOf(raw, unit ?? (FAHRENHEIT.test(topic) ? 'F' : undefined));
  const { doubt, naming } = judgeName(topic);
  const hasUnit = unit !== undefined || toDegrees(raw)?.unit !== undefined;
  // In "fridge/temperature" the parent is one device. In "home/fridge" it is not.
  const habit = saysNothing(topic.slice(topic.lastIndexOf('/') + 1)) ? OWN_TOPICS_HABIT : UNKNOWN_HABIT;
  const judged = { doubt, naming: hasUnit && naming === 'vague' ? undefined : naming };
  return { id: topic, name: shortName(topic), model: 'MQTT', habit, result, ...judged };
}

/** The numbers of an object in which no temperature is found, so that the user can pick one. */
function numbersIn(id: string, content: unknown, found: Sample[] = [], depth = 0): Sample[] {
  if (typeof content === 'object' && content !== null) {
    for (const [key, part] of depth < MAX_DEPTH ? Object.entries(content) : [])
      if (found.length < MAX_OFFERED) numbersIn(`${id}/${key}`, part, found, depth + 1);
  } else if (depth > 0 && isNumberOrNone(content)) {
    const sample = bareSample(id, content);
    found.push({ ...sample, habit: UNKNOWN_HABIT, naming: undefined, doubt: sample.doubt ?? 'unknown' });
  }
  return found;
}

/** Whether a device is reporting on itself: it gives its uptime and free memory, and nothing speaks of a sensor. */
function isSelfReport(topic: string, content: unknown): boolean {
  const has = (key: RegExp): boolean => isRecord(content) && Object.keys(content).some((each) => key.test(each));
  return has(/up_?time/i) && has(/heap|mem|free_?ram/i) && !has(/^hum/i) && judgeName(topic).naming === 'vague';
}

export function plain(topic: string, content: unknown): Report {
  const device = parentOf(topic);
  if (/^(homeassistant|hass)\/status$/.test(topic)) return { ...NOTHING, announcesResend: content === 'online' };
  if (topic.startsWith('homeassistant/') && /\/(config|status)$/.test(topic)) return NOTHING;
  if (isNumberOrNone(content) && !topic.endsWith('/status')) {
    const sample = bareSample(topic, content);
    return { device, samples: [sample], isSignOfLife: sample.doubt === 'other-quantity' };
  }
  const samples = isRecord(content) ? samplesIn(topic, content) : [];
  if (samples.some(({ doubt }) => !doubt)) {
    const topicDoubt =
      judgeName(`${topic}/temperature`).doubt ?? (isSelfReport(topic, content) ? 'self-report' : undefined);
    return { device, samples: samples.map((sample) => ({ ...sample, doubt: sample.doubt ?? topicDoubt })) };
  }
  if (/\/(status|availability)$/.test(topic)) return presenceOf(device, content);
  return { device, samples: numbersIn(topic, content), isUnknown: true };
}

/** The value at the path that the user has given. Undefined where the content has nothing there. */
export function atPath(topic: string, content: unknown, path: readonly string[]): Sample | undefined {
  let found = content;
  for (const step of path) {
    if (typeof found !== 'object' || found === null || !Object.hasOwn(found, step)) return undefined;
    found = (found as Record<string, unknown>)[step];
  }
  const sample = bareSample(topic, found, unitNamedIn(content));
  // The user has chosen this key, so only the topic is checked for signs that the value is no probe's.
  if (/temp/i.test(path.join()))
    return { ...sample, naming: undefined, doubt: judgeName(`${topic}/temperature`).doubt };
  const label = unitLabelIn(content);
  const hasOtherUnit = typeof label === 'string' && /^(%|\w?Pa|m?bar|m?[VA]|k?Wh?|dBm?|lx|ppm)$/.test(label);
  return hasOtherUnit ? { ...sample, doubt: 'other-quantity' } : sample;
}
