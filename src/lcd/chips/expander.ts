import { sleep, type Clock } from '../../common/clock';
import type { I2cConnection } from '../bus/port';
import { byteUs, SLOW_INSTRUCTION_MS, type Chip, type Power } from '../driver/chip';
import { setUp, type Instruction } from '../driver/instructions';
import type { Color } from '../frame';
import type { DisplaySettings } from '../settings';
import { PinStates } from './pin-states';

/**
 * A chip whose pins drive the HD44780's own, four bits at a time. Only the expander is ever read: where RW is
 * grounded, asking the controller would write to it.
 */
export abstract class Expander implements Chip {
  /** What the pins hold. */
  protected port = 0;
  protected abstract readonly bytesPerState: number;

  constructor(
    protected readonly connection: I2cConnection,
    protected readonly settings: DisplaySettings,
    protected readonly clock: Clock,
  ) {}

  abstract check(isThorough: boolean): Promise<Power>;

  /** Leaves `port` known, E low, and the controller past its power-up. */
  protected abstract takePins(light: Color): Promise<void>;

  protected abstract write(states: number[]): Promise<void>;

  /** Nibbles 3, 3, 3, 2 lead to the four-bit mode from any state, also from halfway through a byte. */
  async reset(light: Color): Promise<void> {
    await this.takePins(light);
    // The last thing that the controller took, from noise or from a write that was cut, may still be running.
    await sleep(this.clock, SLOW_INSTRUCTION_MS);
    await this.put(this.states(light).resetNibbles([3]));
    await sleep(this.clock, SLOW_INSTRUCTION_MS);
    await this.put(this.states(light).resetNibbles([3, 3, 2]).instructions(setUp(this.settings.geometry, 4)));
    await sleep(this.clock, SLOW_INSTRUCTION_MS);
  }

  send(instructions: readonly Instruction[], light: Color): Promise<void> {
    const states = this.states(light);
    return this.put(instructions.length > 0 ? states.instructions(instructions) : states.rest());
  }

  protected states(light: Color): PinStates {
    return new PinStates(this.settings.pins, this.bytesPerState * byteUs(this.connection), light, this.port);
  }

  protected async put(states: PinStates): Promise<void> {
    await this.write(states.take());
    this.port = states.port;
  }
}
