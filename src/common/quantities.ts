// Times and temperatures as people type them: "10 min", "1,5 h", "-15 °C".
import type { Unit } from './messages';
import { denoise, toNumber } from './numbers';

const MAX_QUANTITY = 80;

const TIME_UNITS: readonly [RegExp, number][] = [
  [/^(ms|millisec(ond)?s?)$/, 0.001],
  [/^(s|sec(ond)?s?)$/, 1],
  [/^(m|min(ute)?s?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86400],
];

const wordsOf = (raw: unknown): string =>
  typeof raw === 'string' && raw.length <= MAX_QUANTITY ? raw.trim().toLowerCase() : '';

/** A comma or a point before exactly three digits may be a decimal mark, or may group thousands. */
const MAY_BE_THOUSANDS = /^[1-9]\d{0,2}[.,]\d{3}$/;

export function toSeconds(raw: unknown): number | undefined {
  const words = wordsOf(raw);
  const parts = [...words.matchAll(/([\d.,]+)\s*([a-z]+)\.?\s*/g)];
  if (parts.length === 0 || parts.map(([whole]) => whole).join('') !== words) return toNumber(raw);
  const each = parts.map(([, amount = '', word = '']) => {
    const [, factor = NaN] = TIME_UNITS.find(([spelling]) => spelling.test(word)) ?? [];
    return MAY_BE_THOUSANDS.test(amount) ? NaN : (toNumber(amount) ?? NaN) * factor;
  });
  return toNumber(denoise(each.reduce((sum, part) => sum + part)));
}

/** The two meanings of an ambiguous text, each spelt so that it is not ambiguous. The first is the one used. */
export type Meanings = readonly [string, string];

export function meaningsOfTime(raw: unknown): Meanings | undefined {
  const words = wordsOf(raw);
  if (!MAY_BE_THOUSANDS.test(words)) return undefined;
  // A zero is added, as "3.601 s" would be ambiguous too.
  return [`${toNumber(words)} s`.replace(/\.\d{3}/, '$&0'), `${words.replace(/[.,]/, '')} s`];
}

/** A temperature, or a difference of two. With no unit, the readings' unit is meant. */
export interface Degrees {
  readonly amount: number;
  readonly unit?: Unit;
}

const DEGREES = /^(.*?)\s*(?:[°º˚]|deg(?:rees?)?\.?)?\s*(c|celsius|f|fahrenheit|k|kelvin)?$/;

export function toDegrees(raw: unknown): Degrees | undefined {
  const [, number, word] = DEGREES.exec(wordsOf(raw).replace('℃', 'c').replace('℉', 'f')) ?? [];
  const amount = toNumber(raw) ?? toNumber(number?.replace(/^([-−–+])\s+/, '$1'));
  if (amount === undefined) return undefined;
  return word ? { amount, unit: word.charAt(0).toUpperCase() as Unit } : { amount };
}
