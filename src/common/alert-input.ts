// What a received alert message says. It may come from another machine or through other nodes, so nothing is assumed.
import { oneOf } from './fields';
import { ALERT_STATES, type AlertState } from './messages';
import { toNumber } from './numbers';
import { boundedSentence, probeRefOf, type ProbeRef } from './probe-ref';
import { isRecord } from './problem';

export interface ReceivedAlert {
  /** Empty where the message has none. */
  readonly alertId: string;
  readonly ref: ProbeRef;
  readonly state: AlertState;
  readonly value: number | null;
  readonly since: number | null;
  readonly isReminder: boolean;
  readonly isRetold: boolean;
  readonly isTest: boolean;
  /** An `ok` that is no all-clear, as the limit was removed or lifted. */
  readonly isLimitRemoved: boolean;
  /** False for a thermostat's fault, and for a setting that an alert node can't understand. */
  readonly isAboutProbe: boolean;
}

const alertState = oneOf(ALERT_STATES);

/** Undefined for a message that is no alert. */
export function receivedAlertIn(message: Record<string, unknown>): ReceivedAlert | undefined {
  const { alert } = message;
  const state = isRecord(alert) && alertState.read(alert.state);
  if (!state) return undefined;
  return {
    alertId: boundedSentence(message.alertId),
    ref: probeRefOf(message),
    state,
    value: toNumber(alert.value) ?? null,
    since: toNumber(alert.since) ?? null,
    isReminder: alert.reminder === true,
    isRetold: alert.retold === true,
    isTest: alert.test === true,
    isLimitRemoved: alert.limitRemoved === true,
    isAboutProbe: alert.subject === undefined,
  };
}
