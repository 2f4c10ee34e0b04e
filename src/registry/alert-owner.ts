// An alert node owns the facts about its alerts. Displays, the sidebar and MQTT ask it.
import type { AlertMessage, AlertState } from '../common/messages';
import type { ProbeRef } from '../common/probe-ref';

/** The line and topic that a flow gave an alert on its way to a display. Null leaves that to the display. */
export interface Placement {
  readonly line: number | null;
  readonly topic: string | null;
}

export interface AlertStatus {
  /** `msg.alertId`. */
  readonly alertId: string;
  readonly ref: ProbeRef;
  readonly state: AlertState;
  /** The state in its last message. It differs from `state` only through a snooze. */
  readonly toldState: AlertState;
  /** The date at which the condition behind `state` began, as in `msg.alert.since`. */
  readonly since: number;
  /** What it will be once its delay is over. */
  readonly pending: AlertState | null;
  /** In `ref.unit`. */
  readonly value: number | null;
  /** The date at which its snooze ends. Null where it is not snoozed. */
  readonly snoozedUntil: number | null;
  /** The node is about to send a message for it: one waits for a save, or it was restored and will be said again. */
  readonly isSending: boolean;
  readonly isTest: boolean;
  /** By display node: which of them its messages have reached. */
  readonly shownOn: Map<string, Placement>;
  /** What the node would say of it now. */
  message(): AlertMessage;
}

export interface AlertOwner {
  /** False while it loads what is stored. */
  readonly isReady: boolean;
  /** Everything that it tracks, also what is `ok`. */
  alerts(): AlertStatus[];
  alert(alertId: string): AlertStatus | undefined;
  /** An alert's message has reached a display. */
  noteShown(alertId: string, displayId: string, placement: Placement): void;
  /** Whether it watches this probe of a source that is wired to it. */
  watches(ref: ProbeRef): boolean;
}

/** `msg.alertId`. It stays the same where a flow changes the topic on the way to the display. */
export function alertIdOf(nodeId: string, { topic, id, isSimulated }: ProbeRef): string {
  return `${nodeId}\n${topic}${id === undefined ? '' : `\n${id}`}${isSimulated ? '\nsimulated' : ''}`;
}

export function ownerIdOf(alertId: string): string | undefined {
  return alertId.includes('\n') ? alertId.slice(0, alertId.indexOf('\n')) : undefined;
}
