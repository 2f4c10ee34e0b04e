// A thermostat owns the facts about its own fault. Alert nodes ask it, and raise that fault with no wire between them.
import type { ProbeRef } from '../common/probe-ref';

export interface ThermostatFault {
  /** What is wrong and what to do, in whole sentences. It follows the thermostat's name in the alarm. */
  readonly text: string;
  /** Set where the cause may be a fault or the silence of this probe, which an alert node then raises in its place. */
  readonly probe?: ProbeRef;
}

/** Call `registry.changed()` when `fault` comes, goes or changes its cause, and when `isStarting` changes. */
export interface ThermostatOwner {
  /** The node's name. Empty where it has none. */
  readonly name: string;
  /** The probe or series that it follows, where it has one. */
  readonly probe: ProbeRef | undefined;
  /** Undefined while it works, and while a message has switched it off. */
  readonly fault: ThermostatFault | undefined;
  /** It is loading, or waits for its first reading. An alarm that stands for it does not end meanwhile. */
  readonly isStarting: boolean;
}
