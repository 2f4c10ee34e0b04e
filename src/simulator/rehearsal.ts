// What a person can set a simulated probe to, in order to try an alert. The sidebar imports this too.
export const SIMULATED_FAULTS = ['no-response', 'missing', 'shorted', 'power-on', 'undervoltage'] as const;
export type SimulatedFault = (typeof SIMULATED_FAULTS)[number];

export const SIMULATED_RANGE = { min: -55, max: 125 };

/** A null `celsius` leaves the probe drifting, and a null `fault` leaves it healthy. */
export interface Rehearsal {
  readonly celsius: number | null;
  readonly fault: SimulatedFault | null;
}
