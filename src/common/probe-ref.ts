// Which probe a message is about. Only plain, bounded copies are taken, as these are kept for months and stored.
import type { Unit } from './messages';
import { toNumber } from './numbers';
import { isRecord } from './problem';

const MAX_NAME = 256;
const MAX_SENTENCE = 1000;
const MAX_SENSOR_FIELDS = 32;

export type SensorFields = Readonly<Record<string, string | number | boolean | null>>;

export interface ProbeRef {
  readonly topic: string;
  /** This and the fields below come from `msg.sensor`, where the message has one. */
  readonly sensor?: SensorFields;
  readonly id?: string;
  readonly isSimulated: boolean;
  readonly unit?: Unit;
  readonly index?: number;
  readonly interval?: number;
}

/** Cuts a long text. It then ends in a hash, so that texts that differ only beyond the cut stay different. */
export function bounded(text: string, longest = MAX_NAME): string {
  if (text.length <= longest) return text;
  let hash = 0;
  for (let at = 0; at < text.length; at++) hash = (Math.imul(hash, 31) + text.charCodeAt(at)) >>> 0;
  // Joined anew, as a slice would keep the whole text in memory.
  return [...[...text.slice(0, longest - 8)].slice(0, -1), '…', hash.toString(36)].join('');
}

export const boundedSentence = (text: unknown): string => (typeof text === 'string' ? bounded(text, MAX_SENTENCE) : '');

function plainFields(sensor: Record<string, unknown>): SensorFields {
  const fields: Record<string, SensorFields[string]> = {};
  for (const key of Object.keys(sensor).slice(0, MAX_SENSOR_FIELDS)) {
    const value = sensor[key];
    if (key.length > MAX_NAME) continue;
    if (typeof value === 'string') fields[key] = bounded(value);
    else if (typeof value === 'boolean' || value === null) fields[key] = value;
    else if (typeof value === 'number' && Number.isFinite(value)) fields[key] = value;
  }
  return fields;
}

export function topicOf({ topic, sensor }: { topic?: unknown; sensor?: unknown }): string {
  const candidates = isRecord(sensor) ? [topic, sensor.name, sensor.id] : [topic];
  const name = candidates.find((each) => (typeof each === 'string' && each !== '') || typeof each === 'number');
  return bounded((name as string | number | undefined)?.toString() ?? '');
}

export const toUnit = (raw: unknown): Unit | undefined => (raw === 'C' || raw === 'F' || raw === 'K' ? raw : undefined);

export function probeRefOf(message: { topic?: unknown; sensor?: unknown }): ProbeRef {
  const topic = topicOf(message);
  if (!isRecord(message.sensor)) return { topic, isSimulated: false };
  const sensor = plainFields(message.sensor);
  return {
    topic,
    sensor,
    id: typeof sensor.id === 'string' && sensor.id !== '' ? sensor.id : undefined,
    isSimulated: sensor.simulated === true,
    unit: toUnit(sensor.unit),
    index: toNumber(sensor.index),
    interval: toNumber(sensor.interval),
  };
}

/** A probe is known by its id, and by its topic only where it has none. A simulation of it is another probe. */
export function probeKey({ id, topic, isSimulated }: Pick<ProbeRef, 'id' | 'topic' | 'isSimulated'>): string {
  return `${isSimulated ? 'simulated' : 'real'} ${id === undefined ? `topic ${topic}` : `id ${id}`}`;
}
