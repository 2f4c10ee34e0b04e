import type { Temperature } from './sample';

const MEMORY_MS = 5 * 60 * 1000;
const TOLERANCE_CELSIUS = 2;

/** Tells a true 85 °C from the value that a sensor holds after losing power. Some clones send the same bytes for both. */
export class PowerOnCheck {
  private isGenuine = false;
  private lastCertain: { readonly celsius: number; readonly at: number } | undefined;

  /** Takes in a temperature that was believed. */
  learn({ celsius, looksGenuine, looksLikePowerOn }: Temperature, now: number): void {
    if (looksGenuine) this.isGenuine = true;
    if (!looksLikePowerOn) this.lastCertain = { celsius, at: now };
  }

  hasLostPower({ celsius, looksLikePowerOn }: Temperature, now: number): boolean {
    if (!looksLikePowerOn) return false;
    const last = this.lastCertain;
    if (this.isGenuine || !last) return true;
    return now - last.at > MEMORY_MS || Math.abs(last.celsius - celsius) > TOLERANCE_CELSIUS;
  }
}
