import { ALERT_STATES } from '../../common/messages';
import { bounded, probeKey, probeRefOf } from '../../common/probe-ref';
import { isRecord } from '../../common/problem';
import { ownerIdOf, type AlertOwner, type AlertStatus } from '../../registry/alert-owner';
import type { Registry } from '../../registry/registry';
import { MAX_ENTRIES } from './roll';

export type KnownAlarm = Pick<AlertStatus, 'ref' | 'state' | 'isTest'>;

/** The alarms of the alert nodes that are wired to one node, and those that come from elsewhere as messages only. */
export class WiredAlarms {
  private readonly foreign = new Map<string, KnownAlarm>();

  constructor(
    private readonly registry: Registry,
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
    const ref = probeRefOf(message);
    const id = typeof alertId === 'string' ? alertId : probeKey(ref);
    const { registry } = this;
    const isWired = registry.wasSentHere(id) && registry.pathsFrom(ownerIdOf(id) ?? '').has(this.nodeId);
    if (!isWired && (this.foreign.size < MAX_ENTRIES || this.foreign.has(bounded(id))))
      this.foreign.set(bounded(id), { ref, state, isTest: alert.test === true });
    return true;
  }

  /** Undefined where nothing judges the probes, so that nobody can say that they are well. */
  all(): KnownAlarm[] | undefined {
    const owners = this.owners();
    if (owners.length === 0 && this.foreign.size === 0) return undefined;
    return [...owners.flatMap((owner) => owner.alerts()), ...this.foreign.values()];
  }

  private owners(): AlertOwner[] {
    const { registry, nodeId } = this;
    return [...registry.alertOwners].flatMap(([id, owner]) => (registry.pathsFrom(id).has(nodeId) ? owner : []));
  }
}
