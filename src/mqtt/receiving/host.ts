// What the parts of a receiver need of their node.
import type { Doubt } from '../../api/mqtt';
import type { HealthMessage, ReadingMessage } from '../../common/messages';

export interface ReceiverHost {
  reading(message: ReadingMessage): void;
  /** At each change of a probe's state. */
  health(message: HealthMessage): void;
  /** The list of probes has changed. */
  changed(forgottenId?: string): void;
  /** A value has been put on the "also heard" list. */
  leftOut(id: string, reason: Doubt): void;
  /** A probe's value keeps changing, and is marked as retained every time. */
  allRetained(): void;
  /** Whether a ds18b20-to-mqtt node of this Node-RED publishes under this name. */
  isOwnName(piName: string): boolean;
}
