import { Timer, type Clock } from '../common/clock';
import type { AlertMessage } from '../common/messages';
import type { Observation } from '../common/observations';
import type { ProbeRef } from '../common/probe-ref';
import type { Problem } from '../common/problem';
import type { AlertOwner, AlertStatus, Placement } from '../registry/alert-owner';
import type { Registry, Subscriber } from '../registry/registry';
import { noSensorSourceId } from '../registry/source';
import { Upstream } from '../registry/upstream';
import type { StateFile } from '../storage/state-file';
import { Audience } from './audience';
import { AlertMachine } from './machine';
import { Outbox } from './outbox';
import { Reconciler } from './reconcile';
import { Register } from './register';
import { Rules } from './rules';
import { alertMessage } from './sentences';
import type { AlertSettings } from './settings';
import { checkpointAfterMs, restore, snapshot } from './snapshot';
import { VERSION, type StoredAlerts } from './stored';
import { TestAlarm } from './test-alarm';
import type { Watch } from './watch';

const MANY_WATCHES = 100;
const GATHER_MS = 1000;
/** Each save writes every watch, so a hub's alarms that follow one another share a few saves a second. */
const REST_MS = 250;

export interface GuardHost {
  readonly nodeId: string;
  /** On every wire, or only to the nodes given. */
  send(message: AlertMessage & { alertId: string }, onlyTo?: readonly string[]): void;
  isDisplay(nodeId: string): boolean;
  changed(): void;
  warning(text: string): void;
}

interface Outgoing {
  readonly message: AlertMessage;
  readonly watch: Watch;
  readonly alertId: string;
  readonly onlyTo?: readonly string[];
}

/** All that one alert node does, short of Node-RED: it watches, stores, tells, and answers those who ask. */
export class Guard implements AlertOwner, Subscriber {
  isReady = false;
  readonly loading: Promise<void>;
  readonly upstream: Upstream;
  readonly machine: AlertMachine;
  readonly testAlarm: TestAlarm;
  private readonly reconciler: Reconciler;
  private readonly outbox: Outbox<Outgoing>;
  private readonly statusTimer: Timer;
  private readonly audience = new Audience();
  private readonly register: Register;
  private isDeployNew = false;
  private unsent: Set<Watch> | undefined;

  constructor(
    settings: AlertSettings,
    private readonly host: GuardHost,
    private readonly registry: Registry,
    private readonly stateFile: StateFile<StoredAlerts>,
    private readonly clock: Clock,
  ) {
    this.upstream = new Upstream(registry, host.nodeId);
    this.machine = new AlertMachine(new Rules(settings), clock, {
      alert: (message, watch) => this.tell(message, watch),
      changed: () => this.changed(),
      moved: (watch) => registry.alertValueChanged(this.register.statusOf(watch)),
      warning: (text) => host.warning(text),
    });
    this.statusTimer = new Timer(clock, () => host.changed());
    this.testAlarm = new TestAlarm(clock, (message, watch) => this.tell(message, watch));
    this.register = new Register(host.nodeId, this.machine, this.testAlarm);
    this.reconciler = new Reconciler(this.machine, this.upstream, registry);
    this.outbox = new Outbox(clock, {
      save: () => this.save(),
      deliver: ({ message, alertId, onlyTo }) => host.send({ ...message, alertId }, onlyTo),
      restMs: () => (this.isHub ? REST_MS : 0),
    });
    this.loading = stateFile.load().then((loaded) => {
      if (loaded) {
        const { rules } = this.machine;
        rules.restoreUnits(loaded.value.units, loaded.value.formerUnits);
        this.audience.digests = loaded.value.routes;
        this.machine.restore(restore(loaded.value, rules, clock.now(), loaded.isHandedOver));
        this.register.renew();
      }
      this.isReady = true;
      this.changed();
    });
  }

  observe(observations: readonly Observation[]): Problem | undefined {
    const { upstream } = this;
    const current = observations.filter((news) => !upstream.contradicts(news));
    return this.machine.observe(current, (ref) => (upstream.status(ref) ? 'fed' : 'heard'));
  }

  /** Calls back once every message so far has been sent. */
  whenSent(callback: () => void): void {
    this.outbox.whenSent(callback);
  }

  /** Returns how many were dropped. One that its source still finds faulty is raised again, unless `atSource`. */
  forget(matches: (watch: Watch) => boolean, atSource: (isListed: boolean, isMissing: boolean) => boolean): number {
    const watches = [...this.machine.watches].filter(matches);
    for (const watch of watches) {
      const { id = '', isSimulated } = watch.ref;
      for (const { source } of this.upstream.wiredSources()) {
        const probe = source.probe(id);
        const isGone = probe?.ref.isSimulated === isSimulated && probe.state !== 'ok';
        if (isGone && atSource(source.lists(id), probe.state === 'missing')) source.forget(id);
      }
      this.machine.drop(watch);
    }
    return watches.length;
  }

  alerts(): AlertStatus[] {
    return this.register.all();
  }

  alert(alertId: string): AlertStatus | undefined {
    const watch = this.register.watchWith(alertId);
    return watch && this.register.statusOf(watch);
  }

  noteShown(alertId: string, displayId: string, placement: Placement): void {
    this.register.watchWith(alertId)?.shownOn.set(displayId, placement);
    this.outbox.saveBy(this.soon);
  }

  interestIn(ref: ProbeRef): 'ignores' | 'open' | 'expects' {
    const { rules, watches } = this.machine;
    if (watches.ofProbe(ref).length > 0 || rules.rowFor(ref)) return 'expects';
    return rules.ignores(ref) && !noSensorSourceId(ref) ? 'ignores' : 'open';
  }

  deployed(): void {
    this.isDeployNew = true;
    this.machine.watches.noteDeploy();
  }

  reconcile(): void {
    if (!this.isReady || this.unsent || !this.upstream.isReady) return;
    this.reconciler.run(this.clock.now());
    if (this.isDeployNew) this.afterDeploy();
    this.register.renew();
    for (const text of this.upstream.duplicateNameWarnings()) this.host.warning(text);
  }

  async close(): Promise<void> {
    await this.loading;
    this.machine.schedule.stop();
    this.testAlarm.stop();
    this.statusTimer.clear();
    this.unsent = new Set(this.outbox.close().map(({ watch }) => watch));
    await this.save();
  }

  private afterDeploy(): void {
    const { host, machine, audience, clock } = this;
    this.isDeployNew = false;
    this.reconciler.awaitListed();
    const routes = [...this.registry.pathsFrom(host.nodeId)].filter(([id]) => host.isDisplay(id));
    const onlyTo = audience.review(routes, machine.watches);
    for (const watch of onlyTo.length > 0 ? machine.watches : []) {
      if (watch.state === 'ok') continue;
      const change = { previous: watch.state, isRetold: true };
      this.tell(alertMessage(watch, change, machine.rules.for(watch.ref), clock.now()), watch, onlyTo);
    }
    this.changed();
  }

  private tell(message: AlertMessage, watch: Watch, onlyTo?: readonly string[]): void {
    const alertId = this.register.enter(watch);
    this.registry.noteSent(alertId);
    if (!noSensorSourceId(watch.ref)) this.outbox.add({ message, watch, alertId, onlyTo });
    else this.outbox.add({ message: { ...message, sensor: undefined }, watch, alertId, onlyTo });
    this.registry.changed();
  }

  private changed(): void {
    this.statusTimer.setBy(this.soon);
    this.outbox.saveBy(this.soon);
    this.registry.changed();
  }

  /** For what no message waits for. A hub's changes are gathered, which spares the processor and the SD card. */
  private get soon(): number {
    return this.clock.now() + (this.isHub ? GATHER_MS : 0);
  }

  private get isHub(): boolean {
    return this.machine.watches.size > MANY_WATCHES;
  }

  private save(): Promise<void> {
    const { watches, rules } = this.machine;
    const now = this.clock.now();
    this.outbox.saveBy(now + checkpointAfterMs(watches, rules, now));
    return this.stateFile.save((): Record<keyof StoredAlerts, unknown> => {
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
