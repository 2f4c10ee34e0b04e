// Brings the watches into line with what the sources say now, whatever messages have or haven't arrived.
import { probeRefOf, type ProbeRef } from '../common/probe-ref';
import { parseId } from '../onewire/ids';
import type { Registry } from '../registry/registry';
import { isFaulty, noSensorSourceId, type ProbeStatus } from '../registry/source';
import type { Upstream, WiredSource } from '../registry/upstream';
import type { AlertMachine } from './machine';
import { moveTo, type Tie, type Watch } from './watch';

/** The time for a recovered probe's reading to arrive by the wires, if it is coming here at all. */
const WIRES_MS = 1000;
/** In seconds, for a probe that must not be silent for ever and has no interval of its own. */
const ASSUMED_INTERVAL = 10;

/** A hub may have a thousand of these, at every turn. */
const hasHeard = ({ fault, retellAt }: Watch, hint: string): boolean => fault?.hint === hint && retellAt === Infinity;

export class Reconciler {
  constructor(
    private readonly machine: AlertMachine,
    private readonly upstream: Upstream,
    private readonly registry: Registry,
  ) {}

  run(now: number): void {
    const { machine, upstream } = this;
    const probes = upstream.wiredSources().flatMap(({ source }) => source.probes());
    for (const probe of probes) this.succeed(probe);
    for (const watch of [...machine.watches]) this.review(watch, now);
    for (const { wired, status } of upstream.faults()) {
      const { ref, state, hint } = status;
      const watches = machine.watches.ofProbe(ref);
      if (watches.length > 0 && watches.every((watch) => hasHeard(watch, hint))) continue;
      const tie = this.tieFor(wired, ref);
      if (tie) machine.takeHealth({ kind: 'health', ref, state: state ?? '', hint }, tie);
    }
  }

  /** A listed sensor is expected from the deploy, so one that never speaks goes stale. */
  awaitListed(): void {
    const { machine, upstream } = this;
    const { rules } = machine;
    const probes = upstream.wiredSources().flatMap(({ source }) => source.probes().map(({ ref }) => ref));
    const watched = new Set([...machine.watches].map(({ ref }) => rules.rowFor(ref)));
    const interval = Math.max(ASSUMED_INTERVAL, ...probes.map((probe) => probe.interval ?? 0));
    for (const row of rules.settings.limits.filter((each) => !watched.has(each))) {
      const id = parseId(row.sensor)?.[0];
      const probe = probes.find((each) => rules.rowFor(each) === row);
      const ref = probe ?? probeRefOf({ topic: id ?? row.sensor, sensor: { id, interval } });
      if (upstream.presenceOf(ref, false) !== 'removed') machine.begin(ref, 'listed');
    }
  }

  /** A probe takes over the alarm of the one that it replaces, so that its first reading sends the all-clear. */
  private succeed({ replaces, ref }: ProbeStatus): void {
    const [watch] = replaces === undefined ? [] : this.machine.watches.ofProbe({ ...ref, id: replaces });
    if (!watch || watch.state === 'ok' || this.upstream.presenceOf(watch.ref, true) !== 'removed') return;
    for (const own of this.machine.watches.ofProbe(ref)) this.machine.drop(own);
    this.machine.expectUnit(watch, ref.unit);
    this.machine.retitle(watch, ref);
    watch.unreliable = null;
    watch.reliability.spells = 0;
  }

  private review(watch: Watch, now: number): void {
    const { machine, upstream } = this;
    const renamed = upstream.renamed(watch.ref);
    if (renamed) machine.retitle(watch, renamed);
    const { ref, tie } = watch;
    const vacantId = noSensorSourceId(ref);
    if (vacantId !== undefined) return this.reviewVacancy(watch, vacantId);
    const presence = upstream.presenceOf(ref, tie === 'fed' || tie === 'adopted');
    const isUnlisted = tie === 'listed' ? !machine.rules.rowFor(ref) : machine.rules.ignores(ref);
    const isHandedBack = tie === 'adopted' && presence === 'unwired' && watch.state === 'ok' && !watch.fault;
    if (isUnlisted || isHandedBack || (presence === 'removed' && !this.awaitsRealProbe(watch, now)))
      return machine.drop(watch);

    const status = upstream.status(ref);
    if (tie === 'adopted' && status?.state === 'ok' && !status.isUnreliable) {
      if (now < status.since + WIRES_MS) return this.registry.changed(status.since + WIRES_MS);
      return this.release(watch, status);
    }
    // Before any reading in a new unit, which may be that of a probe with no watch yet.
    if (status) machine.expectUnit(watch, status.ref.unit);
    if (status && tie === 'heard') watch.tie = 'fed';
    // With no interval it is not silent, only not asked. With no source, nobody could ask.
    const interval =
      presence === 'unwired' ? ref.interval || ASSUMED_INTERVAL : status?.ref.interval === 0 ? 0 : ref.interval;
    if (interval === ref.interval) return;
    watch.heardAt = now;
    machine.retitle(watch, { ...ref, interval });
    machine.update(watch);
  }

  /** A real probe's first reading takes over the alarm of its simulation, and so ends it with an all-clear. */
  private awaitsRealProbe({ ref, state }: Watch, now: number): boolean {
    const real = ref.isSimulated && state !== 'ok' && this.upstream.status({ ...ref, isSimulated: false });
    if (!real || isFaulty(real)) return false;
    if (real.state === null) return true;
    if (now >= real.since + WIRES_MS) return false;
    this.registry.changed(real.since + WIRES_MS);
    return true;
  }

  /** "No sensor" ends with a real reading. Where the source has gone, or is simulated, it is only withdrawn. */
  private reviewVacancy(watch: Watch, sourceId: string): void {
    const source = this.upstream.wiredSources().find(({ nodeId }) => nodeId === sourceId)?.source;
    if (!source) return this.machine.drop(watch);
    const probes = source.probes();
    const measured = probes.find(({ state, ref }) => state === 'ok' && !ref.isSimulated);
    if (measured) this.release(watch);
    else if (probes.some(({ ref }) => ref.isSimulated || watch.state === 'ok')) this.machine.drop(watch);
  }

  /** Ends a watch that no reading will reach by the wires, on the word of its source. */
  private release(watch: Watch, status?: ProbeStatus): void {
    this.machine.update(watch, (now) => {
      if (status) this.machine.retitle(watch, status.ref);
      Object.assign(watch, { fault: null, unreliable: null, value: status?.value ?? null });
      watch.reliability.spells = 0;
      return moveTo(watch, 'ok', now, now);
    });
    if (!watch.cleared) this.machine.drop(watch);
  }

  /** How this node is to watch a faulty probe. Undefined where that is another's job. */
  private tieFor({ nodeId, path }: WiredSource, ref: ProbeRef): Tie | undefined {
    const { alertOwners } = this.registry;
    const isVacancy = noSensorSourceId(ref) !== undefined;
    const interest = alertOwners.get(this.upstream.nodeId)?.interestIn(ref);
    if (interest === 'ignores') return undefined;
    if (interest === 'expects' || path.isDirect) return isVacancy ? 'adopted' : 'fed';

    // Other nodes hide where its readings would go. Unless some alert node is known to get them, the first one raises it.
    const behind = [...this.registry.pathsFrom(nodeId)]
      .flatMap(([id, { isDirect }]) => {
        const owner = alertOwners.get(id);
        return owner ? { id, isDirect, isReady: owner.isReady, interest: owner.interestIn(ref) } : [];
      })
      .filter((each) => each.interest !== 'ignores');
    if (behind.some((each) => !each.isReady || each.isDirect || each.interest === 'expects')) return undefined;
    return behind.map(({ id }) => id).sort()[0] === this.upstream.nodeId ? 'adopted' : undefined;
  }
}
