// Inputs that take a time. They show its unit.
import { toNumber } from '../common/numbers';
import { meaningsOfTime } from '../common/quantities';
import { enterText } from './dom';

/** These are stored in flows and read by `toSeconds`, so they are the same in every language. */
const UNITS = [
  [86400, 'days'],
  [3600, 'h'],
  [60, 'min'],
] as const;

/** In the largest unit that gives a whole number: 1800 is "30 min", and 86400 "24 h". */
export function spellSeconds(seconds: number): string {
  if (seconds === 0) return '0';
  const [size, unit] = UNITS.find(([size]) => seconds % size === 0 && !(size === 86400 && seconds === size)) ?? [
    1,
    's',
  ];
  return `${seconds / size} ${unit}`;
}

/** A bare number of seconds gets its unit. Anything else, and a number that has two meanings, stays as it is. */
export function withTimeUnit(raw: unknown): unknown {
  const seconds = toNumber(raw);
  const isPlain = seconds !== undefined && seconds >= 0 && !meaningsOfTime(raw) && !meaningsOfTime(`${seconds}`);
  return isPlain ? spellSeconds(seconds) : raw;
}

/** Makes `input` add the unit to a bare number when it loses the focus, so that "10" is not mistaken for minutes. */
export function addTimeUnitOnLeaving(input: HTMLInputElement): void {
  input.addEventListener('change', () => enterText(input, String(withTimeUnit(input.value))));
}
