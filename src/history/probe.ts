// The history holds what a probe measured. Each node sees that through its own correction and in its own unit.
import type { Unit } from '../common/messages';
import { probeKey } from '../common/probe-ref';
import { differenceInUnit, inUnit } from '../common/units';

/** In Celsius: the true temperature is `measured * gain + shift`. */
export type LinearCorrection = readonly [gain: number, shift: number];

export const NO_CORRECTION: LinearCorrection = [1, 0];

/** A probe as one node shows it. */
export interface ShownProbe {
  readonly id: string;
  readonly simulated: boolean;
  readonly name: string;
  readonly unit: Unit;
  readonly decimals?: number;
  readonly correction?: LinearCorrection;
  /** Text that changes whenever the probe's two-point calibration does. */
  readonly calibration?: string;
}

export const keyOf = ({ id, simulated }: Pick<ShownProbe, 'id' | 'simulated'>): string =>
  probeKey({ id, topic: '', isSimulated: simulated });

/** Undoes a correction. It keeps one decimal more than is shown, so that a value comes back unchanged in any unit. */
export function measuredBy([gain, shift]: LinearCorrection, celsius: number): number {
  return Math.round(((celsius - shift) / gain) * 1e5) / 1e5 + 0;
}

export const MAX_DECIMALS = 4;

/** From a true temperature in Celsius to the number that the node would send. */
export function shownBy({ unit, decimals = Infinity }: ShownProbe): (celsius: number) => number {
  const [zero, perDegree] = [inUnit(0, 'C', unit), differenceInUnit(1, 'C', unit)];
  const scale = 10 ** Math.min(decimals, MAX_DECIMALS);
  return (celsius) => {
    const value = celsius * perDegree + zero;
    // As `round` does, halves away from zero, but fast enough for a week of values in one go.
    return (Math.sign(value) * Math.round(Math.abs(value) * scale + 1e-6)) / scale + 0;
  };
}
