// What the admin routes of ds18b20-from-mqtt answer.
import type { LiveRemoteNode } from './sensors';

/** Why a value is not taken for a temperature. */
export type Doubt =
  'other-quantity' | 'set-point' | 'chip' | 'self-report' | 'copy' | 'vehicle' | 'sibling' | 'unknown' | 'not-listed';

/** A value that is not taken for a probe. It becomes one once the user lists its id in the node. */
export interface AlsoHeard {
  id: string;
  /** As the device sent it, in no known unit. */
  value: number;
  reason: Doubt;
}

export interface LiveReceiver extends LiveRemoteNode {
  alsoHeard: AlsoHeard[];
}
