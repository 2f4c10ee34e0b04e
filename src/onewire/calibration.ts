// Two-point calibration. The editor checks and previews points with this too, so it imports nothing of Node's.
import { round, toNumber } from '../common/numbers';

/** What the probe said and what was true, in °C. */
export type CalibrationPoint = readonly [measured: number, actual: number];
export type Calibration = readonly [CalibrationPoint, CalibrationPoint];

/** Closer than this, one step of the probe tilts the line by more than the error that it is to correct. */
const MIN_SPAN_CELSIUS = 5;
const MAX_ERROR_CELSIUS = 10;
/** A thermocouple's error grows with the temperature. */
const MAX_ERROR_SHARE = 0.05;
const MAX_TILT = 0.2;
const DECIMALS = 4;

function readPoint(raw: unknown): CalibrationPoint | undefined {
  if (!Array.isArray(raw) || raw.length !== 2) return undefined;
  const [measured, actual] = raw.map(toNumber);
  return measured === undefined || actual === undefined ? undefined : [measured, actual];
}

/** Two pairs of numbers, whether or not they make sense; undefined for anything else. */
export function readCalibration(raw: unknown): Calibration | undefined {
  if (!Array.isArray(raw) || raw.length !== 2) return undefined;
  const [first, second] = raw.map(readPoint);
  return first && second && [first, second];
}

const slopeOf = ([[measured1, actual1], [measured2, actual2]]: Calibration): number =>
  (actual2 - actual1) / (measured2 - measured1);

/** Why these points can't be right, in sentences for the person who took them; undefined if they can. */
export function calibrationFlaw(points: Calibration): string | undefined {
  for (const [measured, actual] of points) {
    if (Math.abs(measured - actual) <= Math.max(MAX_ERROR_CELSIUS, MAX_ERROR_SHARE * actual)) continue;
    return (
      `A working sensor does not read ${measured} °C at a true ${actual} °C. ` +
      'Check that both are in °C, and let the reading settle before you take it.'
    );
  }
  const [[, actual1], [, actual2]] = points;
  if (Math.abs(actual2 - actual1) < MIN_SPAN_CELSIUS) {
    return `The two points must be at least ${MIN_SPAN_CELSIUS} °C apart. To correct at one temperature, use the offset.`;
  }
  if (Math.abs(slopeOf(points) - 1) <= MAX_TILT) return undefined;
  return (
    `The two points would change every temperature difference by more than ${MAX_TILT * 100} %. ` +
    'Take them again, further apart, and let each reading settle.'
  );
}

/** The true temperature is `measured * gain + shift`. */
export function lineOf(points: Calibration | undefined): [gain: number, shift: number] {
  if (!points) return [1, 0];
  const [[measured, actual]] = points;
  return [slopeOf(points), actual - measured * slopeOf(points)];
}

/** The true temperature for a measured one, on the straight line through both points. */
export function calibrate(celsius: number, points: Calibration | undefined): number {
  if (!points) return celsius;
  const [[measured, actual]] = points;
  return round(actual + (celsius - measured) * slopeOf(points), DECIMALS);
}
