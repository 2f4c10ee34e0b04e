import type { Clock } from '../common/clock';
import type { Problem } from '../common/problem';
import { busProblem, deviceProblem } from './bus/diagnosis';
import { UNUSED_ADDRESSES } from './bus/lines';
import type { I2cConnection, I2cPort } from './bus/port';
import { chipFor } from './chips';
import { Driver } from './driver/driver';
import type { Frame } from './frame';
import type { DisplaySettings } from './settings';

/** How long failures leave a costly connection open. An adapter that was plugged in again needs a new one. */
const KEEP_COSTLY_MS = 30_000;

/** The way to one display. It opens on demand, and turns each spell of failures into one Problem. */
export class Link {
  /** The same object for as long as the same trouble lasts. */
  problem: Problem | undefined;
  private open: { connection: I2cConnection; settings: DisplaySettings; since: number } | undefined;
  private driver: Driver | undefined;
  private isDeviceProblem = false;

  constructor(
    private readonly port: I2cPort,
    private readonly clock: Clock,
  ) {}

  distrust(): void {
    this.driver?.distrust();
  }

  /**
   * Checks that the display is there and has kept its power, and paints what differs. False where there was no
   * need for either. Never rejects.
   */
  async sync(frame: Frame | undefined, settings: DisplaySettings, isCheckDue: boolean): Promise<boolean> {
    if (!frame && !isCheckDue) return false;
    if (this.open && this.open.settings !== settings) await this.close();
    try {
      this.driver ??= new Driver(chipFor(await this.connect(settings), settings, this.clock), settings);
      if (!(await this.driver.sync(frame, isCheckDue))) return false;
      this.problem = undefined;
    } catch (error) {
      this.driver = undefined;
      await this.diagnose(error, settings);
      // i2c-bus keeps a descriptor whose set-up failed, so any error means opening anew.
      if (!this.open?.connection.isCostly || this.clock.now() - this.open.since > KEEP_COSTLY_MS) await this.close();
    }
    return true;
  }

  async close(): Promise<void> {
    const { open } = this;
    this.open = this.driver = undefined;
    await open?.connection.close();
  }

  private async connect(settings: DisplaySettings): Promise<I2cConnection> {
    const addresses = [settings.address, settings.backlightAddress ?? [], UNUSED_ADDRESSES].flat();
    this.open ??= { connection: await this.port.open(settings.bus, addresses), settings, since: this.clock.now() };
    return this.open.connection;
  }

  private async diagnose(error: unknown, settings: DisplaySettings): Promise<void> {
    const named = busProblem(error, settings.bus);
    // A loose wire fails in a different way each time, and is still one fault.
    const isSameTrouble = named ? named.code === this.problem?.code : this.problem && this.isDeviceProblem;
    if (isSameTrouble) return;
    this.problem = named ?? (await deviceProblem(error, this.port, settings, () => this.answers(settings)));
    this.isDeviceProblem = !named;
  }

  private async answers(settings: DisplaySettings): Promise<boolean> {
    try {
      await chipFor(await this.connect(settings), settings, this.clock).check(true);
      return true;
    } catch {
      return false;
    }
  }
}
