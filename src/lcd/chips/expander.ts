// Drives an HD44780 through its own pins, four bits at a time, for any chip that can set those pins.
// An instruction becomes a series of pin states. The time that each state takes is the only delay between them.
import { sleep, type Clock } from '../../common/clock';
import type { Color } from '../frame';
import type { DisplaySettings } from '../settings';
import type { Pins } from '../wiring';
import { SLOW_INSTRUCTION_MS, type Chip, type Power } from './chip';
import { DATA, setUp, type Instruction } from './instructions';

// A slow controller (190 kHz) needs 58 µs for a character; the rest is margin.
const INSTRUCTION_US = 80;
const RESET_NIBBLE_US = 150;
// E high, then E low. The controller takes a nibble as E falls, so these two count towards the wait before it.
const STATES_PER_STROBE = 2;

export const maskOf = (pins: readonly number[]): number => pins.reduce((mask, pin) => mask | (1 << pin), 0);

/** Only the expander is ever read, never the controller: where RW is grounded, asking it would write to it. */
export abstract class Expander<Connection> implements Chip {
  /** The state that the pins hold now, a bit for each. */
  protected levels = 0;
  /** The least time for which the pins hold each state of a write. */
  protected abstract readonly stateUs: number;

  constructor(
    protected readonly connection: Connection,
    protected readonly settings: DisplaySettings,
    protected readonly clock: Clock,
  ) {}

  abstract check(isThorough: boolean): Promise<Power>;

  /** The first step of a reset. Afterwards `levels` must be right, E low, and the controller past its power-up. */
  protected abstract preparePins(light: Color): Promise<void>;

  /** Puts these states on the pins, one after another. */
  protected abstract write(states: number[]): Promise<void>;

  /** Nibbles 3, 3, 3, 2 lead to the four-bit mode from any state, also from halfway through a byte. */
  async reset(light: Color): Promise<void> {
    await this.preparePins(light);
    // The last thing that the controller took, from noise or from a write that was cut, may still be running.
    await sleep(this.clock, SLOW_INSTRUCTION_MS);
    await this.put(this.sequence(light).resetNibbles([3]));
    await sleep(this.clock, SLOW_INSTRUCTION_MS);
    await this.put(this.sequence(light).resetNibbles([3, 3, 2]).instructions(setUp(this.settings.geometry, 4)));
    await sleep(this.clock, SLOW_INSTRUCTION_MS);
  }

  send(instructions: readonly Instruction[], light: Color): Promise<void> {
    const sequence = this.sequence(light);
    return this.put(instructions.length > 0 ? sequence.instructions(instructions) : sequence.rest());
  }

  protected sequence(light: Color): PinSequence {
    return new PinSequence(this.settings.pins, this.stateUs, light, this.levels);
  }

  protected async put(sequence: PinSequence): Promise<void> {
    await this.write(sequence.states);
    this.levels = sequence.levels;
  }
}

/** Builds the pin states of one write. `levels` begins as what the pins hold now, and follows each added state. */
class PinSequence {
  readonly states: number[] = [];
  private readonly lightMask: number;
  private readonly lightLevels: number;

  constructor(
    private readonly pins: Pins,
    private readonly stateUs: number,
    light: Color,
    public levels: number,
  ) {
    const lightPins = [pins.backlight ?? []].flat();
    this.lightMask = maskOf(lightPins);
    this.lightLevels = maskOf(lightPins.filter((_, index) => Boolean(light[index]) !== pins.backlightActiveLow));
  }

  /** Sets the backlight and lowers E. No other line of the controller may move as E falls. */
  rest(): this {
    return this.add((this.levels & ~(1 << this.pins.e) & ~this.lightMask) | this.lightLevels);
  }

  /** Lone nibbles, as the controller takes them before it is in its four-bit mode. */
  resetNibbles(nibbles: readonly number[]): this {
    for (const nibble of nibbles) this.strobe(nibble, false).wait(RESET_NIBBLE_US);
    return this;
  }

  instructions(instructions: readonly Instruction[]): this {
    for (const each of instructions) {
      const isData = (each & DATA) !== 0;
      this.strobe((each >> 4) & 15, isData)
        .strobe(each & 15, isData)
        .wait(INSTRUCTION_US);
    }
    return this;
  }

  private strobe(nibble: number, isData: boolean): this {
    const { rs, rw, e, data } = this.pins;
    const modeMask = (1 << rs) | (rw === null ? 0 : 1 << rw);
    const state = data.reduce(
      (levels, pin, bit) => levels | (((nibble >> bit) & 1) << pin),
      this.lightLevels | (Number(isData) << rs),
    );
    // RS and RW must settle before E rises; the data lines need only be there when it falls.
    if ((state ^ this.levels) & modeMask) this.add(state);
    return this.add(state | (1 << e)).add(state);
  }

  /** Repeats the last state, so that at least `microseconds` pass before the controller takes the next nibble. */
  private wait(microseconds: number): this {
    for (let count = STATES_PER_STROBE; count * this.stateUs < microseconds; count++) this.add(this.levels);
    return this;
  }

  private add(state: number): this {
    this.levels = state;
    this.states.push(state);
    return this;
  }
}
