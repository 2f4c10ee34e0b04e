import { Alarm, type Cancel, type Clock } from '../common/clock';
import { addRecent } from '../common/recent';
import type { AlarmOwner, AlarmStatus } from './alarms';
import { routesFrom, type NodeLookup, type Route } from './routes';
import type { Source } from './source';

/** A burst of changes is looked at together. */
const SHORTEST_PAUSE_MS = 100;
/** With a hub's thousand probes, followers take turns with the rest of the runtime. */
const LONGEST_TURN_MS = 1;
/** And they leave it most of the time: a pause of so many times what their last round took. */
const PAUSE_PER_WORK = 100;
const LONGEST_PAUSE_MS = 1000;
const MOST_TOLD_IDS = 5000;
const NO_ROUTES: ReadonlyMap<string, Route> = new Map();

export interface Follower {
  /** Work out again, from what the owners say now, whatever depends on them. */
  reconcile(): void;
  /** Called before the `reconcile` that follows a deploy, also one that left this node running. */
  deployed?(): void;
  /** A raised alarm has a new value. */
  alarmMoved?(alarm: AlarmStatus): void;
}

/** Who owns which facts, and whose messages reach whom. It holds no fact about a probe or an alarm itself. */
export class Directory {
  readonly sources = new Map<string, Source>();
  readonly alarmOwners = new Map<string, AlarmOwner>();
  /** Grows when an owner comes or goes, or the routes change. */
  revision = 0;
  private readonly toldIds = new Set<string>();
  private readonly followers = new Set<Follower>();
  private routes = new Map<string, Map<string, Route>>();
  private readonly alarm: Alarm;
  private readonly resumer: Alarm;
  /** Those that have yet to look at the latest changes. */
  private readonly behind = new Set<Follower>();
  private reconciledAt = -Infinity;
  private workedMs = 0;
  private isDeploying = true;

  constructor(
    private readonly clock: Clock,
    private readonly onError: (error: unknown) => void,
  ) {
    this.alarm = new Alarm(clock, () => this.reconcile(LONGEST_TURN_MS));
    this.resumer = new Alarm(clock, () => this.goOn(LONGEST_TURN_MS));
  }

  /** Each of these three returns the way to leave. */
  enterSource = (nodeId: string, source: Source): Cancel => this.enter(this.sources, nodeId, source);

  enterAlarmOwner = (nodeId: string, owner: AlarmOwner): Cancel => this.enter(this.alarmOwners, nodeId, owner);

  follow(follower: Follower): Cancel {
    this.followers.add(follower);
    return () => {
      this.followers.delete(follower);
      this.behind.delete(follower);
      if (this.followers.size === 0) this.alarm.clear();
    };
  }

  noteTold(alertId: string): void {
    addRecent(this.toldIds, alertId, MOST_TOLD_IDS);
  }

  /** Any other alert is of another machine, where the same example may run under the same node ids. */
  wasToldHere(alertId: string): boolean {
    return this.toldIds.has(alertId);
  }

  /** From a source or an alert node, by the node that each leads to. */
  routesFrom(nodeId: string): ReadonlyMap<string, Route> {
    return this.routes.get(nodeId) ?? NO_ROUTES;
  }

  /** Until the deploy is over, a node that is absent may only be restarting. */
  deploying(): void {
    this.isDeploying = true;
  }

  deployed(lookUp: NodeLookup): void {
    const starts = [...this.sources.keys(), ...this.alarmOwners.keys()];
    this.routes = new Map(starts.map((id) => [id, routesFrom(id, lookUp)]));
    this.revision++;
    this.isDeploying = false;
    for (const follower of this.followers) this.apart(() => follower.deployed?.());
    this.reconcile(Infinity);
  }

  changed(notBefore = this.clock.now()): void {
    const pauseMs = Math.min(Math.max(PAUSE_PER_WORK * this.workedMs, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS);
    if (this.followers.size > 0) this.alarm.setBy(Math.max(notBefore, this.reconciledAt + pauseMs));
  }

  alarmMoved(alarm: AlarmStatus): void {
    for (const follower of this.followers) this.apart(() => follower.alarmMoved?.(alarm));
  }

  private enter<T>(owners: Map<string, T>, nodeId: string, owner: T): Cancel {
    owners.set(nodeId, owner);
    this.revision++;
    return () => {
      if (owners.get(nodeId) === owner) owners.delete(nodeId);
      this.revision++;
    };
  }

  private reconcile(longestMs: number): void {
    this.reconciledAt = this.clock.now();
    this.workedMs = 0;
    for (const follower of this.followers) this.behind.add(follower);
    this.goOn(longestMs);
  }

  /** Whoever has waited longest comes first, so that a slow follower can't keep the others from their turn. */
  private goOn(longestMs: number): void {
    const until = this.clock.now() + longestMs;
    for (const follower of this.behind) {
      if (this.isDeploying) return;
      if (this.clock.now() > until) return this.resumer.setBy(this.clock.now() + LONGEST_TURN_MS);
      this.behind.delete(follower);
      const startedAt = this.clock.now();
      this.apart(() => follower.reconcile());
      // A deploy's round says little of the next.
      if (longestMs < Infinity) this.workedMs += this.clock.now() - startedAt;
    }
  }

  /** One follower's throw must not keep the news from the rest. */
  private apart(tell: () => void): void {
    try {
      tell();
    } catch (error) {
      this.onError(error);
    }
  }
}
