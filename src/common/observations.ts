// What a received message says about temperatures. Flows may have changed it on the way, so nothing is assumed.
import { textOfBytes } from './bytes';
import { optional, seconds } from './fields';
import { toNumber } from './numbers';
import { boundedSentence, probeRefOf, type ProbeRef } from './probe-ref';
import { isRecord, Problem, quote } from './problem';
import { toDegrees } from './quantities';
import { provenUnit } from './units';

export interface Measurement {
  readonly kind: 'measurement';
  readonly ref: ProbeRef;
  readonly value: number;
  readonly timestamp?: number;
  /** A broker has marked it as retained, so it may be of any age. */
  readonly isRetained?: boolean;
  /** The payload spelled its unit out, as in "-5.0 °C". */
  readonly isUnitStated?: boolean;
}

export interface HealthReport {
  readonly kind: 'health';
  readonly ref: ProbeRef;
  readonly state: string;
  readonly hint: string;
}

export type Observation = Measurement | HealthReport;
type Message = Record<string, unknown>;

const NO_VALUE_WORD =
  /^([+-]?(nan|inf|infinity)|null|nil|none|n\/a|unknown|unavailable|undefined|disconnected|err|error|--+)$/i;
/** The Arduino library's "disconnected", in Celsius and in Fahrenheit. */
const DISCONNECTED = [-127, -196.6];

export const isNoValueWord = (text: unknown): boolean => typeof text === 'string' && NO_VALUE_WORD.test(text.trim());

export const isDisconnectedMark = (value: number): boolean =>
  DISCONNECTED.some((mark) => Math.abs(value - mark) < 0.001);

/** `ref` with the unit that `value` is really in. */
export function withProvenUnit(ref: ProbeRef, value: number): ProbeRef {
  const celsius = ref.sensor?.celsius;
  const unit = ref.unit && typeof celsius === 'number' ? provenUnit(value, celsius, ref.unit) : ref.unit;
  return { ...ref, unit };
}

/** A number as MQTT delivers it (a number, text or bytes), or a device's way of saying that it has none. */
function valueIn(message: Message): Observation | undefined {
  const payload = message.payload instanceof Uint8Array ? textOfBytes(message.payload) : message.payload;
  const value = toNumber(payload);
  // The MQTT node takes the word "null" for JSON.
  if (value === undefined && payload !== null && !isNoValueWord(payload)) return undefined;
  const ref = probeRefOf(message);
  // A thermocouple can really be at -127 °C. Our own readings are known by their `sensor.celsius`.
  if (value === undefined || (isDisconnectedMark(value) && ref.sensor?.celsius === undefined)) {
    const hint = `It sent ${quote(payload)}, which means that it has no value. Check the probe and its wires.`;
    return { kind: 'health', ref, state: 'no-response', hint };
  }
  return {
    kind: 'measurement',
    ref: withProvenUnit(ref, value),
    value,
    timestamp: toNumber(message.timestamp),
    isRetained: message.retain === true,
  };
}

function readingIn(message: unknown): Observation | undefined {
  if (!isRecord(message) || !isRecord(message.sensor)) return undefined;
  if (typeof message.payload !== 'number' || Number.isFinite(message.payload)) return valueIn(message);
  const advice = 'Check the nodes that change msg.payload on the way here.';
  throw new Problem('BAD_PAYLOAD', 'bad payload', `A reading's payload is ${quote(message.payload)}. ${advice}`);
}

/** The content of a reading, sweep or health message; undefined for any other message. */
export function observationsIn(message: Message): Observation[] | undefined {
  const { health, readings, payload } = message;
  if (isRecord(health) && typeof health.state === 'string') {
    const [state, hint] = [boundedSentence(health.state), boundedSentence(health.hint)];
    return [{ kind: 'health', ref: probeRefOf(message), state, hint }];
  }
  if (Array.isArray(readings) && isRecord(payload)) {
    const found = readings.flatMap((each) => readingIn(each) ?? []);
    if (found.length === readings.length) return found;
  }
  const reading = readingIn(message);
  return reading && [reading];
}

/** A number that need not come with a `sensor`. */
export function bareNumberIn(message: Message): Observation[] | undefined {
  const observation = valueIn(message);
  return observation && [observation];
}

/** Text such as "-5.0 °C". Only for nodes that judge temperatures: a display shows such text as it is. */
export function degreesTextIn(message: Message): Observation[] | undefined {
  const degrees = toDegrees(message.payload instanceof Uint8Array ? textOfBytes(message.payload) : message.payload);
  const news = degrees && valueIn({ ...message, payload: degrees.amount });
  if (news?.kind !== 'measurement' || !degrees?.unit) return news && [news];
  return [{ ...news, ref: { ...news.ref, unit: degrees.unit }, isUnitStated: true }];
}

/** What to add to the error for a payload that looks like a device's JSON, as an object, as text or as bytes. */
export function deviceAdvice(payload: unknown): string {
  const content = payload instanceof Uint8Array ? textOfBytes(payload) : payload;
  const isJson = typeof content === 'string' ? content.trimStart().startsWith('{') : isRecord(content);
  return isJson ? ' If this comes from a device over MQTT, put a ds18b20-from-mqtt node before this one.' : '';
}

/** A node's wording for a refused payload: how the error begins, what the node takes, and advice for no topic. */
export interface RefusalWords {
  readonly cannot: string;
  readonly takes: string;
  readonly withoutTopic?: string;
}

/** Returns what was `found` in the message. Throws where that is nothing, or a number with no topic. */
export function requireObservations(
  message: Message,
  found: Observation[] | undefined,
  words: RefusalWords,
): Observation[] {
  const { cannot, takes, withoutTopic = 'Set it to the name of the sensor.' } = words;
  if (!found) {
    const advice = `Send ${takes}, or a number with a msg.topic.${deviceAdvice(message.payload)}`;
    throw new Problem('BAD_PAYLOAD', 'bad payload', `${cannot} ${quote(message.payload)}. ${advice}`);
  }
  if (found.every(({ ref }) => ref.topic !== '')) return found;
  throw new Problem('BAD_MESSAGE', 'no topic', `The number has no msg.topic. ${withoutTopic}`);
}

export const staleSeconds = optional('staleSeconds', seconds);

const MISSED_READINGS = 3;
export const MIN_SILENCE_MS = 15_000;

/** How long a topic may stay silent before its last value no longer counts. */
export function staleAfterMs(configuredSeconds: number | undefined, interval: number | undefined): number {
  if (configuredSeconds !== undefined) return configuredSeconds * 1000 || Infinity;
  if (interval === undefined || interval <= 0) return Infinity;
  return Math.max(MISSED_READINGS * interval * 1000, MIN_SILENCE_MS);
}
