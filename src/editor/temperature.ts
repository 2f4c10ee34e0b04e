// How the editor writes temperatures and limits.
import { unitSymbol, type Unit } from '../common/messages';
import { decimalsToShow, round } from '../common/numbers';
import type { Degrees } from '../common/quantities';
import { inUnit, UNITS } from '../common/units';

/** With two decimals, unless its sensor node has rounded it to fewer. */
export function numberText(value: number, roundedTo?: number): string {
  const decimals = decimalsToShow(value, 2, roundedTo);
  return round(value, decimals).toFixed(decimals);
}

export const temperatureText = (value: number, unit: Unit | undefined, roundedTo?: number): string =>
  `${numberText(value, roundedTo)} ${unitSymbol(unit)}`.trim();

/**
 * The unit of the numbers that were typed without one. A running node keeps them in the unit for which they were set,
 * though the readings have changed to another. Each pair is a typed temperature, and what the node runs with in `unit`.
 * Undefined where they don't fit, as after an edit.
 */
export function keptUnit(pairs: [Degrees | undefined, number | null][], unit: Unit | null): Unit | undefined {
  const bare = pairs.flatMap(([typed, running]) => (typed && !typed.unit ? { amount: typed.amount, running } : []));
  if (!unit || bare.length === 0) return undefined;
  const fits = (kept: Unit): boolean =>
    bare.every(({ amount, running }) => running !== null && Math.abs(inUnit(amount, kept, unit) - running) < 0.01);
  return [unit, ...UNITS].find(fits);
}

/** A limit was typed by a person, so it gets no trailing zeros. */
export const limitText = (value: number, unit: Unit | undefined): string =>
  `${round(value, 2)} ${unitSymbol(unit)}`.trim();
