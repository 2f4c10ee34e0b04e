import { Alarm, type Cancel, type Clock } from '../common/clock';
import type { AlarmOwner, AlarmStatus } from './alarms';
import { routesFrom, type NodeLookup, type Route } from './routes';
import type { Source } from './source';

/** A burst of changes is looked at together. */
const SHORTEST_PAUSE_MS = 100;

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
  private readonly everEntered = new Set<string>();
  private readonly followers = new Set<Follower>();
  private routes = new Map<string, Map<string, Route>>();
  private readonly alarm: Alarm;
  private reconciledAt = -Infinity;
  private isDeploying = true;

  constructor(
    private readonly clock: Clock,
    private readonly onError: (error: unknown) => void,
  ) {
    this.alarm = new Alarm(clock, () => this.reconcile());
  }

  /** Each of these three returns the way to leave. */
  enterSource = (nodeId: string, source: Source): Cancel => this.enter(this.sources, nodeId, source);

  enterAlarmOwner = (nodeId: string, owner: AlarmOwner): Cancel => this.enter(this.alarmOwners, nodeId, owner);

  follow(follower: Follower): Cancel {
    this.followers.add(follower);
    return () => {
      this.followers.delete(follower);
      if (this.followers.size === 0) this.alarm.clear();
    };
  }

  /** Whether that node runs here, or has run here. Any other is of another machine. */
  knows(nodeId: string): boolean {
    return this.everEntered.has(nodeId);
  }

  /** From a source or an alert node, by the node that each leads to. */
  routesFrom(nodeId: string): ReadonlyMap<string, Route> {
    return this.routes.get(nodeId) ?? new Map();
  }

  /** Until the deploy is over, a node that is absent may only be restarting. */
  deploying(): void {
    this.isDeploying = true;
  }

  deployed(lookUp: NodeLookup): void {
    const starts = [...this.sources.keys(), ...this.alarmOwners.keys()];
    this.routes = new Map(starts.map((id) => [id, routesFrom(id, lookUp)]));
    this.isDeploying = false;
    this.tell((follower) => follower.deployed?.());
    this.reconcile();
  }

  changed(notBefore = this.clock.now()): void {
    if (this.followers.size > 0) this.alarm.setBy(Math.max(notBefore, this.reconciledAt + SHORTEST_PAUSE_MS));
  }

  alarmMoved(alarm: AlarmStatus): void {
    this.tell((follower) => follower.alarmMoved?.(alarm));
  }

  private enter<T>(owners: Map<string, T>, nodeId: string, owner: T): Cancel {
    owners.set(nodeId, owner);
    this.everEntered.add(nodeId);
    return () => owners.get(nodeId) === owner && owners.delete(nodeId);
  }

  private reconcile(): void {
    if (this.isDeploying) return;
    this.reconciledAt = this.clock.now();
    this.tell((follower) => follower.reconcile());
  }

  /** One follower's throw must not keep the news from the rest. */
  private tell(news: (follower: Follower) => void): void {
    for (const follower of this.followers) {
      try {
        news(follower);
      } catch (error) {
        this.onError(error);
      }
    }
  }
}
