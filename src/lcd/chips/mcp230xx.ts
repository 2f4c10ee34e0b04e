import { sleep } from '../../common/clock';
import { Problem } from '../../common/problem';
import { formatAddress } from '../address';
import { readByte } from '../bus/lines';
import { POWER_UP_MS, type Power } from '../driver/chip';
import type { Color } from '../frame';
import { usedPins } from '../wiring';
import { Expander } from './expander';
import { maskOf } from './pin-states';
import { split } from './split';

/** IODIR, in every mode of both chips. A set bit is an input, as all are at power-on. */
const DIRECTION = 0x00;
/** In IOCON: the register pointer stays, so that one write can carry many states. */
const SEQOP = 0x20;

/** A write is a register's number and then values. Pins that the display doesn't use, such as buttons, stay inputs. */
abstract class Mcp230xx extends Expander {
  /** OLAT. */
  protected abstract readonly latch: number;
  /** The writes that lead to SEQOP from any mode. */
  protected abstract readonly modes: number[][];
  private readonly inputs = ~maskOf(usedPins(this.settings.pins));
  private power: Power = 'lost';
  /** Whether the last write was to the latch, so that the pointer is still there. */
  private isAtLatch = false;

  async check(isThorough: boolean): Promise<Power> {
    if (!isThorough && (await this.holdsLastState())) return 'kept';
    // Not just a test for all inputs: a frame that reaches a freshly reset chip lands in all its registers.
    const directions = this.bytesOf(this.inputs);
    const port = directions.findIndex((byte) => byte !== 0xff);
    return (this.power = (await this.read(DIRECTION + port)) === directions[port] ? 'kept' : 'lost');
  }

  protected async takePins(light: Color): Promise<void> {
    const wasLost = this.power === 'lost';
    for (const bytes of this.modes) await this.transfer(bytes);
    // A write that was cut may have left E high, and nothing else may move as it falls.
    this.port = 0;
    for (let port = 0; port < this.bytesPerState; port++)
      this.port |= (await this.read(this.latch + port)) << (8 * port);
    // The latch comes before the direction, so that E never jumps.
    await this.put(this.states(light).rest());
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

  /** Between frames that follow each other, one transfer is enough. A reset chip reads as all ones or all zeros. */
  private async holdsLastState(): Promise<boolean> {
    const last = this.bytesOf(this.port).at(-1);
    if (!this.isAtLatch || last === 0 || last === 0xff) return false;
    return (await this.connection.read(this.settings.address)) === last;
  }

  /** Port A first. */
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
 * halve that, but it outlives the process and misleads other programs; the first write leaves it if it is set.
 */
export class Mcp23017 extends Mcp230xx {
  protected readonly bytesPerState = 2;
  protected readonly latch = 0x14;
  protected readonly modes = [
    [0x05, 0x00],
    [0x0a, SEQOP],
  ];
}
