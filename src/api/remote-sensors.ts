// What the admin routes of the MQTT nodes answer.
import type { LiveSensor, LiveSensorNode } from './sensors';

export interface LiveRemoteSensor extends LiveSensor {
  simulated: boolean;
  /** In seconds: set, announced, learnt or assumed. */
  interval: number;
}

export interface LiveRemoteNode extends LiveSensorNode {
  sensors: LiveRemoteSensor[];
}
