// Times and temperatures as people type them: "10 min", "1,5 h", "-15 °C".
import { unitSymbol, type Unit } from './messages';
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

/** In "1h30" the last number is in the next smaller unit. Only two digits are plain: "1h3" may be cut short. */
function withLastUnit(words: string): string {
  const [, word = ''] = /(?<![\d.,])\d+\s*([a-z]+)\s*[0-5]\d$/.exec(words) ?? [];
  const [, factor] = TIME_UNITS.find(([spelling]) => spelling.test(word)) ?? [];
  return factor === 3600 ? `${words} min` : factor === 60 ? `${words} s` : words;
}

export function toSeconds(raw: unknown): number | undefined {
  const words = withLastUnit(wordsOf(raw));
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

/** A zero is added to three decimals, as "3.601" would be ambiguous too. */
const unambiguous = (amount: number | undefined): string => `${amount}`.replace(/\.\d{3}/, '$&0');

export function meaningsOfTime(raw: unknown): Meanings | undefined {
  const words = wordsOf(raw);
  if (!MAY_BE_THOUSANDS.test(words)) return undefined;
  return [`${unambiguous(toNumber(words))} s`, `${words.replace(/[.,]/, '')} s`];
}

/** A temperature, or a difference of two. With no unit, the readings' unit is meant. */
export interface Degrees {
  readonly amount: number;
  readonly unit?: Unit;
}

const DEGREES = /^(.*?)\s*(?:[°º˚]|deg(?:rees?)?\.?)?\s*(c|celsius|f|fahrenheit|k|kelvin)?$/;

const degreeWordsOf = (raw: unknown): string => wordsOf(raw).replace('℃', 'c').replace('℉', 'f');

export function toDegrees(raw: unknown): Degrees | undefined {
  const [, number, word] = DEGREES.exec(degreeWordsOf(raw)) ?? [];
  const amount = toNumber(raw) ?? toNumber(number?.replace(/^([-−–+])\s+/, '$1'));
  if (amount === undefined) return undefined;
  return word ? { amount, unit: word.charAt(0).toUpperCase() as Unit } : { amount };
}

/** No probe measures more than this in any unit, so "18,125" has one meaning. */
const HOTTEST = 3300;

/** A thermocouple can reach "1,000", which also spells 1. */
export function meaningsOfTemperature(raw: unknown): Meanings | undefined {
  const [, number = ''] = DEGREES.exec(degreeWordsOf(raw)) ?? [];
  const [typed, thousands] = [toDegrees(raw), Number(number.replace(/[.,]/, ''))];
  if (!typed || !MAY_BE_THOUSANDS.test(number.replace(/^\+/, '')) || thousands > HOTTEST) return undefined;
  const withUnit = (text: string): string => `${text} ${unitSymbol(typed.unit)}`.trim();
  return [withUnit(unambiguous(typed.amount)), withUnit(`${thousands}`)];
}

/** A distance either way, such as a hysteresis. It may be written "±0.5". */
export const toMargin = (raw: unknown): Degrees | undefined =>
  toDegrees(typeof raw === 'string' ? raw.replace(/^\s*(±|\+\/?[-−–])(?=\s*[\d.,])/, '') : raw);
