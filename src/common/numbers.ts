// Reads numbers as people type them, and rounds them as people do.
const DECIMAL = /^[+-]?(\d+([.,]\d*)?|[.,]\d+)(e[+-]?\d+)?$/i;
const MAX_NUMBER = 64;

/** A finite number, or text that spells one, with a decimal point or comma. */
export function toNumber(value: unknown): number | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : undefined;
  if (typeof value !== 'string') return undefined;
  const text = value.trim();
  if (text.length > MAX_NUMBER) return undefined;
  // Word processors and web pages turn a minus into one of these.
  const plain = text.replace(/^[−–]/, '-');
  return DECIMAL.test(plain) ? toNumber(Number(plain.replace(',', '.'))) : undefined;
}

/** Rounds as people do: halves away from zero, by the decimal digits, and never to minus zero. */
export function round(value: number, decimals: number): number {
  const scale = 10 ** decimals;
  const scaled = Math.abs(value) * scale;
  if (scaled >= 1e15) return value;
  return (Math.sign(value) * Math.round(Number(scaled.toPrecision(15)))) / scale + 0;
}

/**
 * The decimals to write `value` with: `usual`, or fewer where it was rounded to fewer. "22.00" would claim that 21.5
 * was measured as 22. A value that a flow has changed since, as by averaging, keeps the usual ones.
 */
export function decimalsToShow(value: number, usual: number, roundedTo: unknown): number {
  const isFewer = typeof roundedTo === 'number' && Number.isInteger(roundedTo) && roundedTo >= 0 && roundedTo < usual;
  return isFewer && round(value, roundedTo) === value ? roundedTo : usual;
}

/** Drops the binary noise that sums such as 0.1 + 0.2 leave. */
export function denoise(value: number): number {
  return round(value, 9);
}
