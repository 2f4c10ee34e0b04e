// One probe's state in one alert node, and how readings, faults and time change it. Times are monotonic.
import type { AlertState } from '../common/messages';
import { denoise } from '../common/numbers';
import { MIN_SILENCE_MS, staleAfterMs } from '../common/observations';
import type { ProbeRef } from '../common/probe-ref';
import { Reliability } from '../common/reliability';
import type { Placement } from '../registry/alert-owner';
import { ReadingSeries } from '../registry/reading-series';
import type { JudgedUnit, Rule, Side } from './rules';

/**
 * Why the node tracks a probe. These values are stored.
 * - `fed`: it is a probe of an upstream source, and the node watches it.
 * - `adopted`: it is such a probe, and the node does not watch it. It is tracked only until its alert has ended.
 * - `heard`: it is a series of numbers that no source answers for.
 * - `listed`: a row names it, and nothing else is known of it.
 */
export const ORIGINS = ['fed', 'adopted', 'heard', 'listed'] as const;
export type Origin = (typeof ORIGINS)[number];

export interface HeldFault {
  hint: string;
  startedAt: number;
}

export interface ProbeAlert {
  ref: ProbeRef;
  origin: Origin;
  /** The digests of the paths at its last reading. Empty before the first; undefined where they were not known then. */
  via: string | undefined;
  state: AlertState;
  /** The state in its last message. It differs from `state` only through a snooze. */
  toldState: AlertState;
  isSnoozed: boolean;
  /** The date at which the condition behind `state` began. */
  since: number;
  reportedAt: number;

  readonly series: ReadingSeries;
  value: number | null;
  /** When `value` came. Minus infinity for a value that was restored. */
  valueAt: number;
  /** The wire had fallen silent, so `value` is the source's own. */
  isValueFromSource: boolean;
  /** When to take the source's own value, unless a reading comes by wire first. */
  askSourceAt: number;
  /** Silence counts from here. */
  heardAt: number;

  /** The limit that it has passed and is not yet clear of. It outlives a fault, which says nothing of the temperature. */
  breach: { side: Side; startedAt: number; isRaised: boolean } | null;
  fault: HeldFault | null;
  readonly reliability: Reliability;
  /** The latest fault of a probe that is unreliable, and when it became so. */
  unreliable: HeldFault | null;
  judged: JudgedUnit | null;
  /** By display node: where its messages have put it. */
  readonly shownOn: Map<string, Placement>;
  /** Its state is to be said again by then: under a new name, or because `isUntold`. */
  retellAt: number;
  /** Its last message may not have arrived, or a snooze has ended. */
  isUntold: boolean;
  /** Set for 5 s after an all-clear, which may not have arrived yet. Meanwhile the alert is stored as still `from`. */
  cleared: { from: AlertState; until: number } | null;
}

/** A reason to send a message. */
export interface Transition {
  readonly previous: AlertState;
  /** How long the new state's condition has held. Undefined where the state is only said again. */
  readonly heldMs?: number;
  readonly isRetold?: boolean;
  readonly hasSettled?: boolean;
  /** The node does not watch the probe, whose value is beyond the node's limits. */
  readonly isUnjudged?: boolean;
}

/** How long a probe's wire may be silent before its source is asked. */
export const wireSilenceMs = ({ interval }: ProbeRef): number => staleAfterMs(undefined, interval);

/** The time that any path is given to bring a reading, also of a probe that is read on demand. */
export const slowPathMs = (ref: ProbeRef): number => (ref.interval ? wireSilenceMs(ref) : MIN_SILENCE_MS);

export function newProbeAlert(ref: ProbeRef, origin: Origin, now: number, date: number): ProbeAlert {
  return {
    ref,
    origin,
    via: '',
    state: 'ok',
    toldState: 'ok',
    isSnoozed: false,
    since: date,
    reportedAt: now,
    series: new ReadingSeries(),
    value: null,
    valueAt: -Infinity,
    isValueFromSource: false,
    askSourceAt: now + wireSilenceMs(ref),
    heardAt: now,
    breach: null,
    fault: null,
    reliability: new Reliability(),
    unreliable: null,
    judged: null,
    shownOn: new Map(),
    retellAt: Infinity,
    isUntold: false,
    cleared: null,
  };
}

/** The limit that `value` is beyond. One that was `passed` before holds on through its hysteresis. */
export function sideOf(value: number, passed: Side | undefined, { high, low, hysteresis }: Rule): Side | undefined {
  if (value > high) return 'high';
  if (value < low) return 'low';
  if (passed === 'high' && value > denoise(high - hysteresis)) return 'high';
  return passed === 'low' && value < denoise(low + hysteresis) ? 'low' : undefined;
}

/** Within the hysteresis a delay runs on, but only a value that is beyond the limit raises. */
function raisingBreach({ breach, value }: ProbeAlert, rule: Rule): ProbeAlert['breach'] {
  return breach && (breach.isRaised || (value !== null && sideOf(value, undefined, rule))) ? breach : null;
}

/** Whether the alert is raised for a lack of readings, and not for a temperature. */
export const lacksReadings = ({ state }: Pick<ProbeAlert, 'state'>): boolean => state === 'fault' || state === 'stale';

export function moveTo(alert: ProbeAlert, state: AlertState, startedAt: number, now: number): Transition | undefined {
  const previous = alert.state;
  if (alert.breach?.side === state) alert.breach.isRaised = true;
  if (state === previous) return undefined;
  alert.state = state;
  return { previous, heldMs: now - startedAt };
}

/** A null hint means that the probe answers again. That alone ends no alert. */
export function noteHealth(alert: ProbeAlert, hint: string | null, now: number): void {
  if (hint === null) {
    // The silence that a fault explained is not held against the probe.
    if (alert.fault) alert.heardAt = now;
    alert.fault = null;
    return;
  }
  if (!alert.fault) alert.reliability.beganToFail();
  alert.fault = { hint, startedAt: alert.fault?.startedAt ?? now };
  if (alert.reliability.isUnreliable) alert.unreliable = { hint, startedAt: alert.unreliable?.startedAt ?? now };
}

/** Only a reading can end an alert. Call `advance` afterwards, as a delay of 0 is already over. */
export function noteReading(alert: ProbeAlert, value: number, rule: Rule, now: number): Transition | undefined {
  Object.assign(alert, { value, valueAt: now, fault: null });
  alert.reliability.gaveReading();
  const hasSettled = alert.unreliable !== null && !alert.reliability.isUnreliable;
  if (hasSettled) alert.unreliable = null;
  const change = judge(alert, value, rule, now);
  return change && { ...change, hasSettled };
}

/** Compares the probe's present value with its limits. */
export function judge(alert: ProbeAlert, value: number, rule: Rule, now: number): Transition | undefined {
  const side = sideOf(value, alert.breach?.side, rule);
  if (side !== alert.breach?.side) alert.breach = side ? { side, startedAt: now, isRaised: false } : null;
  if (alert.state === 'ok') return undefined;

  // A raised alert changes state with no delay: during one, neither its old state nor `ok` would be true.
  const breach = raisingBreach(alert, rule);
  if (breach) return moveTo(alert, breach.side, breach.startedAt, now);
  if (alert.unreliable) return moveTo(alert, 'fault', alert.unreliable.startedAt, now);
  return moveTo(alert, 'ok', now, now);
}

interface ComingChange {
  readonly at: number;
  readonly state: AlertState;
  readonly startedAt: number;
}

/** The changes of state that will come if no message does, the soonest first. */
function comingChanges(alert: ProbeAlert, rule: Rule): ComingChange[] {
  const { state, fault, unreliable, heardAt } = alert;
  const { delayMs, silenceMs } = rule;
  const staleAt = heardAt + silenceMs;
  const changes: ComingChange[] = [];
  if (fault) {
    // A faulty probe that would go stale is raised as a fault, which names the cause.
    const at = Math.min(fault.startedAt + delayMs, staleAt);
    // The gaps of an unreliable probe don't interrupt the alert that its readings have raised.
    const isGap = unreliable && alert.breach?.side === state;
    const gapEndsAt = silenceMs < Infinity ? staleAt : fault.startedAt + MIN_SILENCE_MS;
    changes.push({ at: isGap ? gapEndsAt : at, state: 'fault', startedAt: fault.startedAt });
  } else {
    const breach = state === 'ok' && raisingBreach(alert, rule);
    if (breach) changes.push({ at: breach.startedAt + delayMs, state: breach.side, startedAt: breach.startedAt });
    if (alert.origin !== 'adopted') changes.push({ at: staleAt, state: 'stale', startedAt: heardAt });
  }
  if (unreliable && state === 'ok')
    changes.push({ at: unreliable.startedAt + delayMs, state: 'fault', startedAt: unreliable.startedAt });
  return changes.filter((each) => each.state !== state).sort((a, b) => a.at - b.at);
}

/** What a running delay will raise. */
export function pendingState(alert: ProbeAlert, rule: Rule): AlertState | null {
  return (alert.state === 'ok' && comingChanges(alert, rule).find(({ state }) => state !== 'stale')?.state) || null;
}

const remindAt = ({ state, reportedAt }: ProbeAlert, rule: Rule): number =>
  state === 'ok' ? Infinity : reportedAt + rule.repeatMs;

/** When time alone will next make something due. */
export function nextStepAt(alert: ProbeAlert, rule: Rule): number {
  const { retellAt, askSourceAt, cleared } = alert;
  const changeAt = comingChanges(alert, rule)[0]?.at ?? Infinity;
  return Math.min(changeAt, retellAt, remindAt(alert, rule), askSourceAt, cleared?.until ?? Infinity);
}

/** Takes the next step that time alone has made due, if there is one. */
export function advance(alert: ProbeAlert, rule: Rule, now: number): Transition | undefined {
  const [change] = comingChanges(alert, rule);
  if (change && change.at <= now) return moveTo(alert, change.state, change.startedAt, now);
  if (alert.retellAt <= now) return { previous: alert.state, isRetold: alert.isUntold };
  return remindAt(alert, rule) <= now ? { previous: alert.state } : undefined;
}
