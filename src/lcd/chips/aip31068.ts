// The AiP31068 of Grove, Waveshare and DFRobot modules: an HD44780 that is on the I2C bus itself.
// Never read from it, as a read can lock it until its power is cut.
import { sleep, type Clock } from '../../common/clock';
import { checkDataLine } from '../bus/diagnosis';
import type { I2cConnection } from '../bus/port';
import type { Color } from '../frame';
import type { DisplaySettings } from '../settings';
import { Backlight } from './backlights';
import { byteUs, POWER_UP_MS, SLOW_INSTRUCTION_MS, split, type Chip, type Power } from './chip';
import { DATA, setUp, type Instruction } from './instructions';

// Bits of the control byte before each instruction. CONTINUE: another control byte follows. RS: the instruction is data.
const [CONTINUE, RS] = [0x80, 0x40];
// The time that the slowest controller needs for a character. It has no busy flag, and loses what comes sooner.
const INSTRUCTION_US = 62;

export class Aip31068 implements Chip {
  private readonly backlight: Backlight | undefined;
  private power: Power = 'unknown';
  private wasReset = false;

  constructor(
    private readonly connection: I2cConnection,
    private readonly settings: DisplaySettings,
    private readonly clock: Clock,
  ) {
    this.backlight = Backlight.of(connection, settings);
  }

  async check(isThorough: boolean): Promise<Power> {
    if (isThorough) await this.ping();
    this.power = (await this.backlight?.power()) ?? 'unknown';
    if (this.power === 'unknown') await checkDataLine(this.connection, this.settings.bus);
    return this.power;
  }

  async reset(): Promise<void> {
    // Setting up the backlight erases the evidence of a power cut. Do it before the wait, so that a cut just before it
    // is waited out too.
    await this.backlight?.setUp();
    // A module that can't tell of a power cut is reset at every check, and a wait each time would hold up its frames.
    // If it was powering up just then, the next reset repairs it.
    if (!this.wasReset || this.power !== 'unknown') await sleep(this.clock, POWER_UP_MS);
    await this.write(setUp(this.settings.geometry, 8));
    await sleep(this.clock, SLOW_INSTRUCTION_MS);
    this.wasReset = true;
  }

  async send(instructions: readonly Instruction[], light: Color): Promise<void> {
    await this.write(instructions);
    await this.backlight?.show(light, () => this.ping());
  }

  /** Rejects where the module is absent. It sends a lone control byte, because a Pi 5 refuses an empty write. */
  private ping(): Promise<void> {
    return this.connection.write(this.settings.address, Uint8Array.of(0));
  }

  /** The chip has no idle byte. On a fast bus each instruction gets its own write, whose address byte adds the delay. */
  private async write(instructions: readonly Instruction[]): Promise<void> {
    const { address, maxWriteBytes = Infinity } = this.settings;
    const areTooQuick = (bytes: number): boolean => bytes * byteUs(this.connection) < INSTRUCTION_US;
    for (const part of split(instructions, areTooQuick(2) ? 1 : maxWriteBytes / 2)) {
      const bytes = new Uint8Array(2 * part.length);
      part.forEach((each, index) => {
        bytes[2 * index] = (index < part.length - 1 ? CONTINUE : 0) | (each & DATA ? RS : 0);
        bytes[2 * index + 1] = each & 0xff;
      });
      await this.connection.write(address, bytes);
      if (areTooQuick(3)) await sleep(this.clock, INSTRUCTION_US / 1000);
    }
  }
}
