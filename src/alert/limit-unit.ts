import { unitSymbol, type Unit } from '../common/messages';
import type { Rules } from './rules';
import type { Watch } from './watch';

/** Celsius and Fahrenheit meet here, so a number near it can't show which it is in. */
const CROSSING = -40;
const NEAR_CROSSING = 2;

export const showsItsUnit = (value: number): boolean => Math.abs(value - CROSSING) >= NEAR_CROSSING;

/**
 * A limit that is typed with no unit is in that of the readings that it first meets, and stays so when they change:
 * a frost limit of 0 must not become 0 °F. Returns a warning when that happens.
 */
export function keepLimitsInTheirUnit(watch: Watch, unit: Unit, rules: Rules): string | undefined {
  const limits = rules.limitsText(watch.ref);
  const before = watch.judged?.limits === limits ? watch.judged.unit : rules.formerUnits.get(limits);
  watch.judged = { limits, unit };
  if (limits === '' || !before || before === unit) return undefined;
  const meant = rules.keepUnit(limits, before, unit);
  if (meant === unit) return undefined;
  return `The readings are now in ${unitSymbol(unit)}, and the limits (${limits}) stay in ${unitSymbol(meant)}, for which they were set. To say which you mean, type the unit after each limit.`;
}
