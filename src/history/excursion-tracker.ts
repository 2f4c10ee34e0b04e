// Begins and ends excursions by what the alert nodes and the sources say, and follows their peaks.
import type { Clock } from '../common/clock';
import { round } from '../common/numbers';
import { probeKey } from '../common/probe-ref';
import { inUnit } from '../common/units';
import type { AlertStatus } from '../registry/alert-owner';
import type { Registry } from '../registry/registry';
import { isFaulty, noSensorSourceId } from '../registry/source';
import type { Archive } from './archive';
import { recordKeyOf, type Excursion, type ExcursionLog } from './excursion-log';
import { slotAt } from './page';
import { keyOf, type SourcedProbe } from './probe';
import { extremesBetween } from './probe-rows';

/** A fault that no alert node has raised counts once it has lasted this long, or a single bad read would be listed. */
const MIN_FAULT_MS = 60_000;

type Side = 'high' | 'low';

/** Two alert nodes with the same limit raise one excursion. */
const identityOf = (excursion: Excursion): string => `${excursion.kind} ${excursion.limit} ${recordKeyOf(excursion)}`;

const furthest = (side: Side, ...values: number[]): number => Math[side === 'high' ? 'max' : 'min'](...values);

const isOfProbe = ({ ref, subject, isTest }: AlertStatus): boolean =>
  subject === 'probe' && ref.id !== undefined && !isTest && !noSensorSourceId(ref);

/** Null where the alert has no such number, or its unit is unknown. */
const inCelsius = (amount: number | null, { ref: { unit } }: AlertStatus): number | null =>
  amount === null || !unit ? null : round(inUnit(amount, unit, 'C'), 5);

function excursionOf(probe: Excursion['probe'], kind: Excursion['kind'], start: number): Excursion {
  const { id, name, unit, simulated } = probe;
  const facts = { end: null, peak: null, limit: null, snoozed: false };
  return { probe: { id, name, unit, simulated }, recordOf: id, kind, start, ...facts };
}

export class ExcursionTracker {
  /** By the key of their probe. Undefined until the log is loaded. */
  private standing: Map<string, Excursion[]> | undefined;
  /** By key: the probe's last reading in Celsius, and its monotonic time. */
  private readonly readings = new Map<string, { celsius: number; at: number }>();
  /** By key: the peak so far, while an alert's delay is running. */
  private pending = new Map<string, Partial<Record<Side, number>>>();
  /** Whose start or end was dated by this run's clock, and so moves when that is corrected. */
  private readonly startedInRun = new WeakSet<Excursion>();
  private readonly endedInRun = new WeakSet<Excursion>();
  private readonly runBeganAt: number;

  constructor(
    private readonly log: ExcursionLog,
    private readonly archive: Archive,
    private readonly registry: Registry,
    private readonly clock: Clock,
  ) {
    this.runBeganAt = clock.now();
  }

  /** The peak is the probe's own, as in its days, whatever a flow does to the number on its way to the alert node. */
  noteReading(key: string, celsius: number): void {
    this.readings.set(key, { celsius, at: this.clock.now() });
    const peaks = this.pending.get(key);
    if (peaks?.high !== undefined) peaks.high = Math.max(peaks.high, celsius);
    if (peaks?.low !== undefined) peaks.low = Math.min(peaks.low, celsius);
    this.notePeak(key, celsius);
  }

  /** For a probe whose readings the history doesn't get, the alert's value is all that is known. */
  noteAlertValue(alert: AlertStatus): void {
    const [key, celsius] = [probeKey(alert.ref), inCelsius(alert.value, alert)];
    if (celsius !== null && !this.readings.has(key)) this.notePeak(key, celsius);
  }

  /** Call this only when the log is loaded, and every source and alert node is ready. `recorded` is by key. */
  update(recorded: ReadonlyMap<string, SourcedProbe>): void {
    // Moves what is listed if the date has jumped, before anything is dated by the new clock.
    this.archive.now();
    for (const key of this.readings.keys()) if (!recorded.has(key)) this.readings.delete(key);
    const alerts = [...this.registry.alertOwners.values()].flatMap((owner) => owner.alerts()).filter(isOfProbe);
    const before = new Map(this.allStanding().map((excursion) => [identityOf(excursion), excursion]));
    const present = new Map<string, Excursion>();
    for (const found of [...this.raisedIn(alerts, recorded), ...this.faultsIn(recorded, before)]) {
      const first = present.get(identityOf(found)) ?? found;
      present.set(identityOf(found), Object.assign(first, { snoozed: first.snoozed || found.snoozed }));
    }

    const ended = [...before].flatMap(([identity, excursion]) => (present.has(identity) ? [] : excursion));
    for (const excursion of ended) this.end(excursion, present);
    this.standing = new Map();
    for (const [identity, found] of present) {
      const excursion = before.get(identity) ?? this.begin(found, ended);
      if (found.snoozed && !excursion.snoozed) this.log.update(excursion, { snoozed: true });
      const key = recordKeyOf(excursion);
      this.standing.set(key, [...(this.standing.get(key) ?? []), excursion]);
    }
    this.followDelays(alerts);
  }

  dateJumped(ms: number): void {
    for (const excursion of this.log.all()) {
      const { start, end } = excursion;
      if (this.startedInRun.has(excursion)) this.log.update(excursion, { start: Math.round(start + ms) });
      if (end !== null && this.endedInRun.has(excursion)) this.log.update(excursion, { end: Math.round(end + ms) });
    }
  }

  /** The successor's own excursions happened somewhere else. They leave its record, and stay in the list of all. */
  replace(oldId: string, newId: string, simulated: boolean): void {
    for (const excursion of this.log.all().filter(({ probe }) => probe.simulated === simulated)) {
      if (excursion.recordOf === oldId) this.log.update(excursion, { recordOf: newId });
      else if (excursion.recordOf === newId) {
        if (excursion.end === null) this.end(excursion, new Map());
        this.log.update(excursion, { recordOf: null });
      }
    }
    for (const map of [this.readings, this.pending]) map.delete(keyOf({ id: newId, simulated }));
    this.standing = undefined;
  }

  private allStanding(): Excursion[] {
    return this.standing ? [...this.standing.values()].flat() : this.log.all().filter(({ end }) => end === null);
  }

  private raisedIn(alerts: readonly AlertStatus[], recorded: ReadonlyMap<string, SourcedProbe>): Excursion[] {
    return alerts.flatMap((alert) => {
      const { state, since, ref, snoozedUntil } = alert;
      if (state === 'ok') return [];
      const { id = '', topic: name, unit = 'C', isSimulated: simulated } = ref;
      const probe = recorded.get(probeKey(ref)) ?? { id, name, unit, simulated };
      const snoozed = snoozedUntil !== null;
      if (state !== 'high' && state !== 'low') return { ...excursionOf(probe, 'fault', since), snoozed };
      const [peak, limit] = [inCelsius(alert.value, alert), inCelsius(alert.limit, alert)];
      return { ...excursionOf(probe, state, since), peak, limit, snoozed };
    });
  }

  /** The faults that the sources know of, which need no alert node. */
  private faultsIn(recorded: ReadonlyMap<string, SourcedProbe>, before: ReadonlyMap<string, Excursion>): Excursion[] {
    const date = this.clock.date();
    return [...recorded.values()].flatMap((probe) => {
      const { status } = probe;
      if (status.state === 'ok' && !status.isUnreliable) return [];
      const fault = excursionOf(probe, 'fault', status.isUnreliable ? date : date - MIN_FAULT_MS);
      // A fault goes on through a restart, until the probe has been tried.
      if (status.isUnreliable || before.has(identityOf(fault))) return fault;
      return isFaulty(status) && this.registry.hasPassed(status.since + MIN_FAULT_MS) ? fault : [];
    });
  }

  private begin(excursion: Excursion, justEnded: readonly Excursion[]): Excursion {
    const { kind, probe, limit, recordOf } = excursion;
    const date = this.clock.date();
    const earlier =
      justEnded.find((each) => each.kind === kind && each.probe.id === probe.id) ??
      this.log.findLast((each) => each.recordOf === recordOf && each.kind === kind && each.limit === limit);
    // An alert keeps its start through a fault, a new limit and the end of a simulation. That time is listed already.
    const earlierEnd = earlier?.end ?? -Infinity;
    if (excursion.start < earlierEnd && earlierEnd <= date) excursion.start = date;
    if (kind !== 'fault') excursion.peak = this.peakSoFar(excursion, kind);
    const ageMs = date - excursion.start;
    if (ageMs >= 0 && ageMs <= this.clock.now() - this.runBeganAt) this.startedInRun.add(excursion);
    this.log.add(excursion);
    return excursion;
  }

  /** The pages know of a delay that began before a restart. Its first slot is left out, as that began earlier. */
  private peakSoFar(excursion: Excursion, side: Side): number | null {
    const key = recordKeyOf(excursion);
    const stored = extremesBetween(this.archive.pages, key, slotAt(excursion.start) + 1, this.archive.now())[side];
    const latest = this.readings.get(key)?.celsius ?? excursion.peak ?? stored;
    const peak = furthest(side, stored, latest, this.pending.get(key)?.[side] ?? latest);
    return Number.isFinite(peak) ? peak : null;
  }

  /** Where a fault takes over, nothing is known of the temperature since the last reading. */
  private end(excursion: Excursion, present: ReadonlyMap<string, Excursion>): void {
    const fault = present.get(identityOf({ ...excursion, kind: 'fault', limit: null }));
    const reading = this.readings.get(recordKeyOf(excursion));
    const date = this.clock.date();
    const lastKnownAt = reading ? Math.round(date - (this.clock.now() - reading.at)) : fault?.start;
    this.endedInRun.add(excursion);
    this.log.update(excursion, { end: (fault && lastKnownAt) ?? date });
  }

  private notePeak(key: string, celsius: number): void {
    for (const excursion of this.standing?.get(key) ?? []) {
      const { kind, peak } = excursion;
      if (kind !== 'fault' && furthest(kind, celsius, peak ?? celsius) !== peak)
        this.log.update(excursion, { peak: celsius });
    }
  }

  private followDelays(alerts: readonly AlertStatus[]): void {
    const before = this.pending;
    this.pending = new Map();
    for (const { ref, pending: side } of alerts) {
      if (side !== 'high' && side !== 'low') continue;
      const key = probeKey(ref);
      const peak = before.get(key)?.[side] ?? this.readings.get(key)?.celsius;
      this.pending.set(key, { ...this.pending.get(key), [side]: peak });
    }
  }
}
