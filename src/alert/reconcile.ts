// Brings the watches into line with what the sources say now, whatever messages have or haven't arrived.
import { subjectOf, type Subject } from '../common/subject';
import { parseId } from '../onewire/ids';
import type { Directory } from '../standing/directory';
import { isFaulty, vacantSourceOf, type ProbeStatus } from '../standing/source';
import type { Feed, Upstream } from '../standing/upstream';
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
    private readonly directory: Directory,
  ) {}

  run(now: number): void {
    const { machine, upstream } = this;
    const probes = upstream.feeds().flatMap(({ source }) => source.probes());
    for (const probe of probes) this.succeed(probe);
    for (const watch of [...machine.watches]) this.review(watch, now);
    for (const { feed, status } of upstream.faults()) {
      const { subject, state, hint } = status;
      const watches = machine.watches.ofProbe(subject);
      if (watches.length > 0 && watches.every((watch) => hasHeard(watch, hint))) continue;
      const tie = this.tieFor(feed, subject);
      if (tie) machine.takeHealth({ kind: 'health', subject, state: state ?? '', hint }, tie);
    }
  }

  /** A listed sensor is expected from the deploy, so one that never speaks goes stale. */
  awaitListed(): void {
    const { machine, upstream } = this;
    const { rules } = machine;
    const probes = upstream.feeds().flatMap(({ source }) => source.probes().map(({ subject }) => subject));
    const watched = new Set([...machine.watches].map(({ subject }) => rules.rowFor(subject)));
    const interval = Math.max(ASSUMED_INTERVAL, ...probes.map((probe) => probe.interval ?? 0));
    for (const row of rules.settings.limits.filter((each) => !watched.has(each))) {
      const id = parseId(row.sensor)?.[0];
      const probe = probes.find((each) => rules.rowFor(each) === row);
      const subject = probe ?? subjectOf({ topic: id ?? row.sensor, sensor: { id, interval } });
      if (upstream.fateOf(subject, false) !== 'ended') machine.begin(subject, 'listed');
    }
  }

  /** A probe takes over the alarm of the one that it replaces, so that its first reading sends the all-clear. */
  private succeed({ replaces, subject }: ProbeStatus): void {
    const [watch] = replaces === undefined ? [] : this.machine.watches.ofProbe({ ...subject, id: replaces });
    if (!watch || watch.state === 'ok' || this.upstream.fateOf(watch.subject, true) !== 'ended') return;
    for (const own of this.machine.watches.ofProbe(subject)) this.machine.drop(own);
    this.machine.expectUnit(watch, subject.unit);
    this.machine.retitle(watch, subject);
    watch.unreliable = null;
    watch.reliability.spells = 0;
  }

  private review(watch: Watch, now: number): void {
    const { machine, upstream } = this;
    const renamed = upstream.renamed(watch.subject);
    if (renamed) machine.retitle(watch, renamed);
    const { subject, tie } = watch;
    const vacantId = vacantSourceOf(subject);
    if (vacantId !== undefined) return this.reviewVacancy(watch, vacantId);
    const fate = upstream.fateOf(subject, tie === 'fed' || tie === 'adopted');
    const isUnlisted = tie === 'listed' ? !machine.rules.rowFor(subject) : machine.rules.ignores(subject);
    const isHandedBack = tie === 'adopted' && fate === 'away' && watch.state === 'ok' && !watch.fault;
    if (isUnlisted || isHandedBack || (fate === 'ended' && !this.awaitsRealProbe(watch, now)))
      return machine.drop(watch);

    const status = upstream.status(subject);
    if (tie === 'adopted' && status?.state === 'ok' && !status.isUnreliable) {
      if (now < status.since + WIRES_MS) return this.directory.changed(status.since + WIRES_MS);
      return this.release(watch, status);
    }
    // Before any reading in a new unit, which may be that of a probe with no watch yet.
    if (status) machine.expectUnit(watch, status.subject.unit);
    if (status && tie === 'heard') watch.tie = 'fed';
    // With no interval it is not silent, only not asked. With no source, nobody could ask.
    const interval =
      fate === 'away' ? subject.interval || ASSUMED_INTERVAL : status?.subject.interval === 0 ? 0 : subject.interval;
    if (interval === subject.interval) return;
    watch.heardAt = now;
    machine.retitle(watch, { ...subject, interval });
    machine.update(watch);
  }

  /** A real probe's first reading takes over the alarm of its simulation, and so ends it with an all-clear. */
  private awaitsRealProbe({ subject, state }: Watch, now: number): boolean {
    const real = subject.isSimulated && state !== 'ok' && this.upstream.status({ ...subject, isSimulated: false });
    if (!real || isFaulty(real)) return false;
    if (real.state === null) return true;
    if (now >= real.since + WIRES_MS) return false;
    this.directory.changed(real.since + WIRES_MS);
    return true;
  }

  /** "No sensor" ends with a real reading. Where the source has gone, or is simulated, it is only withdrawn. */
  private reviewVacancy(watch: Watch, sourceId: string): void {
    const source = this.upstream.feeds().find(({ nodeId }) => nodeId === sourceId)?.source;
    if (!source) return this.machine.drop(watch);
    const probes = source.probes();
    const measured = probes.find(({ state, subject }) => state === 'ok' && !subject.isSimulated);
    if (measured) this.release(watch);
    else if (probes.some(({ subject }) => subject.isSimulated || watch.state === 'ok')) this.machine.drop(watch);
  }

  /** Ends a watch that no reading will reach by the wires, on the word of its source. */
  private release(watch: Watch, status?: ProbeStatus): void {
    this.machine.update(watch, (now) => {
      if (status) this.machine.retitle(watch, status.subject);
      Object.assign(watch, { fault: null, unreliable: null, value: status?.value ?? null });
      watch.reliability.spells = 0;
      return moveTo(watch, 'ok', now, now);
    });
    if (!watch.cleared) this.machine.drop(watch);
  }

  /** How this node is to watch a faulty probe. Undefined where that is another's job. */
  private tieFor({ nodeId, route }: Feed, subject: Subject): Tie | undefined {
    const { alarmOwners } = this.directory;
    const isVacancy = vacantSourceOf(subject) !== undefined;
    const interest = alarmOwners.get(this.upstream.nodeId)?.interestIn(subject);
    if (interest === 'ignores') return undefined;
    if (interest === 'expects' || route.isPlain) return isVacancy ? 'adopted' : 'fed';

    // Other nodes hide where its readings would go. Unless some alert node is known to get them, the first one raises it.
    const behind = [...this.directory.routesFrom(nodeId)]
      .flatMap(([id, { isPlain }]) => {
        const owner = alarmOwners.get(id);
        return owner ? { id, isPlain, isReady: owner.isReady, interest: owner.interestIn(subject) } : [];
      })
      .filter((each) => each.interest !== 'ignores');
    if (behind.some((each) => !each.isReady || each.isPlain || each.interest === 'expects')) return undefined;
    return behind.map(({ id }) => id).sort()[0] === this.upstream.nodeId ? 'adopted' : undefined;
  }
}
