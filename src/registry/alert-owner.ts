// An alert node owns the facts about its alerts. Displays, the sidebar and MQTT ask it.
import type { AlertMessage, AlertState } from '../common/messages';
import type { ProbeRef } from '../common/probe-ref';

/** The line and topic that a flow gave an alert on its way to a display. Null leaves that to the display. */
export interface Placement {
  readonly line: number | null;
  readonly topic: string | null;
}

/** What an alert is about. For `thermostat` and `settings`, `ref` stands for a node: its topic is that node's name. */
export type AlertSubject = 'probe' | 'thermostat' | 'settings';

/** How an alert node watches one probe, or one series of numbers. */
export interface Watch {
  /** As the readings arrive: a flow may have changed their topic or unit. */
  readonly ref: ProbeRef;
  /** The limits that apply now, in `ref.unit`. Null is no limit. */
  readonly high: number | null;
  readonly low: number | null;
  /** The sides whose limit `msg.limits` has set. One that is null here was lifted by a message, and not by an edit. */
  readonly limitsByMessage: readonly ('high' | 'low')[];
  /** The date at which its snooze ends. Null where it is not snoozed. */
  readonly snoozedUntil: number | null;
}

export interface AlertStatus {
  /** `msg.alertId`. */
  readonly alertId: string;
  readonly ref: ProbeRef;
  readonly subject: AlertSubject;
  /** A snooze does not change it: `high` and `low` mean beyond the limit for longer than the delay. */
  readonly state: AlertState;
  /** The state in its last message. It differs from `state` only through a snooze. */
  readonly toldState: AlertState;
  /** The date at which the condition behind `state` began, as in `msg.alert.since`. */
  readonly since: number;
  /** What it will be once its delay is over. */
  readonly pending: AlertState | null;
  /** In `ref.unit`. */
  readonly value: number | null;
  /** The limit that a `high` or `low` alert is beyond, in `ref.unit`. Otherwise null. */
  readonly limit: number | null;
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
  /** The limit that it finds the probe beyond, and whether that has outlasted the delay. */
  breachOf(ref: ProbeRef): { readonly side: 'high' | 'low'; readonly isRaised: boolean } | undefined;
  /** Every probe and series that it watches now. A probe that no wired source reads any more is not among them. */
  watched(): Watch[];
  /** The node ids of the running thermostats whose faults it raises. */
  thermostatIds(): string[];
  /** The settings that it can't understand and runs without, each as its error's message. */
  readonly settingErrors: readonly string[];
}

/** `msg.alertId`. It stays the same where a flow changes the topic on the way to the display. */
export function alertIdOf(nodeId: string, { topic, id, isSimulated }: ProbeRef): string {
  return `${nodeId}\n${topic}${id === undefined ? '' : `\n${id}`}${isSimulated ? '\nsimulated' : ''}`;
}

export function ownerIdOf(alertId: string): string | undefined {
  return alertId.includes('\n') ? alertId.slice(0, alertId.indexOf('\n')) : undefined;
}
