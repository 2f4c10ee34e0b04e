// What the admin routes of the thermostat node answer.
import type { Unit } from '../common/messages';

export type Output = 'heater' | 'cooler';

/**
 * `resting`: an output is called for, and its rest is not over. `waiting`: there is no reading yet. `disabled`: a
 * message has switched it off. `fault`: it has no reading that it can trust, a bad setting, or a heater that is held off.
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
  /** The output that has had no effect. `text` then says so, whatever the state. */
  noProgress: Output | null;
  /** It has a fault that a reset ends. */
  canReset: boolean;
  /** About wiring that may leave a heater or a cooler on. */
  warnings: string[];
}
