// Shelly: bare numbers under shellies/DEVICE in the first generation, and JSON components under DEVICE since.
import type { Unit } from '../../../common/messages';
import { toNumber } from '../../../common/numbers';
import { isRecord } from '../../../common/problem';
import { NOTHING, noValue, presenceOf, resultOf, type Format, type Habit, type Report, type Sample } from './report';

const NO_VALUE = 999;
/** These run on batteries, and are offline whenever they sleep. */
const SLEEPER = /shelly(plus)?(ht|flood|dw|smoke)/i;
const FIRST_GENERATION_SLEEPER: Habit = { usual: 12 * 3600, isIrregular: true, sleeps: true };
const LATER_SLEEPER: Habit = { usual: 2 * 3600, isIrregular: true, sleeps: true };
const ON_CHANGE: Habit = { usual: 3600, isIrregular: true };
const PERIODIC: Habit = { usual: 60 };

function sampleOf(device: string, channel: string, raw: unknown, habit: Habit, unit?: Unit): Sample {
  const name = (device.split('/').at(-1) ?? '').replace(/^shelly.*-[0-9a-f]*([0-9a-f]{4})$/i, 'Shelly-$1');
  return {
    id: `${device}/${channel || 'temperature'}`,
    name: `${name} ${channel}`.trim(),
    model: 'Shelly',
    habit,
    result: toNumber(raw) === NO_VALUE ? noValue(raw) : resultOf(raw, unit),
  };
}

const presence = (device: string, content: unknown): Report =>
  SLEEPER.test(device) ? NOTHING : presenceOf(device, content);

/** `ext_temperature_f` repeats what `ext_temperature` says. */
function firstGeneration(device: string, rest: string, content: unknown): Report {
  const channel = /^ext_temperature\/(\d+)$/.exec(rest)?.[1];
  const habit = SLEEPER.test(device) ? FIRST_GENERATION_SLEEPER : PERIODIC;
  if (channel) return { device, samples: [sampleOf(device, channel, content, habit, 'C')] };
  if (rest === 'sensor/temperature')
    return { device, samples: [sampleOf(device, '', content, FIRST_GENERATION_SLEEPER)] };
  if (rest === 'temperature')
    return { device, samples: [{ ...sampleOf(device, '', content, PERIODIC, 'C'), doubt: 'chip' }] };
  return rest === 'online' ? presence(device, content) : NOTHING;
}

function componentSample(device: string, key: string, part: Record<string, unknown>): Sample | undefined {
  // A relay or a dimmer says how hot it is inside.
  if (isRecord(part.temperature))
    return { ...sampleOf(device, key, part.temperature.tC, ON_CHANGE, 'C'), doubt: 'chip' };
  const channel = /^temperature:(\d+)$/.exec(key)?.[1];
  const hasErrors = Array.isArray(part.errors) && part.errors.length > 0;
  if (!channel || (!hasErrors && !('tC' in part))) return undefined;
  const raw = hasErrors ? null : part.tC;
  // Channel 0 is the built-in sensor of a battery device, and an add-on's probes count from 100.
  if (channel === '0') return sampleOf(device, '', raw, LATER_SLEEPER, 'C');
  return sampleOf(device, channel, raw, ON_CHANGE, 'C');
}

function laterGeneration(device: string, components: Record<string, unknown>): Report {
  const samples = Object.entries(components).flatMap(
    ([key, part]) => (isRecord(part) && componentSample(device, key, part)) || [],
  );
  const period = isRecord(components.sys) ? toNumber(components.sys.wakeup_period) : undefined;
  return { device, samples, isSignOfLife: true, reportsWithin: period && period > 0 ? period : undefined };
}

export const shelly: Format = (topic, content) => {
  const [, device, component] =
    /^(.+)\/(?:status\/(\w+:\d+|sys|wifi|cloud|mqtt|ble|ws)|events\/rpc)$/.exec(topic) ?? [];
  if (device && isRecord(content))
    return laterGeneration(
      device,
      component ? { [component]: content } : isRecord(content.params) ? content.params : {},
    );
  const [, old, rest] = /^(shellies\/[^/]+)\/?(.*)$/.exec(topic) ?? [];
  if (old) return firstGeneration(old, rest ?? '', content);
  if (topic.endsWith('/online')) return presence(topic.slice(0, -'/online'.length), content);
  return /^shelly[^/]*\/(status|command|debug|rpc)\b/.test(topic) ? NOTHING : undefined;
};
