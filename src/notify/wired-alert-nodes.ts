// The alert nodes whose alarms lead to a notify node.
import type { AlertOwner } from '../registry/alert-owner';
import type { Registry } from '../registry/registry';

/** A difference from what they say counts only once it has lasted, as the message that settles it may be on a wire. */
export const GRACE_MS = 2000;

export interface WiredAlertNode {
  readonly owner: AlertOwner;
  /** No node on the way can drop or change a message. */
  readonly isDirect: boolean;
}

/** By node id. */
export type WiredAlertNodes = ReadonlyMap<string, WiredAlertNode>;

export function alertNodesWiredTo(nodeId: string, registry: Registry): WiredAlertNodes {
  const wired = new Map<string, WiredAlertNode>();
  for (const [ownerId, owner] of registry.alertOwners) {
    const path = registry.pathsFrom(ownerId).get(nodeId);
    if (path) wired.set(ownerId, { owner, isDirect: path.isDirect });
  }
  return wired;
}
