// From instructions to the states that an expander puts on its pins. The bus's own pace is the delay between them.
import type { Color } from '../frame';
import type { Pins } from '../wiring';
import { DATA, type Instruction } from '../driver/instructions';

// A slow controller (190 kHz) needs 58 µs for a character; the rest is margin.
const INSTRUCTION_US = 80;
const RESET_NIBBLE_US = 150;
const STATES_PER_STROBE = 2;

export const isEnableHigh = (port: number, pins: Pins): boolean => (port & (1 << pins.e)) !== 0;

export const maskOf = (pins: readonly number[]): number => pins.reduce((mask, pin) => mask | (1 << pin), 0);

/** Collects the states of one transfer, beginning from what the pins hold now. Each lasts `stateUs`. */
export class PinStates {
  private readonly states: number[] = [];
  private readonly lightPins: number;
  private readonly light: number;

  constructor(
    private readonly pins: Pins,
    private readonly stateUs: number,
    light: Color,
    public port: number,
  ) {
    const lightPins = [pins.backlight].flat();
    this.lightPins = maskOf(lightPins);
    this.light = maskOf(lightPins.filter((_, index) => Boolean(light[index]) !== pins.backlightActiveLow));
  }

  /** Sets the backlight and lowers E. Nothing else may move as E falls. */
  rest(): this {
    return this.put((this.port & ~(1 << this.pins.e) & ~this.lightPins) | this.light);
  }

  /** Lone nibbles, as the controller takes them before it is in its four-bit mode. */
  resetNibbles(nibbles: readonly number[]): this {
    for (const nibble of nibbles) this.strobe(nibble, false).idle(RESET_NIBBLE_US);
    return this;
  }

  instructions(instructions: readonly Instruction[]): this {
    for (const each of instructions) {
      const isData = (each & DATA) !== 0;
      this.strobe((each >> 4) & 15, isData)
        .strobe(each & 15, isData)
        .idle(INSTRUCTION_US);
    }
    return this;
  }

  /** The states collected since the last call. */
  take(): number[] {
    return this.states.splice(0);
  }

  private strobe(nibble: number, isData: boolean): this {
    const { rs, rw, e, data } = this.pins;
    const modeLines = (1 << rs) | (rw === null ? 0 : 1 << rw);
    const value = data.reduce(
      (port, pin, bit) => port | (((nibble >> bit) & 1) << pin),
      this.light | (Number(isData) << rs),
    );
    // RS and RW must settle before E rises; the data lines need only be there when it falls.
    if ((value ^ this.port) & modeLines) this.put(value);
    return this.put(value | (1 << e)).put(value);
  }

  private idle(microseconds: number): this {
    for (let count = STATES_PER_STROBE; count * this.stateUs < microseconds; count++) this.put(this.port);
    return this;
  }

  private put(value: number): this {
    this.port = value;
    this.states.push(value);
    return this;
  }
}
