import type { Unit } from './messages';
import { denoise } from './numbers';

const SCALES: Record<Unit, { perDegree: number; zero: number }> = {
  C: { perDegree: 1, zero: 0 },
  F: { perDegree: 1.8, zero: 32 },
  K: { perDegree: 1, zero: 273.15 },
};

/** The temperature in `unit` and in Celsius, both with an offset that is given in `unit`. */
export function convert(measured: number, unit: Unit, offset: number): { value: number; celsius: number } {
  const { perDegree, zero } = SCALES[unit];
  return { value: denoise(measured * perDegree + zero + offset), celsius: denoise(measured + offset / perDegree) };
}

export const UNITS = Object.keys(SCALES) as Unit[];

/** Where either unit is unknown, the number stays as it is. */
export function inUnit(value: number, from: Unit | undefined, to: Unit | undefined): number {
  if (!from || !to || from === to) return value;
  return convert((value - SCALES[from].zero) / SCALES[from].perDegree, to, 0).value;
}

/** As `inUnit`, for a difference of temperatures. */
export function differenceInUnit(difference: number, from: Unit | undefined, to: Unit | undefined): number {
  return from && to && from !== to ? denoise((difference * SCALES[to].perDegree) / SCALES[from].perDegree) : difference;
}

/**
 * The unit that `value` is really in, where a flow may have converted it and left the label. Undefined where it
 * fits no unit and is nearer to another than to the label. A value that was only smoothed keeps its label.
 */
export function provenUnit(value: number, celsius: number, label: Unit): Unit | undefined {
  const errorIn = (unit: Unit): number => Math.abs(value - celsius * SCALES[unit].perDegree - SCALES[unit].zero);
  const rounding = Number.isInteger(value) ? 0.501 : 0.051;
  if (errorIn(label) <= rounding) return label;
  const nearest = UNITS.reduce((best, unit) => (errorIn(unit) < errorIn(best) ? unit : best), label);
  return nearest === label || errorIn(nearest) <= rounding ? nearest : undefined;
}
