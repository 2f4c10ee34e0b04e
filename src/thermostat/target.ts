// Which targets a thermostat refuses: those beyond its own limits, and those that its probe can't measure.
import { round } from '../common/numbers';
import { unitSymbol, type Unit } from '../common/messages';
import type { Degrees } from '../common/quantities';
import { inUnit } from '../common/units';
import type { ThermostatSettings } from './settings';

/** In °C, from the data sheets. */
const PROBE_RANGE = [-55, 125] as const;
const THERMOCOUPLE_RANGE = [-270, 1800] as const;

export const spell = ({ amount, unit }: Degrees): string => `${round(amount, 2)} ${unitSymbol(unit)}`.trim();

/** A number whose unit is not yet known may be in °C or in °F. */
export function canMeasure({ amount, unit }: Degrees, isThermocouple: boolean): boolean {
  const [lowest, highest] = isThermocouple ? THERMOCOUPLE_RANGE : PROBE_RANGE;
  const units: Unit[] = unit ? [unit] : ['C', 'F'];
  return units.map((each) => inUnit(amount, each, 'C')).some((celsius) => celsius >= lowest && celsius <= highest);
}

/**
 * Such as "above the highest target, 30 °C". Undefined for a target within the limits.
 * `readingsUnit` is the unit of every number that was typed without one.
 */
export function beyondLimits(
  target: Degrees,
  { minTarget, maxTarget }: Pick<ThermostatSettings, 'minTarget' | 'maxTarget'>,
  readingsUnit: Unit | undefined,
): string | undefined {
  const excessOver = ({ amount, unit = readingsUnit }: Degrees): number =>
    inUnit(target.amount, target.unit ?? readingsUnit, unit) - amount;
  const spelled = ({ amount, unit = readingsUnit }: Degrees): string => spell({ amount, unit });
  if (maxTarget && excessOver(maxTarget) > 0) return `above the highest target, ${spelled(maxTarget)}`;
  if (minTarget && excessOver(minTarget) < 0) return `below the lowest target, ${spelled(minTarget)}`;
  return undefined;
}
