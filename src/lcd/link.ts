// The connection to one display. It opens when it is needed, and reports a run of failures as one Problem.
import type { Clock } from '../common/clock';
import type { Problem } from '../common/problem';
import { busProblem, deviceProblem } from './bus/diagnosis';
import { openModule, type DisplayPort, type OpenModule } from './chips';
import { Driver } from './driver';
import type { Frame } from './frame';
import type { DisplaySettings } from './settings';

export type { DisplayPort };

/**
 * How long a failing connection is kept if opening it took a child process. Not for ever, as an adapter that has been
 * plugged in again needs a new connection.
 */
const KEEP_COSTLY_MS = 30_000;

export class Link {
  /** Why the last attempt failed. It stays the same object while the fault lasts, so that it is logged once. */
  problem: Problem | undefined;
  private open: (OpenModule & { settings: DisplaySettings; since: number }) | undefined;
  private driver: Driver | undefined;
  private isDeviceProblem = false;

  constructor(
    private readonly port: DisplayPort,
    private readonly clock: Clock,
  ) {}

  /** Makes the next frame reset the controller and go out whole. */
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
      this.driver ??= new Driver((await this.connect(settings)).newChip(), settings);
      if (!(await this.driver.sync(frame, isCheckDue))) return false;
      this.problem = undefined;
    } catch (error) {
      this.driver = undefined;
      await this.diagnose(error, settings);
      // i2c-bus keeps a descriptor whose set-up failed, so after any error it must be opened anew.
      if (!this.open?.connection.isCostly || this.clock.now() - this.open.since > KEEP_COSTLY_MS) await this.close();
    }
    return true;
  }

  async close(): Promise<void> {
    const { open } = this;
    this.open = this.driver = undefined;
    await open?.connection.close();
  }

  private async connect(settings: DisplaySettings): Promise<OpenModule> {
    this.open ??= { ...(await openModule(this.port, settings, this.clock)), settings, since: this.clock.now() };
    return this.open;
  }

  private async diagnose(error: unknown, settings: DisplaySettings): Promise<void> {
    const known = busProblem(error, settings.bus);
    // A loose wire fails in a different way each time, and is still one fault.
    const isSameFault = known ? known.status === this.problem?.status : this.problem && this.isDeviceProblem;
    if (isSameFault) return;
    this.problem = known ?? (await deviceProblem(error, this.port, settings, () => this.answers(settings)));
    this.isDeviceProblem = !known;
  }

  private async answers(settings: DisplaySettings): Promise<boolean> {
    try {
      await (await this.connect(settings)).newChip().check(true);
      return true;
    } catch {
      return false;
    }
  }
}
