// An alert's message, and the sentence in it that a person reads.
import { unitSymbol, type AlertMessage, type AlertState } from '../common/messages';
import { round } from '../common/numbers';
import { UNRELIABLE_ADVICE } from '../common/reliability';
import { noSensorSourceId } from '../registry/source';
import type { Rule, Side } from './rules';
import { lacksReadings, type ProbeAlert, type Transition } from './probe-alert';

const FORGET_ADVICE = 'If it is gone for good, press "Forget" in the Thermopanel sidebar.';

/** The hint of a fault that is not the probe's. */
export const UNIT_IN_DOUBT =
  'Its last reading came in another unit than its probes node sends, and none has come since the way here was edited. So the unit of its limits is not known. In the alert node, type the unit after each limit, such as -15 °C.';

/** Whether a message says that a probe is reporting again. */
export const isRecovery = ({ alert: { state, previous, subject } }: AlertMessage): boolean =>
  state === 'ok' && !subject && lacksReadings({ state: previous });

/** What is added to such a message where another alert node finds the probe beyond a limit. */
export const butBeyond = (side: Side): string =>
  `. But another alert node finds it too ${side === 'high' ? 'warm' : 'cold'}`;

function spell(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 3600)} h`;
}

export const limitOf = (state: AlertState, rule: Rule): number | null =>
  (state === 'high' || state === 'low') && Number.isFinite(rule[state]) ? rule[state] : null;

/** Whether an `ok` comes only because the limit that was passed is gone. */
const isLimitRemoved = (state: AlertState, previous: AlertState, rule: Rule): boolean =>
  state === 'ok' && (previous === 'high' || previous === 'low') && limitOf(previous, rule) === null;

/** To a tenth, unless it takes more to see on which side of the limit the value is. */
function rounded(value: number, limit: number | null): number {
  const keepsItsSide = (each: number): boolean =>
    limit === null || Math.sign(each - limit) === Math.sign(value - limit);
  return [1, 2, 3].map((decimals) => round(value, decimals)).find(keepsItsSide) ?? value;
}

function sentence(
  alert: ProbeAlert,
  { previous, hasSettled, isUnjudged }: Transition,
  rule: Rule,
  now: number,
): string {
  const { state, value, fault, unreliable, heardAt, ref } = alert;
  const name = ref.isSimulated ? `${ref.topic} (simulated)` : ref.topic;
  const degrees = (amount: number): string => `${amount} ${unitSymbol(ref.unit)}`.trim();
  if (noSensorSourceId(ref))
    return state === 'ok'
      ? 'A sensor is found, and reporting'
      : `No sensor is being watched. ${fault?.hint ?? ''}`.trim();
  if (state === 'fault' && fault?.hint === UNIT_IN_DOUBT)
    return `${name} has a limit that can't be judged. ${fault.hint}`;
  if (state === 'fault' && unreliable) {
    // A hint that came by the health wire begins with the advice already.
    const cause = unreliable.hint.replace(UNRELIABLE_ADVICE, '').trim();
    return `${name} is unreliable. ${UNRELIABLE_ADVICE} ${cause}`;
  }
  if (state === 'fault') return `${name} has a sensor fault. ${fault?.hint ?? ''}`.trim();
  if (state === 'stale')
    return `${name} has sent no reading for ${spell(now - heardAt)}. Check the sensor and its connection. ${FORGET_ADVICE}`;

  const limit = limitOf(state === 'ok' ? previous : state, rule);
  if (value === null && state === 'ok') return `${name} has no alarm`;
  if (value === null || (limit === null && state !== 'ok')) return `${name} was too ${state} at its last reading`;
  const isAt = `${name} is ${degrees(rounded(value, limit))}`;
  if (isUnjudged) return `${isAt}, and reporting again. This alert node does not watch its temperature`;
  if (isLimitRemoved(state, previous, rule))
    return `${isAt}, and no longer has a ${previous} limit. This is no all-clear`;
  if (state === 'ok' || limit === null) {
    if (previous !== 'fault' && previous !== 'stale') return `${isAt}, back within its limits`;
    return `${isAt}, and ${hasSettled ? 'has settled' : 'reporting again'}`;
  }
  const isBeyond = state === 'high' ? value > limit : value < limit;
  const beyond = state === 'high' ? 'above' : 'below';
  return `${isAt}, ${isBeyond ? beyond : 'not yet clear of'} the limit of ${degrees(round(limit, 3))}`;
}

export const shownValue = (alert: ProbeAlert): number | null => (lacksReadings(alert) ? null : alert.value);

export function alertMessage(alert: ProbeAlert, change: Transition, rule: Rule, now: number): AlertMessage {
  const { state, since, ref, unreliable } = alert;
  const { previous, heldMs, isRetold } = change;
  const { topic, sensor, unit } = ref;
  return {
    topic,
    payload: sentence(alert, change, rule, now),
    alert: {
      state,
      previous,
      value: shownValue(alert),
      limit: limitOf(state === 'ok' ? previous : state, rule),
      since,
      // A retold alert is not marked as a reminder: flows drop those, and it may be the first word that gets through.
      ...(heldMs === undefined && previous === state && (isRetold ? { retold: true } : { reminder: true })),
      ...(state === 'fault' && unreliable && { unreliable: true }),
      ...(isLimitRemoved(state, previous, rule) && { limitRemoved: true }),
    },
    ...(sensor &&
      !noSensorSourceId(ref) && { sensor: { ...sensor, ...(sensor.unit !== undefined && { unit: unit ?? null }) } }),
  };
}
