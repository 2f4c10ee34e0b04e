import { sleep, type Clock } from '../../common/clock';
import { Backlight } from '../backlights/backlight';
import { checkDataLine } from '../bus/lines';
import type { I2cConnection } from '../bus/port';
import { byteUs, POWER_UP_MS, SLOW_INSTRUCTION_MS, type Chip, type Power } from '../driver/chip';
import { DATA, setUp, type Instruction } from '../driver/instructions';
import type { Color } from '../frame';
import type { DisplaySettings } from '../settings';
import { split } from './split';

// The control byte before each instruction: another control byte follows it, and it is data.
const [CONTINUE, RS] = [0x80, 0x40];
// A character on the slowest controller. It has no busy flag, and loses what comes sooner.
const INSTRUCTION_US = 62;

/** The controller of Grove, Waveshare and DFRobot modules, which is on the bus itself. A read would lock it. */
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
    if (isThorough) await this.ask();
    this.power = (await this.backlight?.power()) ?? 'unknown';
    if (this.power === 'unknown') await checkDataLine(this.connection, this.settings.bus);
    return this.power;
  }

  async reset(): Promise<void> {
    // This wipes out the sign of a power cut, so the wait for the power-up comes after it.
    await this.backlight?.setUp();
    // Where every check is a repaint, that wait would hold up frames; what a power-up loses, the next one mends.
    if (!this.wasReset || this.power !== 'unknown') await sleep(this.clock, POWER_UP_MS);
    await this.write(setUp(this.settings.geometry, 8));
    await sleep(this.clock, SLOW_INSTRUCTION_MS);
    this.wasReset = true;
  }

  async send(instructions: readonly Instruction[], light: Color): Promise<void> {
    await this.write(instructions);
    await this.backlight?.show(light, () => this.ask());
  }

  /** A control byte with nothing after it. Not an empty write, which a Pi 5 refuses. */
  private ask(): Promise<void> {
    return this.connection.write(this.settings.address, Uint8Array.of(0));
  }

  /** There is no idle byte, so on a fast bus each instruction has a write of its own, whose address takes time. */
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
