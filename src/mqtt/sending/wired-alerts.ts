// The alerts of the alert nodes that are wired to one node, and those that reach it only as messages, as from another Pi.
import { receivedAlertIn } from '../../common/alert-input';
import { bounded, probeKey } from '../../common/probe-ref';
import { ownerIdOf, type AlertOwner, type AlertStatus } from '../../registry/alert-owner';
import type { Registry } from '../../registry/registry';
import { MAX_PUBLISHED } from './published-probes';

export type KnownAlert = Pick<AlertStatus, 'ref' | 'state' | 'isTest'>;

export class WiredAlerts {
  private readonly foreign = new Map<string, KnownAlert>();

  constructor(
    private readonly registry: Registry,
    private readonly nodeId: string,
  ) {}

  get isReady(): boolean {
    return this.owners().every(({ isReady }) => isReady);
  }

  /** False for a message that is no alert. */
  take(message: Record<string, unknown>): boolean {
    const alert = receivedAlertIn(message);
    if (!alert) return false;
    const { ref, state, isTest } = alert;
    const id = alert.alertId || probeKey(ref);
    const { registry } = this;
    const isWired = registry.wasSentHere(id) && registry.pathsFrom(ownerIdOf(id) ?? '').has(this.nodeId);
    if (!isWired && (this.foreign.size < MAX_PUBLISHED || this.foreign.has(bounded(id))))
      this.foreign.set(bounded(id), { ref, state, isTest });
    return true;
  }

  /** Undefined where no alert node watches the probes, so that "ok" must not be published. */
  all(): KnownAlert[] | undefined {
    const owners = this.owners();
    if (owners.length === 0 && this.foreign.size === 0) return undefined;
    return [...owners.flatMap((owner) => owner.alerts()), ...this.foreign.values()];
  }

  private owners(): AlertOwner[] {
    const { registry, nodeId } = this;
    return [...registry.alertOwners].flatMap(([id, owner]) => (registry.pathsFrom(id).has(nodeId) ? owner : []));
  }
}
