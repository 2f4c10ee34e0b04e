export const SIMULATED_FAULTS = ['no-response', 'missing', 'shorted', 'power-on', 'undervoltage'] as const;
export type SimulatedFault = (typeof SIMULATED_FAULTS)[number];

export const SIMULATED_RANGE = { min: -55, max: 125 };

/** What a person has set a simulated sensor to. Null leaves it drifting, or healthy. */
export interface Rehearsal {
  readonly celsius: number | null;
  readonly fault: SimulatedFault | null;
}

/** The sensors that are simulated where none is listed. */
export const MADE_UP_IDS = ['28-51a000000001', '28-51b000000002'];
