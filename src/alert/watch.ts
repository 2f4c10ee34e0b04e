// One probe's state machine. Every time in here is monotonic.
import type { AlertState, Unit } from '../common/messages';
import { denoise } from '../common/numbers';
import { MIN_SILENCE_MS } from '../common/observations';
import type { ProbeRef } from '../common/probe-ref';
import { Reliability } from '../common/reliability';
import type { Placement } from '../registry/alert-owner';
import type { Rule } from './rules';

export type Breach = 'high' | 'low';

/**
 * `heard`: messages about it arrive. `fed`: and a source here answers for it. `listed`: only a row names it.
 * `adopted`: it is raised here because no other alert node is known to get it.
 */
export type Tie = 'heard' | 'fed' | 'listed' | 'adopted';

export interface Watch {
  ref: ProbeRef;
  tie: Tie;
  /** As last reported. */
  state: AlertState;
  /** The date at which the condition behind `state` began. */
  since: number;
  reportedAt: number;
  /** The last reading, and when it came. */
  value: number | null;
  heardAt: number;
  /** The limit that it has passed and is not yet clear of. It outlives a fault, which says nothing about the temperature. */
  breach: { side: Breach; startedAt: number; isRaised: boolean } | null;
  fault: { hint: string; startedAt: number } | null;
  readonly reliability: Reliability;
  /** The latest fault of a probe that is unreliable, and when it became so. */
  unreliable: { hint: string; startedAt: number } | null;
  /** The limits that have no unit, and the unit of the last reading that they met. */
  judged: { limits: string; unit: Unit } | null;
  readonly shownOn: Map<string, Placement>;
  /** Its state is to be said again by then: under a new name, or as its last message may not have arrived. */
  retellAt: number;
  isUntold: boolean;
  /** An all-clear that may not have arrived yet. */
  cleared: { from: AlertState; until: number } | null;
  /** For telling a fresh reading from a replay. */
  timestamp?: number;
  retainedAt?: number;
}

export interface Transition {
  readonly previous: AlertState;
  /** How long the new state's condition has held. Undefined where the state is only said again. */
  readonly heldMs?: number;
  readonly isRetold?: boolean;
  readonly hasSettled?: boolean;
}

export function freshWatch(ref: ProbeRef, tie: Tie, now: number, date: number): Watch {
  const nothing = { value: null, breach: null, fault: null, unreliable: null, judged: null, cleared: null };
  const times = { since: date, reportedAt: now, heardAt: now, retellAt: Infinity, isUntold: false };
  return { ref, tie, state: 'ok', reliability: new Reliability(), shownOn: new Map(), ...nothing, ...times };
}

export function sideOf(value: number, passed: Breach | undefined, { high, low, hysteresis }: Rule): Breach | undefined {
  if (value > high) return 'high';
  if (value < low) return 'low';
  if (passed === 'high' && value > denoise(high - hysteresis)) return 'high';
  return passed === 'low' && value < denoise(low + hysteresis) ? 'low' : undefined;
}

/** Within the hysteresis a delay runs on, but only a value that is beyond the limit raises. */
export function pressingBreach({ breach, value }: Watch, rule: Rule): Watch['breach'] {
  return breach && (breach.isRaised || (value !== null && sideOf(value, undefined, rule))) ? breach : null;
}

export function moveTo(watch: Watch, state: AlertState, startedAt: number, now: number): Transition | undefined {
  const previous = watch.state;
  if (watch.breach?.side === state) watch.breach.isRaised = true;
  if (state === previous) return undefined;
  watch.state = state;
  return { previous, heldMs: now - startedAt };
}

/** A null hint: the sensor answers again. That clears nothing. */
export function noteHealth(watch: Watch, hint: string | null, now: number): void {
  if (hint === null) {
    // The silence that a fault explained is not held against the sensor.
    if (watch.fault) watch.heardAt = now;
    watch.fault = null;
    return;
  }
  watch.retainedAt = undefined;
  if (!watch.fault) watch.reliability.beganToFail();
  watch.fault = { hint, startedAt: watch.fault?.startedAt ?? now };
  if (watch.reliability.isUnreliable) watch.unreliable = { hint, startedAt: watch.unreliable?.startedAt ?? now };
}

/** Only a reading can end an alert. Call `advance` afterwards, as a delay of 0 is already over. */
export function noteReading(watch: Watch, value: number, rule: Rule, now: number): Transition | undefined {
  const side = sideOf(value, watch.breach?.side, rule);
  Object.assign(watch, { value, heardAt: now, fault: null });
  if (side !== watch.breach?.side) watch.breach = side ? { side, startedAt: now, isRaised: false } : null;
  watch.reliability.gaveReading();
  const hasSettled = watch.unreliable !== null && !watch.reliability.isUnreliable;
  if (hasSettled) watch.unreliable = null;
  if (watch.state === 'ok') return undefined;

  // Once something is raised there is no delay: neither the old state nor `ok` would be true meanwhile.
  const breach = pressingBreach(watch, rule);
  if (breach) return moveTo(watch, breach.side, breach.startedAt, now);
  if (watch.unreliable) return moveTo(watch, 'fault', watch.unreliable.startedAt, now);
  return { previous: watch.state, ...moveTo(watch, 'ok', now, now), hasSettled };
}

export interface Due {
  readonly at: number;
  readonly state: AlertState;
  readonly startedAt: number;
}

/** The changes of state that will come if no message does, the first one first. */
export function comingChanges(watch: Watch, rule: Rule): Due[] {
  const { state, fault, unreliable, heardAt } = watch;
  const { delayMs, silenceMs } = rule;
  const staleAt = heardAt + silenceMs;
  const changes: Due[] = [];
  if (fault) {
    // Silence is reported under the name of its cause.
    const at = Math.min(fault.startedAt + delayMs, staleAt);
    // The gaps of an unreliable probe don't interrupt the alarm that its readings have raised.
    const isGap = unreliable && watch.breach?.side === state;
    const gapEndsAt = silenceMs < Infinity ? staleAt : fault.startedAt + MIN_SILENCE_MS;
    changes.push({ at: isGap ? gapEndsAt : at, state: 'fault', startedAt: fault.startedAt });
  } else {
    const breach = state === 'ok' && pressingBreach(watch, rule);
    if (breach) changes.push({ at: breach.startedAt + delayMs, state: breach.side, startedAt: breach.startedAt });
    if (watch.tie !== 'adopted') changes.push({ at: staleAt, state: 'stale', startedAt: heardAt });
  }
  if (unreliable && state === 'ok')
    changes.push({ at: unreliable.startedAt + delayMs, state: 'fault', startedAt: unreliable.startedAt });
  return changes.filter((each) => each.state !== state).sort((a, b) => a.at - b.at);
}

/** What a running delay will raise. */
export function pendingState(watch: Watch, rule: Rule): AlertState | null {
  return (watch.state === 'ok' && comingChanges(watch, rule).find(({ state }) => state !== 'stale')?.state) || null;
}

const remindAt = ({ state, reportedAt }: Watch, rule: Rule): number =>
  state === 'ok' ? Infinity : reportedAt + rule.repeatMs;

export function nextStepAt(watch: Watch, rule: Rule): number {
  return Math.min(comingChanges(watch, rule)[0]?.at ?? Infinity, watch.retellAt, remindAt(watch, rule));
}

/** Takes the next step that time alone has made due, if there is one. */
export function advance(watch: Watch, rule: Rule, now: number): Transition | undefined {
  const [change] = comingChanges(watch, rule);
  if (change && change.at <= now) return moveTo(watch, change.state, change.startedAt, now);
  if (watch.retellAt <= now) return { previous: watch.state, isRetold: watch.isUntold };
  return remindAt(watch, rule) <= now ? { previous: watch.state } : undefined;
}
