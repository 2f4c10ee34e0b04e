// The two numbers that a DS18B20 sends in place of a temperature. They also reach us through other people's devices.

/** What the chip holds from power-up until its first conversion. */
export const POWER_ON_CELSIUS = 85;
/** What it holds after a conversion that had too little power. */
export const FAILED_CONVERSION_CELSIUS = 127.9375;

/** A change larger than this is doubted, whatever the time between two readings. */
export const MAX_STEP_CELSIUS = 5;

/** Devices print 127.9375 as 127.94 or 127.9. */
const ROUNDING_CELSIUS = 0.05;

/**
 * The fault that a number stands for, if any. `lastCelsius` is the probe's last accepted reading. Its age doesn't
 * matter: a probe without power goes on sending 85, and that must not turn into a reading by lasting.
 */
export function signalFault(celsius: number, lastCelsius: number | undefined): 'power-on' | 'undervoltage' | undefined {
  if (Math.abs(celsius - FAILED_CONVERSION_CELSIUS) < ROUNDING_CELSIUS) return 'undervoltage';
  const wasFar = lastCelsius !== undefined && Math.abs(lastCelsius - POWER_ON_CELSIUS) > MAX_STEP_CELSIUS;
  return celsius === POWER_ON_CELSIUS && wasFar ? 'power-on' : undefined;
}
