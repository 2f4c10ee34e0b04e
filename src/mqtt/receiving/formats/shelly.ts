import type { Unit } from '../../../common/messages';
import { toNumber } from '../../../common/numbers';
import { isRecord } from '../../../common/problem';
import { NOTHING, noValue, presenceOf, resultOf, type Format, type Habit, type Report, type Sample } from './report';

const NO_VALUE = 999;
/** These run on batteries, and are offline whenever they sleep. */
const SLEEPER = /shelly(plus)?(ht|flood|dw|smoke)/i;
const ASLEEP: Habit = { usual: 12 * 3600, isIrregular: true };
const ON_CHANGE: Habit = { usual: 3600, isIrregular: true };
const PERIODIC: Habit = { usual: 60 };

function sampleOf(device: string, channel: string, raw: unknown, habit: Habit, unit?: Unit): Sample {
  const name = (device.split('/').at(-1) ?? '').replace(/^shelly.*-[0-9a-f]*([0-9a-f]{4})$/i, 'Shelly-$1');
  return {
    id: `${device}/${channel || 'temperature'}`,
    name: `${name} ${channel}`.trim(),
    model: 'Shelly',
    habit: SLEEPER.test(device) ? ASLEEP : habit,
    result: toNumber(raw) === NO_VALUE ? noValue(raw) : resultOf(raw, unit),
  };
}

const presence = (device: string, content: unknown): Report =>
  SLEEPER.test(device) ? NOTHING : presenceOf(device, content);

/** A bare `temperature` is the relay's own, and `ext_temperature_f` repeats what `ext_temperature` says. */
function firstGeneration(device: string, rest: string, content: unknown): Report {
  const channel = /^ext_temperature\/(\d+)$/.exec(rest)?.[1];
  if (channel) return { device, samples: [sampleOf(device, channel, content, PERIODIC, 'C')] };
  if (rest === 'sensor/temperature') return { device, samples: [sampleOf(device, '', content, ASLEEP)] };
  return rest === 'online' ? presence(device, content) : NOTHING;
}

function components(device: string, parts: Record<string, unknown>): Report {
  const samples = Object.entries(parts).flatMap(([key, part]) => {
    const channel = /^temperature:(\d+)$/.exec(key)?.[1];
    if (!channel || !isRecord(part)) return [];
    const hasErrors = Array.isArray(part.errors) && part.errors.length > 0;
    if (!hasErrors && !('tC' in part)) return [];
    const raw = hasErrors ? null : part.tC;
    // Channel 0 is the built-in sensor of a battery device, and an add-on's probes count from 100.
    return channel === '0' ? sampleOf(device, '', raw, ASLEEP, 'C') : sampleOf(device, channel, raw, ON_CHANGE, 'C');
  });
  return { device, samples };
}

export const shelly: Format = (topic, content) => {
  const [, device, component] = /^(.+)\/(?:status\/(\w+:\d+)|events\/rpc)$/.exec(topic) ?? [];
  if (device && isRecord(content))
    return components(device, component ? { [component]: content } : isRecord(content.params) ? content.params : {});
  const [, old, rest] = /^(shellies\/[^/]+)\/?(.*)$/.exec(topic) ?? [];
  if (old) return firstGeneration(old, rest ?? '', content);
  if (topic.endsWith('/online')) return presence(topic.slice(0, -'/online'.length), content);
  return /^shelly[^/]*\/(status|command|debug|rpc)\b/.test(topic) ? NOTHING : undefined;
};
