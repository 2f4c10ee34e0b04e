// The MCP23008 and MCP23017 port expanders. A write to either is a register's number and then values.
import { sleep } from '../../common/clock';
import { Problem } from '../../common/problem';
import { formatAddress } from '../address';
import { readByte } from '../bus/diagnosis';
import type { I2cConnection } from '../bus/port';
import type { Color } from '../frame';
import { usedPins } from '../wiring';
import { byteUs, POWER_UP_MS, split, type Power } from './chip';
import { Expander, maskOf } from './expander';

/** IODIR, the direction register, in every mode of both chips. A set bit is an input, as all are at power-on. */
const DIRECTION = 0x00;
/** A bit in IOCON that stops the register pointer from stepping on, so that one write can carry many states. */
const SEQOP = 0x20;

/** Pins that the display doesn't use, such as buttons, stay inputs. */
abstract class Mcp230xx extends Expander<I2cConnection> {
  /** One byte for each port of eight pins. */
  protected abstract readonly bytesPerState: number;
  /** The output latch register, OLAT. */
  protected abstract readonly latch: number;
  /** The writes that set SEQOP, whichever mode the chip is in. */
  protected abstract readonly modes: number[][];
  private readonly inputs = ~maskOf(usedPins(this.settings.pins));
  private power: Power = 'lost';
  /** Whether the last write was to the latch, so that the pointer is still there. */
  private isAtLatch = false;

  protected get stateUs(): number {
    return this.bytesPerState * byteUs(this.connection);
  }

  async check(isThorough: boolean): Promise<Power> {
    if (!isThorough && (await this.holdsLastState())) return 'kept';
    // After a power cut the directions differ from ours. They need not be all inputs, because a frame that reaches a
    // freshly reset chip lands in all its registers.
    const directions = this.bytesOf(this.inputs);
    const port = directions.findIndex((byte) => byte !== 0xff);
    this.power = (await this.read(DIRECTION + port)) === directions[port] ? 'kept' : 'lost';
    return this.power;
  }

  protected async preparePins(light: Color): Promise<void> {
    const wasLost = this.power === 'lost';
    for (const bytes of this.modes) await this.transfer(bytes);
    // Read the latch: a write that was cut may have left E high, and no other line may move as it falls.
    this.levels = 0;
    for (let port = 0; port < this.bytesPerState; port++)
      this.levels |= (await this.read(this.latch + port)) << (8 * port);
    // Set the latch before the pins become outputs, or E could give a stray pulse.
    await this.put(this.sequence(light).rest());
    await this.transfer([DIRECTION, ...this.bytesOf(this.inputs)]);
    if (!wasLost) return;
    if ((await this.check(true)) === 'lost') throw this.wrongChip();
    await sleep(this.clock, POWER_UP_MS);
  }

  protected async write(states: number[]): Promise<void> {
    const { maxWriteBytes = Infinity } = this.settings;
    for (const part of split(states, (maxWriteBytes - 1) / this.bytesPerState)) {
      // Port B comes first, so that the pointer ends there too, where the plate has its data lines.
      const bytes = [this.latch + this.bytesPerState - 1];
      for (const state of part) bytes.push(...this.bytesOf(state).reverse());
      await this.transfer(bytes);
    }
    this.isAtLatch = true;
  }

  /**
   * The quick check, in one transfer: whether the latch still holds what we last wrote. That proves nothing where it
   * is all ones or all zeros, as a freshly reset chip reads the same.
   */
  private async holdsLastState(): Promise<boolean> {
    const last = this.bytesOf(this.levels).at(-1);
    if (!this.isAtLatch || last === 0 || last === 0xff) return false;
    return (await this.connection.read(this.settings.address)) === last;
  }

  /** A byte for each port, with port A first. */
  private bytesOf(pins: number): number[] {
    return this.bytesPerState === 1 ? [pins & 0xff] : [pins & 0xff, (pins >> 8) & 0xff];
  }

  private transfer(bytes: number[]): Promise<void> {
    this.isAtLatch = false;
    return this.connection.write(this.settings.address, Uint8Array.from(bytes));
  }

  private async read(register: number): Promise<number> {
    await this.transfer([register]);
    return readByte(this.connection, this.settings.bus, this.settings.address);
  }

  private wrongChip(): Problem {
    const [here, chip] = [formatAddress(this.settings.address), this.settings.chip.toUpperCase()];
    return new Problem(
      'DISPLAY_WRONG_CHIP',
      `not an ${chip}`,
      `The device at ${here} does not answer as an ${chip} does. Read the name on its chip, and choose that module in the display's settings; or correct the address.`,
    );
  }
}

/** Adafruit's backpack. */
export class Mcp23008 extends Mcp230xx {
  protected readonly bytesPerState = 1;
  protected readonly latch = 0x0a;
  protected readonly modes = [[0x05, SEQOP]];
}

/**
 * Adafruit's RGB plate. With SEQOP its pointer swings between the ports, so each state is two bytes. BANK would
 * halve that, but it outlives the process and misleads other programs; the first write clears BANK if it is set.
 */
export class Mcp23017 extends Mcp230xx {
  protected readonly bytesPerState = 2;
  protected readonly latch = 0x14;
  protected readonly modes = [
    [0x05, 0x00],
    [0x0a, SEQOP],
  ];
}
