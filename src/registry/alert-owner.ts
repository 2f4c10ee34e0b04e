// An alert node owns the facts about its alarms. Displays, the sidebar and MQTT ask it.
import type { AlertState } from '../common/messages';
import type { ProbeRef } from '../common/probe-ref';

/** Where a flow has put an alarm on a display, if not where and as the display would by itself. */
export interface Placement {
  readonly line: number | null;
  readonly topic: string | null;
}

export interface AlertStatus {
  /** `msg.alertId`. */
  readonly alertId: string;
  readonly ref: ProbeRef;
  readonly state: AlertState;
  /** What it will be once its delay is over. */
  readonly pending: AlertState | null;
  /** In the subject's unit. */
  readonly value: number | null;
  readonly isTest: boolean;
  /** By display node: which of them its messages have reached. */
  readonly shownOn: Map<string, Placement>;
}

export interface AlertOwner {
  /** False while it loads what is stored. */
  readonly isReady: boolean;
  /** Everything that it watches, also what is `ok`. */
  alerts(): AlertStatus[];
  alert(alertId: string): AlertStatus | undefined;
  /** An alarm's message has reached a display. */
  noteShown(alertId: string, displayId: string, placement: Placement): void;
  /** `ignores`: it never raises this probe. `expects`: it has heard it, or lists it. */
  interestIn(ref: ProbeRef): 'ignores' | 'open' | 'expects';
}

/** It stays the same where a flow changes the topic on the way to the display. */
export function alertIdOf(nodeId: string, { topic, id, isSimulated }: ProbeRef): string {
  return `${nodeId}\n${topic}${id === undefined ? '' : `\n${id}`}${isSimulated ? '\nsimulated' : ''}`;
}

export function ownerIdOf(alertId: string): string | undefined {
  return alertId.includes('\n') ? alertId.slice(0, alertId.indexOf('\n')) : undefined;
}
