// What an alert node stores, so that a stop at any moment loses neither an alert nor its all-clear.
// Every released version of it must stay readable.
import * as v from 'valibot';
import { ALERT_STATES } from '../common/messages';
import { round, toNumber } from '../common/numbers';
import { MIN_SILENCE_MS, withProvenUnit } from '../common/observations';
import { boundedSentence, probeRefOf } from '../common/probe-ref';
import { Reliability } from '../common/reliability';
import { UNITS } from '../common/units';
import { readerOf } from '../storage/state-file';
import { storedShownOn } from './display-paths';
import type { AlertMachine } from './machine';
import { storedNodeFault } from './node-faults';
import { newProbeAlert, ORIGINS, sideOf, wireSilenceMs, type HeldFault, type ProbeAlert } from './probe-alert';
import { SIDES, type Rules } from './rules';

const VERSION = 3;

const finite = v.pipe(v.number(), v.finite());
const unit = v.picklist(UNITS);
const state = v.picklist(ALERT_STATES);
/** Earlier releases took anything in these places. */
const anyNumber = v.optional(v.pipe(v.unknown(), v.transform(toNumber)));
const anyFlag = v.optional(v.pipe(v.unknown(), v.transform(Boolean)));
const fault = v.nullable(v.object({ hint: v.string(), heldMs: finite }));
const limit = v.nullish(v.object({ amount: finite, unit: v.optional(unit) }));

/** Monotonic times mean nothing after a restart, so they are stored as ages. */
const storedAlert = v.object({
  topic: v.string(),
  state,
  since: finite,
  reportedAgoMs: finite,
  value: v.nullable(anyNumber),
  breach: v.nullable(v.object({ side: v.picklist(SIDES), heldMs: finite, isRaised: anyFlag })),
  fault,
  sensor: v.optional(v.unknown()),

  // Since version 2. `tie` is the origin. `silentMs` and `timestamp` are stored only as the node closes.
  tie: v.optional(v.picklist(ORIGINS)),
  spells: anyNumber,
  unreliable: v.optional(fault),
  judged: v.nullish(v.object({ limits: v.string(), unit })),
  shownOn: storedShownOn,
  isUntold: anyFlag,
  silentMs: v.optional(finite),
  timestamp: anyNumber,

  // Since version 3. `toldState` is stored only where it differs from `state`.
  via: v.optional(v.string()),
  unit: v.optional(unit),
  offset: v.optional(finite),
  toldState: v.optional(state),

  // Since release 1.3.
  constantOffset: v.optional(finite),
});

const storedAlerts = v.object({
  version: v.picklist([1, 2, VERSION]),
  topics: v.array(storedAlert),

  // Since version 2. `routes` has the digests of the paths to displays and phones.
  units: v.optional(v.array(v.object({ limits: v.string(), reading: unit, meant: unit })), []),
  formerUnits: v.optional(v.array(v.tuple([v.string(), unit])), []),
  routes: v.optional(v.array(v.tuple([v.string(), v.string()])), []),

  // Since version 3. `settings` spells the dialog's limits, as they were when messages set others.
  snoozes: v.optional(v.array(v.object({ sensor: v.string(), until: finite, leftMs: finite })), []),
  messageLimits: v.optional(
    v.object({
      settings: v.string(),
      limits: v.array(v.object({ sensor: v.string(), id: v.optional(v.string()), high: limit, low: limit })),
    }),
  ),

  // Since release 1.3, and ignored by 1.2. `isTesting`: the all-clear of a test alarm is still to be sent.
  nodeFaults: v.optional(v.array(storedNodeFault)),
  isTesting: v.optional(v.boolean()),
});

type StoredAlert = v.InferOutput<typeof storedAlert>;
export type StoredAlerts = v.InferOutput<typeof storedAlerts>;

export const alertStateFormat = { folder: 'alerts', key: 'alerts', what: 'alert state', read: readerOf(storedAlerts) };

function toStored(alert: ProbeAlert, now: number): StoredAlert {
  const { ref, origin, state, toldState, since, value, breach, judged, via } = alert;
  const { offset } = alert.series;
  const age = (time: number): number => Math.round(now - time);
  const aged = (each: HeldFault | null): StoredAlert['fault'] =>
    each && { hint: each.hint, heldMs: age(each.startedAt) };
  return {
    topic: ref.topic,
    state,
    since,
    reportedAgoMs: age(alert.reportedAt),
    value,
    breach: breach && { side: breach.side, heldMs: age(breach.startedAt), isRaised: breach.isRaised },
    fault: aged(alert.fault),
    sensor: ref.sensor ?? null,
    tie: origin,
    spells: alert.reliability.spells,
    unreliable: aged(alert.unreliable),
    judged,
    shownOn: [...alert.shownOn],
    via,
    unit: ref.unit,
    offset: round(offset.likely ?? 0, 3) || undefined,
    constantOffset: round(offset.constant ?? 0, 3) || undefined,
    toldState: toldState === state ? undefined : toldState,
  };
}

/** The form for a power cut: a raised alert is marked as untold, and an all-clear on its way as not yet sent. */
function asUncertain(alert: ProbeAlert, now: number): StoredAlert {
  const stored = toStored(alert, now);
  if (!alert.cleared || alert.state !== 'ok') return { ...stored, isUntold: alert.state !== 'ok' };
  const state = alert.cleared.from;
  const breach = state === 'high' || state === 'low' ? { side: state, heldMs: 0, isRaised: true } : null;
  return { ...stored, isUntold: true, state, breach, value: null };
}

function asClosed(alert: ProbeAlert, now: number): StoredAlert {
  const { retellAt, heardAt, series } = alert;
  const silentMs = Math.round(now - heardAt);
  return { ...toStored(alert, now), isUntold: retellAt < Infinity, silentMs, timestamp: series.timestamp };
}

/** `unsent` is given as the node closes: the alerts whose last message has not left. */
export function snapshot(
  { alerts, rules, snoozes }: AlertMachine,
  now: number,
  unsent?: ReadonlySet<ProbeAlert>,
): Omit<StoredAlerts, 'routes'> {
  const limits = rules.messageLimits;
  return {
    version: VERSION,
    topics: [...alerts].map((alert) => (!unsent || unsent.has(alert) ? asUncertain(alert, now) : asClosed(alert, now))),
    units: [...rules.keptUnits],
    formerUnits: [...rules.formerUnits],
    snoozes: snoozes.toStored(),
    messageLimits: limits.length > 0 ? { settings: rules.settingsText, limits } : undefined,
  };
}

/** Time while the node was not running counts for nothing. */
function fromStored(stored: StoredAlert, now: number): ProbeAlert {
  const { state, since, breach, tie = 'heard' } = stored;
  const value = stored.value ?? null;
  const labelled = probeRefOf(stored);
  const ref = value === null ? labelled : withProvenUnit(labelled, value);
  const dated = (each: StoredAlert['unreliable']): HeldFault | null =>
    each ? { hint: boundedSentence(each.hint), startedAt: now - each.heldMs } : null;
  const alert: ProbeAlert = {
    ...newProbeAlert({ ...ref, unit: stored.unit ?? ref.unit }, tie, now, since),
    // Before version 3, a value is the only sign that readings have arrived.
    via: stored.via ?? (value === null || tie === 'adopted' ? '' : undefined),
    state,
    toldState: stored.toldState ?? state,
    reportedAt: now - stored.reportedAgoMs,
    value,
    breach: breach && { side: breach.side, startedAt: now - breach.heldMs, isRaised: breach.isRaised ?? false },
    fault: dated(stored.fault),
    reliability: new Reliability(stored.spells),
    unreliable: dated(stored.unreliable),
    judged: stored.judged ?? null,
    shownOn: new Map(stored.shownOn),
  };
  // Keep the newest reading's date, so that an older one that a flow still holds back is dropped after a deploy too.
  alert.series.timestamp = stored.timestamp;
  alert.series.offset.likely = stored.offset;
  alert.series.offset.constant = stored.constantOffset;
  return alert;
}

/** `isSameRun`: only a deploy lies between the save and now. */
export function restore(
  machine: AlertMachine,
  saved: Omit<StoredAlerts, 'routes'>,
  now: number,
  isSameRun: boolean,
): void {
  const { rules } = machine;
  if (saved.messageLimits?.settings === rules.settingsText) rules.messageLimits = saved.messageLimits.limits;
  rules.restoreUnits(saved.units, saved.formerUnits);
  machine.snoozes.restore(saved.snoozes);
  const alerts = saved.topics.flatMap((stored) => {
    const alert = fromStored(stored, now);
    const { ref, value, breach } = alert;
    // A simulated probe that is well is not restored: if a real one has replaced it, it would be raised as stale.
    if (ref.isSimulated && alert.state === 'ok' && !breach && !alert.fault) {
      rules.rememberUnit(alert);
      return [];
    }
    const rule = rules.for(ref);
    // The limits may have changed: a breach that is not raised yet has to be one under these.
    if (breach?.isRaised === false && (value === null || sideOf(value, breach.side, rule) !== breach.side))
      alert.breach = null;
    // Limits that are edited start afresh, also if they are later edited back.
    if (alert.judged?.limits !== rules.limitsText(ref)) alert.judged = null;
    if (saved.version === 1 && ref.unit) alert.judged = { limits: rules.limitsText(ref), unit: ref.unit };
    if (stored.isUntold) machine.retell(alert);
    // Silence from before a deploy still counts, but the probe gets `graceMs` to be heard before it goes stale.
    const graceMs = Math.max(MIN_SILENCE_MS, 2000 * (ref.interval ?? 0));
    if (isSameRun) alert.heardAt -= Math.max(0, Math.min(stored.silentMs ?? 0, rule.silenceMs - graceMs));
    alert.askSourceAt = Math.max(now + graceMs, alert.heardAt + wireSilenceMs(ref));
    return alert;
  });
  machine.restore(alerts);
}

const MIN_LOSS_MS = 5000;
/** The next save starts after this share of the time that a power cut may cost. The rest is for the write itself. */
const SHARE_TO_WAIT = 0.8;

/** How soon to store again, so that a power cut costs a running delay at most 5 s or a tenth of it. */
export function checkpointAfterMs(alerts: Iterable<ProbeAlert>, rules: Rules, now: number): number {
  let soonest = Infinity;
  for (const { ref, state, breach, fault, unreliable } of alerts) {
    const running = [breach?.isRaised === false && breach, state !== 'fault' && fault, state === 'ok' && unreliable];
    if (!running.some(Boolean)) continue;
    const { delayMs } = rules.for(ref);
    if (running.some((each) => each && now - each.startedAt < delayMs))
      soonest = Math.min(soonest, Math.max(MIN_LOSS_MS, delayMs / 10));
  }
  return soonest * SHARE_TO_WAIT;
}
