// What the admin routes of the alert node answer. Dates are in milliseconds since 1970.
import type { AlertState, Unit } from '../common/messages';
import type { AlertSubject } from '../registry/alert-owner';

/** The limits that apply to one probe, in its `unit`. Null is no limit. */
export interface LiveLimits {
  high: number | null;
  low: number | null;
  /** Which of the two `msg.limits` has set. */
  limitsByMessage: ('high' | 'low')[];
}

export interface LiveAlarm extends LiveLimits {
  alertId: string;
  topic: string;
  sensorId: string | null;
  simulated: boolean;
  /** With `thermostat` and `settings` it is about a node, whose name is the `topic`. */
  subject: AlertSubject;
  state: AlertState;
  /** Its words, while it is raised. */
  text: string | null;
  /** What it will be once its delay is over. */
  pending: AlertState | null;
  value: number | null;
  unit: Unit | null;
  test: boolean;
  canForget: boolean;
  /** The date at which the condition behind `state` began. */
  since: number;
  snoozedUntil: number | null;
}

/**
 * A probe is watched where plain wires bring its readings (`direct`), a row lists it, or a reading of it has arrived
 * since the path was edited (`heard`). It is `ignored` by a node that watches only listed probes.
 */
export type WatchReason = 'direct' | 'listed' | 'heard' | 'ignored' | 'not-reached';

/** A probe of a source that is wired to the alert node. It has no limits where it is not watched. */
export interface LiveAlertProbe extends LiveLimits {
  sensorId: string;
  name: string;
  simulated: boolean;
  watched: boolean;
  reason: WatchReason;
  value: number | null;
  unit: Unit | null;
  snoozedUntil: number | null;
}

/** A node that output 1 leads to. Where the path is not `direct`, nodes on the way may drop an alarm. */
export interface LiveReceiver {
  nodeId: string;
  direct: boolean;
}

export interface LiveAlertNode {
  nodeId: string;
  name: string;
  /** Everything that it tracks, also what is `ok`. */
  alarms: LiveAlarm[];
  probes: LiveAlertProbe[];
  displays: LiveReceiver[];
  phones: LiveReceiver[];
  /** The ids of the thermostats whose faults it raises. */
  thermostats: string[];
  /** Spelled as in the dialog. A `sensor` of null is all of them. */
  limitsByMessage: { sensor: string | null; high?: string; low?: string }[];
  /** The end of a snooze for all probes. */
  snoozedUntil: number | null;
  /** The date on the Pi, which may differ from the browser's. */
  now: number;
}

export interface StartedTest {
  /** The test alarm's `msg.alert.since`. */
  since: number;
}
