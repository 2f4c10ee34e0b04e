import { unitSymbol, type AlertMessage, type AlertState } from '../common/messages';
import { round } from '../common/numbers';
import { UNRELIABLE_ADVICE } from '../common/reliability';
import { noSensorSourceId } from '../registry/source';
import type { Rule } from './rules';
import type { Transition, Watch } from './watch';

function spell(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

const limitOf = (state: AlertState, rule: Rule): number | null =>
  (state === 'high' || state === 'low') && Number.isFinite(rule[state]) ? rule[state] : null;

/** To a tenth, unless it takes more to see on which side of the limit the value is. */
function rounded(value: number, limit: number | null): number {
  const keepsItsSide = (each: number): boolean =>
    limit === null || Math.sign(each - limit) === Math.sign(value - limit);
  return [1, 2, 3].map((decimals) => round(value, decimals)).find(keepsItsSide) ?? value;
}

export function sentence(watch: Watch, { previous, hasSettled }: Transition, rule: Rule, now: number): string {
  const { state, value, fault, unreliable, heardAt, ref } = watch;
  const name = ref.isSimulated ? `${ref.topic} (simulated)` : ref.topic;
  const degrees = (amount: number): string => `${amount} ${unitSymbol(ref.unit)}`.trim();
  if (noSensorSourceId(ref))
    return state === 'ok'
      ? 'A sensor is found, and reporting'
      : `No sensor is being watched. ${fault?.hint ?? ''}`.trim();
  if (state === 'fault' && unreliable) return `${name} is unreliable. ${UNRELIABLE_ADVICE} ${unreliable.hint}`;
  if (state === 'fault') return `${name} has a sensor fault. ${fault?.hint ?? ''}`.trim();
  if (state === 'stale')
    return `${name} has sent no reading for ${spell(now - heardAt)}. Check the sensor and its connection.`;

  const limit = limitOf(state === 'ok' ? previous : state, rule);
  if (value === null || (limit === null && state !== 'ok')) return `${name} was too ${state} at its last reading`;
  const isAt = `${name} is ${degrees(rounded(value, limit))}`;
  if (state === 'ok' || limit === null) {
    if (previous !== 'fault' && previous !== 'stale') return `${isAt}, back within its limits`;
    return `${isAt}, and ${hasSettled ? 'has settled' : 'reporting again'}`;
  }
  const isBeyond = state === 'high' ? value > limit : value < limit;
  const beyond = state === 'high' ? 'above' : 'below';
  return `${isAt}, ${isBeyond ? beyond : 'not yet clear of'} the limit of ${degrees(round(limit, 3))}`;
}

export const shownValue = ({ state, value }: Watch): number | null =>
  state === 'fault' || state === 'stale' ? null : value;

export function alertMessage(watch: Watch, change: Transition, rule: Rule, now: number): AlertMessage {
  const { state, since, ref, unreliable } = watch;
  const { previous, heldMs, isRetold } = change;
  const { topic, sensor, unit } = ref;
  return {
    topic,
    payload: sentence(watch, change, rule, now),
    alert: {
      state,
      previous,
      value: shownValue(watch),
      limit: limitOf(state === 'ok' ? previous : state, rule),
      since,
      // Flows drop reminders, and what is retold may be the first word that gets through.
      ...(heldMs === undefined && (isRetold ? { retold: true } : { reminder: true })),
      ...(state === 'fault' && unreliable && { unreliable: true }),
    },
    ...(sensor && { sensor: { ...sensor, ...(sensor.unit !== undefined && { unit: unit ?? null }) } }),
  };
}
