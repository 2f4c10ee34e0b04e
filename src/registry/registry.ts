// The process's sources and alert nodes, the paths between nodes, and the subscribers that read them after a change.
import { Timer, type Cancel, type Clock } from '../common/clock';
import { addRecent } from '../common/recent';
import type { AlertOwner, AlertStatus } from './alert-owner';
import { NameBook } from './name-book';
import { pathsFrom, type NodeLookup, type Path } from './paths';
import type { Source } from './source';
import type { ThermostatOwner } from './thermostat-owner';

/** Subscribers are called at most this often, so a burst of changes is handled together. */
const MIN_PAUSE_MS = 100;
const MAX_REMEMBERED = 5000;
const NO_PATHS: ReadonlyMap<string, Path> = new Map();

/** What a deploy is about to stop, as Node-RED says it. */
export interface DeployScope {
  readonly type?: string;
  readonly diff?: Partial<Record<'changed' | 'removed' | 'linked' | 'rewired' | 'flowChanged', readonly string[]>>;
}

export interface Deploy {
  /** A node type or a module is missing. Nothing has started, so an enabled node may not be running. */
  readonly hasFailed: boolean;
}

/** Something whose state depends on sources, alert nodes or the flows. */
export interface Subscriber {
  /** Work that state out again, from what they say now. */
  reconcile?(): void;
  /** A deploy begins, or Node-RED stops. Every node still runs, so a last message can get out. */
  deploying?(scope: DeployScope): void;
  /** A deploy is over, also one that left this node running. A `reconcile` follows. */
  deployed?(deploy: Deploy): void;
  /** A raised alert has a new temperature. That is too frequent for a whole `reconcile`. */
  alertValueChanged?(alert: AlertStatus): void;
}

/** Finds the node that owns a probe or an alert. The facts about them stay with that node. */
export class Registry {
  readonly sources = new Map<string, Source>();
  readonly alertOwners = new Map<string, AlertOwner>();
  readonly thermostats = new Map<string, ThermostatOwner>();
  readonly names = new NameBook(() => this.changed());
  /** Grows when a source or an alert node comes or goes, or the paths change, so that callers can cache. */
  revision = 0;
  /** Grows with each call of `changed`, so that callers can cache what the sources say. */
  changeCount = 0;
  /** While this is true, the paths are still those from before the deploy. */
  isDeploying = true;
  private readonly sentAlertIds = new Set<string>();
  private readonly seenSinceDeploy = new Set<string>();
  private readonly simulatedIds = new Set<string>();
  private readonly newIds = new Map<string, string>();
  private readonly subscribers = new Set<Subscriber>();
  private paths = new Map<string, Map<string, Path>>();
  private readonly timer: Timer;
  private reconciledAt = -Infinity;

  constructor(
    private readonly clock: Clock,
    private readonly onError: (error: unknown) => void,
  ) {
    this.timer = new Timer(clock, () => this.reconcile());
  }

  /** `subscribe` and the `add` methods each return a function that undoes the call. */
  addSource = (nodeId: string, source: Source): Cancel => this.add(this.sources, nodeId, source);

  addAlertOwner = (nodeId: string, owner: AlertOwner): Cancel => this.add(this.alertOwners, nodeId, owner);

  addThermostat = (nodeId: string, owner: ThermostatOwner): Cancel => this.add(this.thermostats, nodeId, owner);

  subscribe(subscriber: Subscriber): Cancel {
    this.subscribers.add(subscriber);
    return () => {
      this.subscribers.delete(subscriber);
      if (!this.hasReconcilers) this.timer.clear();
    };
  }

  /** A deploy has given a node a new id, as by a conversion to a subflow, and its stored state has followed it. */
  noteNewId(formerId: string, nodeId: string): void {
    for (const [each, id] of this.newIds) if (id === formerId) this.newIds.set(each, nodeId);
    this.newIds.set(formerId, nodeId);
    this.newIds.delete(nodeId);
  }

  /** The id under which the node that had this id runs now. Known only for changes since Node-RED started. */
  presentId(nodeId: string): string {
    return this.newIds.get(nodeId) ?? nodeId;
  }

  noteSent(alertId: string): void {
    addRecent(this.sentAlertIds, alertId, MAX_REMEMBERED);
  }

  /** False for an alert from another machine, where the same example may run under the same node ids. */
  wasSentHere(alertId: string): boolean {
    return this.sentAlertIds.has(alertId);
  }

  /** For a warning that several nodes could give, and only one should. */
  isFirstSinceDeploy(key: string): boolean {
    const isFirst = !this.seenSinceDeploy.has(key);
    addRecent(this.seenSinceDeploy, key, MAX_REMEMBERED);
    return isFirst;
  }

  /** The paths from a source or an alert node, by the id of the node that each leads to. */
  pathsFrom(nodeId: string): ReadonlyMap<string, Path> {
    return this.paths.get(nodeId) ?? NO_PATHS;
  }

  /** Subscribers don't reconcile until the deploy is over: a node that is absent may only be restarting. */
  deploying(scope: DeployScope = {}): void {
    if (!this.isDeploying) this.reviewNames();
    this.isDeploying = true;
    for (const { ref } of [...this.sources.values()].flatMap((source) => source.probes())) {
      if (ref.isSimulated && ref.id) addRecent(this.simulatedIds, ref.id, MAX_REMEMBERED);
    }
    this.notify((subscriber) => subscriber.deploying?.(scope));
  }

  /** Whether a source here simulated this probe before a deploy, and none does now. */
  hasStoppedSimulating(id: string): boolean {
    return this.simulatedIds.has(id) && ![...this.sources.values()].some((source) => source.probe(id)?.ref.isSimulated);
  }

  deployed(lookUp: NodeLookup, deploy: Deploy = { hasFailed: false }): void {
    this.paths = new Map();
    for (const id of this.sources.keys()) this.paths.set(id, pathsFrom(id, lookUp));
    // Alerts leave only by an alert node's first output.
    for (const id of this.alertOwners.keys()) this.paths.set(id, pathsFrom(id, lookUp, 1));
    this.revision++;
    this.isDeploying = false;
    this.seenSinceDeploy.clear();
    this.notify((subscriber) => subscriber.deployed?.(deploy));
    this.reconcile();
  }

  /** Has every subscriber reconcile soon. */
  changed(notBefore = this.clock.now()): void {
    this.changeCount++;
    if (this.hasReconcilers) this.timer.setBy(Math.max(notBefore, this.reconciledAt + MIN_PAUSE_MS));
  }

  /** For a subscriber that waits: where `deadline` has not passed yet, every subscriber reconciles again then. */
  hasPassed(deadline: number): boolean {
    if (this.clock.now() >= deadline) return true;
    this.changed(deadline);
    return false;
  }

  alertValueChanged(alert: AlertStatus): void {
    this.notify((subscriber) => subscriber.alertValueChanged?.(alert));
  }

  /** A subscriber that only hears of deploys may never leave, and must not keep the timer in use. */
  private get hasReconcilers(): boolean {
    for (const subscriber of this.subscribers) if (subscriber.reconcile) return true;
    return false;
  }

  private add<T>(owners: Map<string, T>, nodeId: string, owner: T): Cancel {
    owners.set(nodeId, owner);
    this.revision++;
    return () => {
      // A node that is slow to close must not remove the one that has restarted under its id.
      if (owners.get(nodeId) === owner) owners.delete(nodeId);
      this.revision++;
    };
  }

  private reconcile(): void {
    this.reconciledAt = this.clock.now();
    if (this.isDeploying) return;
    this.reviewNames();
    this.notify((subscriber) => subscriber.reconcile?.());
  }

  private reviewNames(): void {
    try {
      const sources = [...this.sources.values()];
      if (this.names.isReady && sources.every(({ isReady }) => isReady))
        this.names.review(sources.flatMap((source) => source.probes()));
    } catch (error) {
      this.onError(error);
    }
  }

  /** A subscriber that throws must not keep the others from being called. */
  private notify(call: (subscriber: Subscriber) => void): void {
    for (const subscriber of [...this.subscribers]) {
      try {
        if (this.subscribers.has(subscriber)) call(subscriber);
      } catch (error) {
        this.onError(error);
      }
    }
  }
}
