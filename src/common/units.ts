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
