// Which probes' alarms reach this phone, so that it can be told when they no longer do.
import type { Clock } from '../common/clock';
import { probeKey } from '../common/probe-ref';
import type { Registry } from '../registry/registry';
import type { AlertLog } from './alert-log';
import { SIDES, type WatchedProbe } from './stored';
import { thermostatKey, WatchEnds, type WatchEnd } from './watch-ends';
import { alertNodesWiredTo, GRACE_MS, type WiredAlertNodes } from './wired-alert-nodes';
import { unwatchedText } from './wording';

export interface WatchLogHost {
  readonly nodeId: string;
  readonly registry: Registry;
  readonly clock: Clock;
  /** Whether the flows have this node, running or not. */
  isInFlows(nodeId: string): boolean;
}

/** By `probe`. */
type Watched = Map<string, WatchedProbe>;

const isSimulated = ({ probe }: WatchedProbe): boolean => probe.startsWith('simulated');

export class WatchLog {
  private watched: Watched;
  /** By probe whose watch seems to have ended: when that was found, and when it is told unless it is back. */
  private endings = new Map<string, { foundAt: number; dueAt: number }>();
  /** The flows may have been edited since the last comparison. Any other change was made by a message. */
  private isAfterDeploy = true;

  constructor(
    stored: readonly WatchedProbe[],
    private readonly alertLog: AlertLog,
    private readonly host: WatchLogHost,
  ) {
    this.watched = new Map(stored.map((entry) => [entry.probe, entry]));
  }

  get stored(): WatchedProbe[] {
    return [...this.watched.values()];
  }

  get nextDueAt(): number {
    return [...this.endings.values()].reduce((first, { dueAt }) => Math.min(first, dueAt), Infinity);
  }

  deployed(): void {
    this.isAfterDeploy = true;
    // The deploy may have brought another cause, and has restarted the nodes that the wait was for.
    this.endings.clear();
  }

  clear(): void {
    this.watched.clear();
    this.endings.clear();
  }

  /** Returns whether the log has changed. */
  reconcile(): boolean {
    const { nodeId, registry, clock } = this.host;
    const wired = alertNodesWiredTo(nodeId, registry);
    const owners = [registry.names, ...registry.sources.values(), ...[...wired.values()].map(({ owner }) => owner)];
    if (!owners.every(({ isReady }) => isReady)) return false;
    const before = JSON.stringify(this.stored);
    for (const { probe, side } of this.alertLog.takeToldLimits()) delete this.watched.get(probe)?.[side];
    const { present, lifted } = this.presentIn(wired);
    const ends = new WatchEnds(wired, this.host);
    const [earlier, next] = [this.endings, new Map(present)];
    const newcomers = [...present.values()].filter(({ probe }) => !this.watched.has(probe));
    const newNames = new Map(newcomers.map((each) => [`${isSimulated(each)} ${each.title}`, each]));
    const hasRealProbes = [...present.keys()].some((probe) => probe.startsWith('real'));
    this.endings = new Map();
    for (const stored of this.watched.values()) {
      const entry = { ...stored, probe: present.has(stored.probe) ? stored.probe : ends.presentKey(stored) };
      // A probe that takes the place of another has its name, and so has a series that turns out to be a probe.
      const now = present.get(entry.probe) ?? newNames.get(`${isSimulated(entry)} ${entry.title}`);
      // The step from simulated to real probes takes no protection away.
      if (!now && isSimulated(entry) && hasRealProbes && !ends.isRead(entry)) continue;
      const kept = { ...entry, ...now };
      const lost = SIDES.filter((side) => entry[side] && !now?.[side] && !lifted.has(`${side} ${kept.probe}`));
      const foundAt = earlier.get(kept.probe)?.foundAt ?? clock.now();
      const end = now ? ends.ofLimits(kept, lost) : ends.of(entry);
      if (end?.mayBeByMessage && !this.isAfterDeploy && !earlier.has(kept.probe)) continue;
      const dueAt = end ? foundAt + this.waitFor(kept, end) : Infinity;
      if (end && dueAt <= clock.now()) {
        this.alertLog.tellUnwatched(kept, end.sides, unwatchedText(kept, end));
        continue;
      }
      if (end) this.endings.set(kept.probe, { foundAt, dueAt });
      next.set(kept.probe, kept);
    }
    this.watched = next;
    this.isAfterDeploy = false;
    return JSON.stringify(this.stored) !== before;
  }

  /** An alarm beyond the lost limit ends with words that say the same, and the phone should get one message. */
  private waitFor({ probe }: WatchedProbe, { sides, waitMs, readingMs }: WatchEnd): number {
    return Math.max(GRACE_MS, waitMs, sides.some((side) => this.alertLog.willEnd(probe, side)) ? readingMs : 0);
  }

  /** `lifted` has the limits that a message has switched off, as "SIDE PROBE". */
  private presentIn(wired: WiredAlertNodes): { present: Watched; lifted: Set<string> } {
    const present: Watched = new Map();
    const lifted = new Set<string>();
    for (const [by, { owner }] of wired) {
      for (const watch of owner.watched()) {
        const { ref, limitsByMessage } = watch;
        const probe = probeKey(ref);
        const entry = present.get(probe) ?? { probe, title: ref.topic, by };
        for (const side of SIDES) if (watch[side] !== null) entry[side] ??= by;
        for (const side of limitsByMessage) if (watch[side] === null) lifted.add(`${side} ${probe}`);
        present.set(probe, entry);
      }
      for (const id of owner.thermostatIds()) {
        const title = this.host.registry.thermostats.get(id)?.name || 'Thermostat';
        if (!present.has(thermostatKey(id))) present.set(thermostatKey(id), { probe: thermostatKey(id), title, by });
      }
    }
    return { present, lifted };
  }
}
