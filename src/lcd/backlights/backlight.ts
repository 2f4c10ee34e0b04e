import { codeOf, Problem } from '../../common/problem';
import { formatAddress } from '../address';
import { busProblem, claimedProblem } from '../bus/diagnosis';
import { readByte } from '../bus/lines';
import type { I2cConnection } from '../bus/port';
import type { Power } from '../driver/chip';
import type { Color } from '../frame';
import { isSameLight } from '../light';
import type { DisplaySettings } from '../settings';
import { LED_DRIVERS, type LedDriver } from './led-drivers';

/** A backlight with a chip of its own. Where that is silent the text still gets through, and only `show` says so. */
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

  /** It shares its supply with the display. */
  async power(): Promise<Power> {
    if (!this.driver.sign) return 'unknown';
    const [register, value] = this.driver.sign;
    try {
      // The pointer is usually still there from the last time.
      if (this.isSetUp && (await this.connection.read(this.address)) === value) return 'kept';
      await this.connection.write(this.address, Uint8Array.of(register));
      return (await readByte(this.connection, this.bus, this.address)) === value ? 'kept' : 'lost';
    } catch (error) {
      this.throwUnlessSilent(error);
      return 'lost';
    }
  }

  async setUp(): Promise<void> {
    this.shown = undefined;
    this.isSetUp = await this.takes(this.driver.setUp);
  }

  /** `askDisplay` rejects where the whole module is away, which is another fault. */
  async show(light: Color, askDisplay: () => Promise<void>): Promise<void> {
    if (isSameLight(light, this.shown)) return;
    const writes = this.driver.show(light);
    if (!this.isSetUp || !(await this.takes(writes))) {
      const isMended = await this.takes([...this.driver.setUp, ...writes]);
      await askDisplay();
      if (!isMended) throw this.silence();
    }
    this.isSetUp = true;
    this.shown = light;
  }

  private async takes(writes: number[][]): Promise<boolean> {
    try {
      for (const bytes of writes) await this.connection.write(this.address, Uint8Array.from(bytes));
      return true;
    } catch (error) {
      this.throwUnlessSilent(error);
      return false;
    }
  }

  private throwUnlessSilent(error: unknown): void {
    const problem = codeOf(error) === 'EBUSY' ? claimedProblem(this.bus, this.address) : busProblem(error, this.bus);
    if (problem) throw problem;
  }

  private silence(): Problem {
    return new Problem(
      'DISPLAY_NO_BACKLIGHT',
      'no backlight',
      `The display answers, but its backlight at ${formatAddress(this.address)} does not. Each version of a module has another backlight chip: read the version on the board, and choose that module in the display's settings.`,
    );
  }
}
