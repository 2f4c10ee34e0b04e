import type { FaultState } from '../../common/messages';

export interface Temperature {
  readonly state: 'ok';
  readonly celsius: number;
  readonly model: string;
  /** Bits, or null for a model that has no such setting. */
  readonly resolution: number | null;
  /** These are also the bytes of a sensor that has just lost power, so they need a second opinion. */
  readonly looksLikePowerOn?: boolean;
  /** Byte 6 follows the temperature as on a genuine chip, whose true 85 °C never looks like power-on. */
  readonly looksGenuine?: boolean;
}

export interface Fault {
  readonly state: FaultState;
  readonly detail?: string;
}

/** What one read of a sensor gave. */
export type Sample = Temperature | Fault;

export const MAX_CONVERSION_MS = 750;

/** How long the data sheet gives a conversion. */
export function conversionMs({ model, resolution }: Temperature): number {
  if (model === 'MAX31850') return 100;
  return MAX_CONVERSION_MS / 2 ** Math.max(0, 12 - (resolution ?? 12));
}
