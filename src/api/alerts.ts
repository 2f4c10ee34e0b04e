// What the admin routes of the alert node answer.
import type { AlertState, Unit } from '../common/messages';

export interface LiveAlarm {
  alertId: string;
  topic: string;
  sensorId: string | null;
  simulated: boolean;
  state: AlertState;
  /** What it will be once its delay is over. */
  pending: AlertState | null;
  /** The value and the limits are in `unit`. */
  value: number | null;
  unit: Unit | null;
  high: number | null;
  low: number | null;
  test: boolean;
  canForget: boolean;
}

export interface LiveAlertNode {
  nodeId: string;
  name: string;
  /** Everything that it watches, also what is `ok`. */
  alarms: LiveAlarm[];
}
