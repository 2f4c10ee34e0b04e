// The alert state as it is stored. Released versions of it must stay readable for ever.
import { ALERT_STATES, type AlertState, type Unit } from '../common/messages';
import { toNumber } from '../common/numbers';
import { withProvenUnit } from '../common/observations';
import { boundedSentence, probeRefOf, toUnit, type SensorFields } from '../common/probe-ref';
import { isRecord } from '../common/problem';
import { Reliability } from '../common/reliability';
import type { Placement } from '../registry/alert-owner';
import type { KeptUnit } from './rules';
import { freshWatch, type Breach, type Tie, type Watch } from './watch';

export const VERSION = 2;
const TIES: readonly unknown[] = ['heard', 'fed', 'listed', 'adopted'] satisfies Tie[];

interface StoredFault {
  hint: string;
  heldMs: number;
}

/** Monotonic times mean nothing after a restart, so they are stored as ages. Version 1 ends at `sensor`. */
export interface StoredWatch {
  topic: string;
  state: AlertState;
  since: number;
  reportedAgoMs: number;
  value: number | null;
  breach: { side: Breach; heldMs: number; isRaised: boolean } | null;
  fault: StoredFault | null;
  sensor: SensorFields | null;
  tie?: Tie;
  spells?: number;
  unreliable?: StoredFault | null;
  judged?: Watch['judged'];
  shownOn?: [string, Placement][];
  /** Its last message may not have arrived. */
  isUntold?: boolean;
  /** Only as the node closes. */
  silentMs?: number;
  timestamp?: number;
}

export interface StoredAlerts {
  version: number;
  topics: StoredWatch[];
  units: readonly KeptUnit[];
  formerUnits: [string, Unit][];
  /** By display node: a digest of the way to it, as it was when `shownOn` was learnt. */
  routes: [string, string][];
}

export function toStored(watch: Watch, now: number): StoredWatch {
  const { ref, tie, state, since, value, breach, judged } = watch;
  const age = (time: number): number => Math.round(now - time);
  const aged = (fault: Watch['fault']): StoredFault | null =>
    fault && { hint: fault.hint, heldMs: age(fault.startedAt) };
  return {
    topic: ref.topic,
    state,
    since,
    reportedAgoMs: age(watch.reportedAt),
    value,
    breach: breach && { side: breach.side, heldMs: age(breach.startedAt), isRaised: breach.isRaised },
    fault: aged(watch.fault),
    sensor: ref.sensor ?? null,
    tie,
    spells: watch.reliability.spells,
    unreliable: aged(watch.unreliable),
    judged,
    shownOn: [...watch.shownOn],
  };
}

/** Time while the node was not running counts for nothing. */
export function fromStored(stored: StoredWatch, now: number): Watch {
  const { state, since, breach, tie = 'heard' } = stored;
  const value = toNumber(stored.value) ?? null;
  const ref = value === null ? probeRefOf(stored) : withProvenUnit(probeRefOf(stored), value);
  const dated = (fault?: StoredFault | null): Watch['fault'] =>
    fault ? { hint: boundedSentence(fault.hint), startedAt: now - fault.heldMs } : null;
  return {
    ...freshWatch(ref, tie, now, since),
    state,
    reportedAt: now - stored.reportedAgoMs,
    value,
    breach: breach && { side: breach.side, startedAt: now - breach.heldMs, isRaised: breach.isRaised },
    fault: dated(stored.fault),
    reliability: new Reliability(toNumber(stored.spells)),
    unreliable: dated(stored.unreliable),
    judged: stored.judged ?? null,
    shownOn: new Map(stored.shownOn),
  };
}

type Check = (raw: unknown) => boolean;
const isText: Check = (raw) => typeof raw === 'string';
const isUnit: Check = (raw) => toUnit(raw) !== undefined;
const orNull =
  (check: Check): Check =>
  (raw) =>
    raw === null || check(raw);
const orAbsent =
  (check: Check): Check =>
  (raw) =>
    raw === undefined || check(raw);
const listOf =
  (check: Check): Check =>
  (raw) =>
    Array.isArray(raw) && raw.every(check);
const pairOf =
  (check: Check): Check =>
  (raw) =>
    Array.isArray(raw) && isText(raw[0]) && check(raw[1]);
const shaped =
  (checks: Record<string, Check>): Check =>
  (raw) =>
    isRecord(raw) && Object.entries(checks).every(([key, check]) => check(raw[key]));

const isFault = orNull(shaped({ hint: isText, heldMs: Number.isFinite }));
const isWatch = shaped({
  topic: isText,
  state: (raw) => ALERT_STATES.some((state) => state === raw),
  since: Number.isFinite,
  reportedAgoMs: Number.isFinite,
  breach: orNull(shaped({ side: (raw) => raw === 'high' || raw === 'low', heldMs: Number.isFinite })),
  fault: isFault,
  tie: orAbsent((raw) => TIES.includes(raw)),
  unreliable: orAbsent(isFault),
  judged: orAbsent(orNull(shaped({ limits: isText, unit: isUnit }))),
  shownOn: orAbsent(listOf(pairOf(shaped({ line: orNull(Number.isInteger), topic: orNull(isText) })))),
  silentMs: orAbsent(Number.isFinite),
});
const isStoredAlerts = shaped({
  version: (raw) => raw === 1 || raw === VERSION,
  topics: listOf(isWatch),
  units: listOf(shaped({ limits: isText, reading: isUnit, meant: isUnit })),
  formerUnits: listOf(pairOf(isUnit)),
  routes: listOf(pairOf(isText)),
});

export function readStoredAlerts(stored: Record<string, unknown>): StoredAlerts | undefined {
  const whole: unknown = stored.version === 1 ? { ...stored, units: [], formerUnits: [], routes: [] } : stored;
  return isStoredAlerts(whole) ? (whole as StoredAlerts) : undefined;
}
