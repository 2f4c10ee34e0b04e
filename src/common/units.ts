// Conversion between °C, °F and K, and finding out which of them a number is in.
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

/** How far, in °C, smoothing may have taken a converted value from the probe's own. */
const MAX_SMOOTHING = 10;

/** Whether `value` is the probe's own temperature in `unit`, at most rounded. */
export function isExactlyIn(unit: Unit, value: number, celsius: number): boolean {
  return Math.abs(value - inUnit(celsius, 'C', unit)) <= (Number.isInteger(value) ? 0.501 : 0.051);
}

/**
 * The unit that `value` is really in, as a flow may convert, round or smooth it and leave `label` as it was.
 * That is the unit in which it is nearest to the probe's `celsius`. Undefined for another unit that fits badly too.
 */
export function provenUnit(value: number, celsius: number, label: Unit): Unit | undefined {
  if (isExactlyIn(label, value, celsius)) return label;
  const errorIn = (unit: Unit): number => Math.abs(value - inUnit(celsius, 'C', unit));
  const nearest = UNITS.reduce((best, unit) => (errorIn(unit) < errorIn(best) ? unit : best), label);
  return nearest === label || errorIn(nearest) <= differenceInUnit(MAX_SMOOTHING, 'C', nearest) ? nearest : undefined;
}
