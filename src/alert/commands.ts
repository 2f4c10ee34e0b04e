// The options by which a message controls an alert node: `msg.reset`, `msg.snooze` and `msg.limits`.
import { duration, fieldProblem, fromJsonText, isBlank, optional, trueOrFalse, type Kind } from '../common/fields';
import { isRecord, quote } from '../common/problem';
import { SIDES, type LimitPair } from './rules';
import { degreesOrNone } from './settings';

const MAX_SNOOZE_SECONDS = 7 * 86_400;

const upToAWeek = duration('up to 7 days, or 0 to end the snooze', (n) => n >= 0 && n <= MAX_SNOOZE_SECONDS);

/** A dashboard's switch sends `false` when it is turned off. */
export const snoozeSeconds: Kind<number> = { ...upToAWeek, read: (raw) => (raw === false ? 0 : upToAWeek.read(raw)) };

export const resetOption = optional('msg.reset', trueOrFalse);
export const snoozeOption = optional('msg.snooze', snoozeSeconds);

/** Parses `msg.limits`. A side that it leaves out has no key, and a blank side has the value undefined. */
export function parseLimitsOption(raw: unknown): LimitPair | undefined {
  if (isBlank(raw)) return undefined;
  const given = fromJsonText(raw);
  const sides = isRecord(given) ? SIDES.filter((side) => given[side] !== undefined) : [];
  if (!isRecord(given) || sides.length === 0)
    throw fieldProblem(
      'msg.limits',
      `takes high, low or both, such as {"high": -15}. It is ${quote(raw)}, with neither.`,
    );
  return Object.fromEntries(
    sides.map((side) => [side, optional(`msg.limits.${side}`, degreesOrNone).parse(given[side])]),
  );
}
