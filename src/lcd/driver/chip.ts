import type { Clock } from '../../common/clock';
import type { I2cConnection } from '../bus/port';
import type { Color } from '../frame';
import type { DisplaySettings } from '../settings';
import type { Instruction } from './instructions';

// The data sheet asks for 40 ms.
export const POWER_UP_MS = 50;
// Clear and Return Home on a slow controller. A stray nibble may complete either.
export const SLOW_INSTRUCTION_MS = 7;
// Nine clock pulses a byte.
export const byteUs = ({ clockHz }: I2cConnection): number => 9e6 / clockHz;

/** Whether a module has kept its power since it was reset. */
export type Power = 'kept' | 'lost' | 'unknown';

/** One module's way from the bus to its HD44780. After a rejection its state is unknown: make a new one. */
export interface Chip {
  /**
   * Changes nothing on the module. A thorough check rejects where it doesn't answer; the quick one before a frame
   * may leave that to the frame.
   */
  check(isThorough: boolean): Promise<Power>;
  /** Brings the controller from any state to its modes, with no flicker. Call `check` first. */
  reset(light: Color): Promise<void>;
  /** There may be no instructions, where only the light changes. */
  send(instructions: readonly Instruction[], light: Color): Promise<void>;
}

export type ChipClass = new (connection: I2cConnection, settings: DisplaySettings, clock: Clock) => Chip;
