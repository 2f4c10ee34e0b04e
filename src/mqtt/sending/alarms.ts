import { ALERT_STATES } from '../../common/messages';
import { isRecord } from '../../common/problem';
import { bounded, probeKey, subjectOf } from '../../common/subject';
import { ownerIdOf, type AlarmOwner, type AlarmStatus } from '../../standing/alarms';
import type { Directory } from '../../standing/directory';
import { MOST_ENTRIES } from './roll';

export type KnownAlarm = Pick<AlarmStatus, 'subject' | 'state' | 'isTest'>;

/** The alarms of the alert nodes that are wired to one node, and those that come from elsewhere as messages only. */
export class WiredAlarms {
  private readonly foreign = new Map<string, KnownAlarm>();

  constructor(
    private readonly directory: Directory,
    private readonly nodeId: string,
  ) {}

  get isReady(): boolean {
    return this.owners().every(({ isReady }) => isReady);
  }

  /** False for a message that is no alert. */
  take(message: Record<string, unknown>): boolean {
    const { alert, alertId } = message;
    const state = isRecord(alert) && ALERT_STATES.find((each) => each === alert.state);
    if (!state) return false;
    const subject = subjectOf(message);
    const id = typeof alertId === 'string' ? alertId : probeKey(subject);
    const { directory } = this;
    const isWired = directory.wasToldHere(id) && directory.routesFrom(ownerIdOf(id) ?? '').has(this.nodeId);
    if (!isWired && (this.foreign.size < MOST_ENTRIES || this.foreign.has(bounded(id))))
      this.foreign.set(bounded(id), { subject, state, isTest: alert.test === true });
    return true;
  }

  /** Undefined where nothing judges the probes, so that nobody can say that they are well. */
  all(): KnownAlarm[] | undefined {
    const owners = this.owners();
    if (owners.length === 0 && this.foreign.size === 0) return undefined;
    return [...owners.flatMap((owner) => owner.alarms()), ...this.foreign.values()];
  }

  private owners(): AlarmOwner[] {
    const { directory, nodeId } = this;
    return [...directory.alarmOwners].flatMap(([id, owner]) => (directory.routesFrom(id).has(nodeId) ? owner : []));
  }
}
