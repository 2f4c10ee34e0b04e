// What every display chip must do, and what the chips share. `./index.ts` says how to add one.
import type { I2cConnection } from '../bus/port';
import type { Color } from '../frame';
import type { Instruction } from './instructions';

/** The wait after the controller gets power. The data sheet asks for 40 ms. */
export const POWER_UP_MS = 50;
/** The time that a slow controller needs for Clear or Return Home. A stray nibble may complete either instruction. */
export const SLOW_INSTRUCTION_MS = 7;

/** Whether a module has kept its power since it was reset. */
export type Power = 'kept' | 'lost' | 'unknown';

/** Carries instructions to one module's HD44780 controller. After a rejection its state is unknown: make a new one. */
export interface Chip {
  /**
   * Looks for a power cut, and changes nothing on the module. A thorough check rejects where the module doesn't
   * answer. The quick check before a frame may leave it to the frame's own write to notice that.
   */
  check(isThorough: boolean): Promise<Power>;
  /** Brings the controller from any state into the modes that we use, with no flicker. Call `check` first. */
  reset(light: Color): Promise<void>;
  /** There may be no instructions, where only the light changes. */
  send(instructions: readonly Instruction[], light: Color): Promise<void>;
}

/** How long a byte takes on the bus: eight clock pulses and one to acknowledge it. */
export const byteUs = ({ clockHz }: I2cConnection): number => 9e6 / clockHz;

/** Cuts a list into parts of at most `maxLength`, which may be Infinity. */
export function split<Item>(items: readonly Item[], maxLength: number): Item[][] {
  const size = Math.min(Math.floor(maxLength), items.length);
  const parts: Item[][] = [];
  for (let start = 0; start < items.length; start += size) parts.push(items.slice(start, start + size));
  return parts;
}
