/** Whatever the time between two readings: to doubt a true change costs only one conversion. */
const LARGEST_STEP_CELSIUS = 5;

const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= LARGEST_STEP_CELSIUS;

/**
 * Whether a temperature follows from the last one that was `believed`, or from the `doubted` one just before it.
 * Noise can spoil a conversion and leave a good checksum, but hardly the same way twice.
 */
export function isPlausible(celsius: number, believed: number | undefined, doubted: number | undefined): boolean {
  if (believed === undefined || isNear(celsius, believed)) return true;
  if (doubted === undefined) return false;
  // A thermocouple in a flame never gives two values that are near, but each is further on than the last.
  const keepsGoing = !isNear(doubted, believed) && celsius > doubted === doubted > believed;
  return isNear(celsius, doubted) || keepsGoing;
}
