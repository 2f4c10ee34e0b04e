// What the admin route of the thermostat node answers.
import type { Unit } from '../common/messages';

/**
 * `resting`: cooling is called for, and the compressor's rest is not over. `waiting`: there is no reading yet.
 * `disabled`: a message has switched it off. `fault`: it has no reading that it can trust.
 */
export type ThermostatState = 'heating' | 'cooling' | 'idle' | 'resting' | 'waiting' | 'disabled' | 'fault';

export interface LiveThermostat {
  nodeId: string;
  name: string;
  /** The name of the probe that it follows. */
  probe: string | null;
  /** Null unless it is fresh. The value and the target are in `unit`. */
  value: number | null;
  target: number | null;
  unit: Unit | null;
  isTargetFromMessage: boolean;
  /** The outputs. With a simulated probe both are false, and `state` says what it would do. */
  heater: boolean;
  cooler: boolean;
  simulated: boolean;
  state: ThermostatState;
  /** What it is doing or waiting for, as a sentence. */
  text: string;
}
