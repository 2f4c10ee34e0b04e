// The LED drivers that light an AiP31068 module, and what each must be sent. All of them power up dark.
import { codeOf, Problem } from '../../common/problem';
import { formatAddress } from '../address';
import { busProblem, addressClaimed, readByte } from '../bus/diagnosis';
import type { I2cConnection } from '../bus/port';
import type { Color } from '../frame';
import type { BacklightName } from '../hardware';
import { isSameLight } from '../light';
import type { DisplaySettings } from '../settings';
import type { Power } from './chip';

/** Each write is a register's number and then values. */
type Writes = number[][];

interface LedDriver {
  /** Can be sent again at any time with no flicker. */
  readonly setUp: Writes;
  show(light: Color): Writes;
  /** For a chip that can be read: a register, and what it holds from `setUp` until the power is cut. */
  readonly powerCheck?: readonly [number, number];
}

const AUTO_INCREMENT = 0x80;

/** Also the PCA9632. Its set-up means: awake, no blinking, and three outputs that follow their own duty cycles. */
const pca9633: LedDriver = {
  setUp: [
    [0x00, 0x00],
    [0x01, 0x00],
    [0x08, 0x2a],
  ],
  show: ([red, green, blue]) => [[AUTO_INCREMENT | 0x02, blue, green, red]],
  powerCheck: [0x08, 0x2a],
};

/** It sets a current in 192 steps, of which the lowest still glows: a dark colour is switched off in register 4. */
const sgm31323: LedDriver = {
  setUp: [],
  show: (light) => [
    ...light.map((level, output) => [0x06 + output, Math.max(0, Math.round((level * 192) / 255) - 1)]),
    [0x04, light.reduce((outputs, level, output) => outputs | (Number(level > 0) << (2 * output)), 0)],
  ],
};

/** One colour. 10 mA is the lower of the currents that its two makers choose. A write to register 7 applies a level. */
const sn3193: LedDriver = {
  setUp: [
    [0x00, 0x20],
    [0x02, 0x00],
    [0x03, 0x04],
    [0x1d, 0x01],
  ],
  show: ([level]) => [
    [0x04, level],
    [0x07, 0x00],
  ],
};

const dfrobot2d: LedDriver = {
  setUp: [],
  show: (light) => light.map((level, output) => [0x01 + output, level]),
};

const LED_DRIVERS: Record<BacklightName, LedDriver> = { pca9633, sgm31323, sn3193, 'dfrobot-2d': dfrobot2d };

/** A backlight with a chip of its own. Where that chip is silent the text still gets through, and only `show` rejects. */
export class Backlight {
  private isSetUp = false;
  private shown: Color | undefined;

  private constructor(
    private readonly connection: I2cConnection,
    private readonly bus: number,
    private readonly address: number,
    private readonly driver: LedDriver,
  ) {}

  static of(connection: I2cConnection, settings: DisplaySettings): Backlight | undefined {
    const { bus, backlightChip, backlightAddress } = settings;
    if (!backlightChip || backlightAddress === undefined) return undefined;
    return new Backlight(connection, bus, backlightAddress, LED_DRIVERS[backlightChip]);
  }

  /** Whether the display has kept its power, judged by the LED driver, which shares its supply. */
  async power(): Promise<Power> {
    if (!this.driver.powerCheck) return 'unknown';
    const [register, value] = this.driver.powerCheck;
    try {
      // The register pointer is usually still there from the last check, which saves a write.
      if (this.isSetUp && (await this.connection.read(this.address)) === value) return 'kept';
      await this.connection.write(this.address, Uint8Array.of(register));
      return (await readByte(this.connection, this.bus, this.address)) === value ? 'kept' : 'lost';
    } catch (error) {
      this.throwIfBusProblem(error);
      return 'lost';
    }
  }

  async setUp(): Promise<void> {
    this.shown = undefined;
    this.isSetUp = await this.tryWrites(this.driver.setUp);
  }

  /**
   * Sets the light. `pingDisplay` rejects where the whole module is absent, so that the backlight is not blamed for it.
   */
  async show(light: Color, pingDisplay: () => Promise<void>): Promise<void> {
    if (isSameLight(light, this.shown)) return;
    const writes = this.driver.show(light);
    if (!this.isSetUp || !(await this.tryWrites(writes))) {
      const isSetUpAgain = await this.tryWrites([...this.driver.setUp, ...writes]);
      await pingDisplay();
      if (!isSetUpAgain) throw this.noAnswerProblem();
    }
    this.isSetUp = true;
    this.shown = light;
  }

  /** False where the chip doesn't answer. */
  private async tryWrites(writes: number[][]): Promise<boolean> {
    try {
      for (const bytes of writes) await this.connection.write(this.address, Uint8Array.from(bytes));
      return true;
    } catch (error) {
      this.throwIfBusProblem(error);
      return false;
    }
  }

  private throwIfBusProblem(error: unknown): void {
    const problem = codeOf(error) === 'EBUSY' ? addressClaimed(this.bus, this.address) : busProblem(error, this.bus);
    if (problem) throw problem;
  }

  private noAnswerProblem(): Problem {
    return new Problem(
      'DISPLAY_NO_BACKLIGHT',
      'no backlight',
      `The display answers, but its backlight at ${formatAddress(this.address)} does not. Each version of a module has another backlight chip: read the version on the board, and choose that module in the display's settings.`,
    );
  }
}
