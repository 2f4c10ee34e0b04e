// What the admin routes of the sensor node and the from-MQTT node answer.
import type { HealthState, Unit } from '../common/messages';
import type { SurveyedSensor } from '../onewire/survey';
import type { Rehearsal } from '../simulator/rehearsal';

/** What the runtime remembers of replacements. */
export interface AppliedReplacements {
  /** By a probe's id, the id of the one whose place it holds. A replacement that is not here is not deployed yet. */
  predecessors: Record<string, string>;
  /** Replaced probes, which only a node with a row for them reads. */
  retired: string[];
}

export interface FoundSensors extends AppliedReplacements {
  sensors: SurveyedSensor[];
  /** The ids of probes that have given a reading before and are not found now. */
  absent: string[];
  /** By a probe's id, the name that it has or last had, unless another probe has taken that. */
  lastNames: Record<string, string>;
  simulated: boolean;
  /** Why nothing was found. */
  problem: string | null;
  /** The command that permits bulk reading, where that would help. */
  permissionCommand: string | null;
}

export interface LiveSensor {
  id: string;
  name: string;
  unit: Unit;
  state: HealthState | null;
  hint: string;
  value: number | null;
  /** Where the node rounds its readings. */
  decimals?: number;
  celsius: number | null;
  failedReads: number;
  unreliable: boolean;
  /** Seconds between readings, or 0 on demand. For a remote probe: set, announced, learnt or assumed. */
  interval: number;
  /** Oldest first. Null marks a fault. */
  trend: (number | null)[];
  /** Only for a simulated sensor. */
  rehearsal: Rehearsal | null;
}

export interface LiveSensorNode {
  nodeId: string;
  name: string;
  problem: string | null;
  sensors: LiveSensor[];
}

export interface LiveRemoteSensor extends LiveSensor {
  simulated: boolean;
}

export interface LiveRemoteNode extends LiveSensorNode {
  sensors: LiveRemoteSensor[];
}
