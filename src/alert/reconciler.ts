// Brings an alert node's alerts into line with what the sources say now, whatever messages have or haven't arrived.
import { probeRefOf, type ProbeRef } from '../common/probe-ref';
import { parseId } from '../common/ids';
import { quote } from '../common/problem';
import type { Replacement } from '../registry/probe-feed';
import type { Registry } from '../registry/registry';
import { isFaulty, noSensorSourceId, type ProbeStatus } from '../registry/source';
import type { Upstream } from '../registry/upstream';
import { isWatched, type Coverage } from './coverage';
import type { AlertMachine } from './machine';
import { lacksReadings, moveTo, sideOf, slowPathMs, wireSilenceMs, type ProbeAlert } from './probe-alert';

/** The time for a recovered probe's reading to arrive by the wires, if it is coming here at all. */
const WIRES_MS = 1000;
/** In seconds, for a probe that must not be silent for ever and has no interval of its own. */
const ASSUMED_INTERVAL = 10;

export class Reconciler {
  constructor(
    private readonly machine: AlertMachine,
    private readonly coverage: Coverage,
    private readonly upstream: Upstream,
    private readonly registry: Registry,
  ) {}

  run(now: number): void {
    const { machine, upstream } = this;
    for (const replacement of machine.feed.replacements()) this.takeOverReplaced(replacement);
    for (const alert of [...machine.alerts]) if (machine.alerts.has(alert)) this.review(alert, now);
    for (const { wired, status } of upstream.faults()) {
      const { ref, state, hint } = status;
      const alerts = machine.alerts.ofProbe(ref);
      const isNews = alerts.some(({ fault, retellAt }) => fault?.hint !== hint || retellAt < Infinity);
      if (alerts.length > 0 && !isNews) continue;
      const reason = this.coverage.reasonFor(ref);
      // A fault that nobody watches is raised by every node that could be meant: twice is better than never.
      const raises =
        isNews ||
        isWatched(reason) ||
        (reason !== 'ignored' && (wired.path.isDirect || !this.coverage.anyoneWatches(ref)));
      if (raises)
        machine.takeHealth({ kind: 'health', ref, state: state ?? '', hint }, isWatched(reason) ? 'fed' : 'adopted');
    }
  }

  /** A listed probe is expected from the deploy, so one that never speaks goes stale. */
  awaitListed(): void {
    const { machine, upstream } = this;
    const { rules } = machine;
    const probes = upstream.probes().map(({ ref }) => ref);
    const tracked = new Set([...machine.alerts].map(({ ref }) => rules.rowFor(ref)));
    const interval = Math.max(ASSUMED_INTERVAL, ...probes.map((probe) => probe.interval ?? 0));
    for (const row of rules.settings.limits.filter((each) => !tracked.has(each))) {
      const id = parseId(row.sensor)?.[0];
      const probe = probes.find((each) => rules.rowFor(each) === row);
      // The row's probe has a closer row, as under its new name, so this row has nothing to wait for.
      if (!probe && upstream.probesCalled(row.sensor, probes).length > 0) continue;
      const ref = probe ?? probeRefOf({ topic: id ?? row.sensor, sensor: { id, interval } });
      if (machine.feed.presenceOf(ref, false) !== 'removed') machine.begin(ref, 'listed');
    }
  }

  /** A warning for each row that is not used, because another row means the same probe. */
  unusedRowWarnings(): string[] {
    const { rules, alerts } = this.machine;
    const probes = this.upstream.probes().map(({ ref }) => ref);
    const used = new Set([...probes, ...[...alerts].map(({ ref }) => ref)].map((ref) => rules.rowFor(ref)));
    return rules.settings.limits.flatMap((row) => {
      const [probe] = used.has(row) ? [] : this.upstream.probesCalled(row.sensor, probes);
      const other = probe && rules.rowFor(probe);
      if (!probe || !other) return [];
      return `The rows ${quote(row.sensor)} and ${quote(other.sensor)} both mean the probe ${quote(probe.topic)}. Only ${quote(other.sensor)} counts. Remove one of them.`;
    });
  }

  /** A probe takes over the alert of the one that it replaces, so that its first reading sends the all-clear. */
  private takeOverReplaced({ old, ref }: Replacement): void {
    const [alert] = this.machine.alerts.ofProbe(old);
    if (!alert || alert.state === 'ok') return;
    for (const own of this.machine.alerts.ofProbe(ref)) this.machine.drop(own);
    this.machine.expectUnit(alert, ref.unit);
    this.machine.retitle(alert, ref);
    alert.unreliable = null;
    alert.reliability.spells = 0;
  }

  private review(alert: ProbeAlert, now: number): void {
    const { machine, upstream } = this;
    const renamed = machine.feed.renamed(alert.ref);
    if (renamed) machine.retitle(alert, renamed);
    if (alert.origin === 'heard') this.identify(alert);
    const { ref, origin } = alert;
    const sourceId = noSensorSourceId(ref);
    if (sourceId !== undefined) return this.reviewNoSensor(alert, sourceId);
    const presence = machine.feed.presenceOf(ref, origin === 'fed' || origin === 'adopted');
    const isUnlisted = origin === 'listed' ? !machine.rules.rowFor(ref) : machine.rules.ignores(ref);
    if (presence === 'removed' && this.isForgottenForGood(ref)) return machine.forget(alert);
    if (isUnlisted || (presence === 'removed' && !this.awaitsRealProbe(alert))) return machine.drop(alert);

    const status = upstream.status(ref);
    if (status) this.follow(alert, status, now);
    if (alert.origin === 'adopted') return this.reviewUnwatched(alert, status);
    // A probe that is read on demand never goes stale, unless no source is left that could read it.
    const interval = presence === 'unwired' ? ref.interval || ASSUMED_INTERVAL : (status?.ref.interval ?? ref.interval);
    if (interval === alert.ref.interval || (status && interval && alert.ref.interval)) return;
    alert.heardAt = now;
    machine.retitle(alert, { ...alert.ref, interval });
    machine.update(alert);
  }

  /** For a probe that nobody expects any more. A replaced one is not: what was set for it goes to its successor. */
  private isForgottenForGood({ id = '', isSimulated }: ProbeRef): boolean {
    if (isSimulated) return false;
    const probes = this.upstream.probes();
    const heirs = this.upstream.probesCalled(
      id,
      probes.map(({ ref }) => ref),
    );
    return heirs.length === 0 && !probes.some(({ replaces }) => replaces === id);
  }

  /** Numbers that came before their probe was known, or that an earlier release stored, turn out to be a probe's. */
  private identify(alert: ProbeAlert): void {
    const { ref, value } = alert;
    if (ref.id !== undefined || !this.upstream.probeNamed(ref.topic)) return;
    const known = this.upstream.identify(
      value === null ? { kind: 'health', ref, state: '', hint: '' } : { kind: 'measurement', ref, value },
    );
    const other = this.machine.alerts.get(known.ref);
    // Where the probe already has an alert, this one replaces it only if it is raised, so that its all-clear is sent.
    if (other && alert.state === 'ok') return this.machine.drop(alert);
    this.machine.retitle(alert, known.ref);
    alert.via = undefined;
  }

  /** Sets whether an upstream probe is watched under this alert's topic, and has its source asked in time. */
  private follow(alert: ProbeAlert, status: ProbeStatus, now: number): void {
    const { machine, upstream } = this;
    if (alert.origin === 'listed') machine.retitle(alert, status.ref);
    // Note a new unit now: the first reading in it may be of a new probe, whose alert doesn't know the old unit.
    machine.expectUnit(alert, status.ref.unit);
    const { ref } = alert;
    const via = alert.via ?? upstream.digestOfPaths(ref);
    const origin = this.coverage.watchesTopic(alert, status.ref.topic) ? 'fed' : 'adopted';
    if (origin !== alert.origin || via !== alert.via) {
      machine.update(
        alert,
        () => void Object.assign(alert, { origin, via, isValueFromSource: false, askSourceAt: now + slowPathMs(ref) }),
      );
    }
    if (status.state !== 'ok' || status.at <= alert.valueAt) return;
    // A Filter node drops the reading of a probe that comes back at the value that it had.
    if (alert.fault || lacksReadings(alert)) machine.askSourceBy(alert, now + WIRES_MS);
    else if (status.ref.interval)
      machine.askSourceBy(alert, Math.max(now + WIRES_MS, alert.heardAt + wireSilenceMs(ref)));
  }

  /** An alert for a probe that is not watched lasts until the source gives the all-clear. */
  private reviewUnwatched(alert: ProbeAlert, status: ProbeStatus | undefined): void {
    const { machine } = this;
    const { ref, state, breach, fault } = alert;
    if (breach && status) {
      // The path was edited while the probe was beyond a limit. No reading has come since, so it is routed elsewhere.
      if (alert.isValueFromSource && (!breach.isRaised || this.coverage.anyoneWatches(ref))) machine.drop(alert);
    } else if (state === 'ok' && !fault) {
      if (!alert.cleared || !status) machine.drop(alert);
    } else if (status?.state === 'ok' && !status.isUnreliable) {
      const isBeyond = status.value !== null && !!sideOf(status.value, undefined, machine.rules.for(status.ref));
      const waitMs = isBeyond && !this.coverage.anyoneWatches(ref) ? slowPathMs(ref) : WIRES_MS;
      if (!this.registry.hasPassed(status.since + waitMs)) return;
      // The probe's own node has said "high" or "low", and an all-clear from this one must not be the last word.
      if (this.coverage.breachElsewhere(ref)?.isRaised) machine.drop(alert);
      else this.clearBySource(alert, status, isBeyond);
    }
  }

  /** A real probe's first reading takes over the alert of its simulation, and so ends it with an all-clear. */
  private awaitsRealProbe({ ref, state }: ProbeAlert): boolean {
    const real = ref.isSimulated && state !== 'ok' && this.upstream.status({ ...ref, isSimulated: false });
    return !!real && !isFaulty(real) && (real.state === null || !this.registry.hasPassed(real.since + WIRES_MS));
  }

  /** "No sensor" ends with a real reading. Where the source has gone, or is simulated, it is only withdrawn. */
  private reviewNoSensor(alert: ProbeAlert, sourceId: string): void {
    const source = this.upstream.wiredSources().find(({ nodeId }) => nodeId === sourceId)?.source;
    if (!source) return this.machine.drop(alert);
    const probes = source.probes();
    if (probes.some(({ state, ref }) => state === 'ok' && !ref.isSimulated)) this.clearBySource(alert);
    else if (probes.some(({ ref }) => ref.isSimulated || alert.state === 'ok')) this.machine.drop(alert);
  }

  /** Ends an alert that no reading will reach by the wires, on the word of its source. */
  private clearBySource(alert: ProbeAlert, status?: ProbeStatus, isUnjudged = false): void {
    this.machine.update(alert, (now) => {
      if (status) this.machine.retitle(alert, status.ref);
      Object.assign(alert, { fault: null, unreliable: null, value: status?.value ?? null });
      alert.reliability.spells = 0;
      const change = moveTo(alert, 'ok', now, now);
      return change && { ...change, isUnjudged };
    });
    if (!alert.cleared) this.machine.drop(alert);
  }
}
