// An alert node owns the facts about its alarms. Displays, the sidebar and MQTT ask it.
import type { AlertState } from '../common/messages';
import type { Subject } from '../common/subject';

/** Where a flow has put an alarm on a display, if not where and as the display would by itself. */
export interface Placement {
  readonly line: number | null;
  readonly topic: string | null;
}

export interface AlarmStatus {
  /** `msg.alertId`. */
  readonly alertId: string;
  readonly subject: Subject;
  readonly state: AlertState;
  /** What it will be once its delay is over. */
  readonly pending: AlertState | null;
  /** In the subject's unit. */
  readonly value: number | null;
  readonly isTest: boolean;
  /** By display node: which of them its messages have reached. */
  readonly shownOn: Map<string, Placement>;
}

export interface AlarmOwner {
  /** False while it loads what is stored. */
  readonly isReady: boolean;
  /** Everything that it watches, also what is `ok`. */
  alarms(): AlarmStatus[];
  alarm(alertId: string): AlarmStatus | undefined;
  /** An alarm's message has reached a display. */
  noteShown(alertId: string, displayId: string, placement: Placement): void;
  /** `ignores`: it never raises this probe. `expects`: it has heard it, or lists it. */
  interestIn(subject: Subject): 'ignores' | 'open' | 'expects';
}

/** It stays the same where a flow changes the topic on the way to the display. */
export function alertIdOf(nodeId: string, { topic, id, isSimulated }: Subject): string {
  return `${nodeId}\n${topic}${id === undefined ? '' : `\n${id}`}${isSimulated ? '\nsimulated' : ''}`;
}

export function ownerIdOf(alertId: string): string | undefined {
  return alertId.includes('\n') ? alertId.slice(0, alertId.indexOf('\n')) : undefined;
}
