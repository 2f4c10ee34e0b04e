import { Alarm, type Clock } from '../common/clock';
import type { AlertMessage } from '../common/messages';
import type { Observation } from '../common/observations';
import type { Problem } from '../common/problem';
import type { Subject } from '../common/subject';
import { alertIdOf, type AlarmOwner, type AlarmStatus, type Placement } from '../standing/alarms';
import type { Directory, Follower } from '../standing/directory';
import { vacantSourceOf } from '../standing/source';
import { Upstream } from '../standing/upstream';
import type { Kept } from '../storage/kept';
import { Audience } from './audience';
import { AlertMachine } from './machine';
import { Outbox } from './outbox';
import { Reconciler } from './reconcile';
import { Rules } from './rules';
import { alertMessage, shownValue } from './sentences';
import type { AlertSettings } from './settings';
import { checkpointAfterMs, restore, snapshot } from './snapshot';
import { VERSION, type StoredAlerts } from './stored';
import { TestAlarm } from './test-alarm';
import { pendingState, type Watch } from './watch';

export interface GuardHost {
  readonly nodeId: string;
  /** On every wire, or only to the nodes given. */
  send(message: AlertMessage & { alertId: string }, onlyTo?: readonly string[]): void;
  isDisplay(nodeId: string): boolean;
  changed(): void;
  warning(text: string): void;
}

/** A message, or a function to call once those before it have gone. */
type Outgoing = { message: AlertMessage; watch: Watch; alertId: string; onlyTo?: readonly string[] } | (() => void);

/** All that one alert node does, short of Node-RED: it watches, stores, tells, and answers those who ask. */
export class Guard implements AlarmOwner, Follower {
  isReady = false;
  readonly loading: Promise<void>;
  readonly upstream: Upstream;
  readonly machine: AlertMachine;
  readonly testAlarm: TestAlarm;
  private readonly reconciler: Reconciler;
  private readonly outbox: Outbox<Outgoing>;
  private readonly statusTimer: Alarm;
  private readonly audience = new Audience();
  private readonly byAlertId = new Map<string, Watch>();
  private isDeployNew = false;
  private unsent: Set<Watch> | undefined;

  constructor(
    settings: AlertSettings,
    private readonly host: GuardHost,
    private readonly directory: Directory,
    private readonly kept: Kept<StoredAlerts>,
    private readonly clock: Clock,
  ) {
    this.upstream = new Upstream(directory, host.nodeId);
    this.machine = new AlertMachine(new Rules(settings), clock, {
      alert: (message, watch) => this.tell(message, watch),
      changed: () => this.changed(),
      moved: (watch) => directory.alarmMoved(this.statusOf(watch)),
      warning: (text) => host.warning(text),
    });
    this.statusTimer = new Alarm(clock, () => host.changed());
    this.testAlarm = new TestAlarm(clock, (message, watch) => this.tell(message, watch));
    this.reconciler = new Reconciler(this.machine, this.upstream, directory);
    this.outbox = new Outbox(
      clock,
      () => this.save(),
      (item) =>
        typeof item === 'function' ? item() : host.send({ ...item.message, alertId: item.alertId }, item.onlyTo),
    );
    this.loading = kept.load().then((loaded) => {
      if (loaded) {
        const { rules } = this.machine;
        rules.restoreUnits(loaded.value.units, loaded.value.formerUnits);
        this.audience.digests = loaded.value.routes;
        this.machine.restore(restore(loaded.value, rules, clock.now(), loaded.isHandedOver));
        this.index();
      }
      this.isReady = true;
      this.changed();
    });
  }

  observe(observations: readonly Observation[]): Problem | undefined {
    const { upstream } = this;
    const current = observations.filter((news) => !upstream.contradicts(news));
    return this.machine.observe(current, (subject) => (upstream.status(subject) ? 'fed' : 'heard'));
  }

  /** Calls back once every message so far has been sent. */
  whenSent(callback: () => void): void {
    if (this.outbox.isEmpty) callback();
    else this.outbox.add(callback);
  }

  /** Returns how many were dropped. One that its source still finds faulty is raised again, unless `atSource`. */
  forget(matches: (watch: Watch) => boolean, atSource: (isListed: boolean, isMissing: boolean) => boolean): number {
    const watches = [...this.machine.watches].filter(matches);
    for (const watch of watches) {
      const { id = '', isSimulated } = watch.subject;
      for (const { source } of this.upstream.feeds()) {
        const probe = source.probe(id);
        const isGone = probe?.subject.isSimulated === isSimulated && probe.state !== 'ok';
        if (isGone && atSource(source.lists(id), probe.state === 'missing')) source.forget(id);
      }
      this.machine.drop(watch);
    }
    return watches.length;
  }

  alarms(): AlarmStatus[] {
    return this.watches().map((watch) => this.statusOf(watch));
  }

  alarm(alertId: string): AlarmStatus | undefined {
    const watch = this.byAlertId.get(alertId);
    const isWatched = watch && (watch === this.testAlarm.watch || this.machine.watches.get(watch.subject) === watch);
    return isWatched ? this.statusOf(watch) : undefined;
  }

  noteShown(alertId: string, displayId: string, placement: Placement): void {
    this.byAlertId.get(alertId)?.shownOn.set(displayId, placement);
    this.outbox.saveBy(this.clock.now());
  }

  interestIn(subject: Subject): 'ignores' | 'open' | 'expects' {
    const { rules, watches } = this.machine;
    if (watches.ofProbe(subject).length > 0 || rules.rowFor(subject)) return 'expects';
    return rules.ignores(subject) && !vacantSourceOf(subject) ? 'ignores' : 'open';
  }

  deployed(): void {
    this.isDeployNew = true;
    this.machine.watches.noteDeploy();
  }

  reconcile(): void {
    if (!this.isReady || this.unsent || !this.upstream.isReady) return;
    this.reconciler.run(this.clock.now());
    if (this.isDeployNew) this.afterDeploy();
    this.index();
    for (const text of this.upstream.twins()) this.host.warning(text);
  }

  async close(): Promise<void> {
    await this.loading;
    this.machine.stop();
    this.testAlarm.stop();
    this.statusTimer.clear();
    this.unsent = new Set();
    for (const item of this.outbox.close()) {
      if (typeof item === 'function') item();
      else this.unsent.add(item.watch);
    }
    await this.save();
  }

  private afterDeploy(): void {
    const { host, machine, audience, clock } = this;
    this.isDeployNew = false;
    this.reconciler.awaitListed();
    const routes = [...this.directory.routesFrom(host.nodeId)].filter(([id]) => host.isDisplay(id));
    const onlyTo = audience.review(routes, machine.watches);
    for (const watch of onlyTo.length > 0 ? machine.watches : []) {
      if (watch.state === 'ok') continue;
      const change = { previous: watch.state, isRetold: true };
      this.tell(alertMessage(watch, change, machine.rules.for(watch.subject), clock.now()), watch, onlyTo);
    }
    this.changed();
  }

  private watches(): Watch[] {
    const { watch } = this.testAlarm;
    return [...this.machine.watches, ...(watch.state === 'ok' ? [] : [watch])];
  }

  /** Only what is raised is asked for by its id. */
  private index(): void {
    this.byAlertId.clear();
    for (const watch of this.watches())
      if (watch.state !== 'ok') this.byAlertId.set(alertIdOf(this.host.nodeId, watch.subject), watch);
  }

  private statusOf(watch: Watch): AlarmStatus {
    const { subject, state, shownOn } = watch;
    // Most of a hub's thousand watches have nothing for which to work out their rule.
    const cause = state === 'ok' ? (watch.breach ?? watch.fault ?? watch.unreliable) : null;
    const pending = cause && pendingState(watch, this.machine.rules.for(subject));
    const [alertId, isTest] = [alertIdOf(this.host.nodeId, subject), watch === this.testAlarm.watch];
    return { alertId, subject, state, pending, value: shownValue(watch), isTest, shownOn };
  }

  private tell(message: AlertMessage, watch: Watch, onlyTo?: readonly string[]): void {
    const alertId = alertIdOf(this.host.nodeId, watch.subject);
    this.byAlertId.set(alertId, watch);
    this.directory.noteTold(alertId);
    if (!vacantSourceOf(watch.subject)) this.outbox.add({ message, watch, alertId, onlyTo });
    else this.outbox.add({ message: { ...message, sensor: undefined }, watch, alertId, onlyTo });
    this.directory.changed();
  }

  private changed(): void {
    this.statusTimer.setBy(this.clock.now());
    this.outbox.saveBy(this.clock.now());
    this.directory.changed();
  }

  private save(): Promise<void> {
    const { watches, rules } = this.machine;
    const now = this.clock.now();
    this.outbox.saveBy(now + checkpointAfterMs(watches, rules, now));
    return this.kept.save((): StoredAlerts => {
      const topics = snapshot(watches, this.clock.now(), this.unsent);
      return {
        version: VERSION,
        topics,
        units: rules.keptUnits,
        formerUnits: [...rules.formerUnits],
        routes: this.audience.digests,
      };
    });
  }
}
