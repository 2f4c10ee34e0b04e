import type { Color, Frame } from '../frame';
import { isSameLight, lightOf } from '../light';
import type { DisplaySettings } from '../settings';
import type { Chip } from './chip';
import { changes, glassAfter, type Glass, type Instruction } from './instructions';

/** Knows what the glass holds, and has the chip send only what differs. After a rejection, make a new one. */
export class Driver {
  private glass: Glass | undefined;
  private light: Color | undefined;

  constructor(
    private readonly chip: Chip,
    private readonly settings: DisplaySettings,
  ) {}

  /** Makes the next frame reset the controller and go out whole. */
  distrust(): void {
    this.glass = undefined;
  }

  /** False where nothing differed and no check was due, so that the bus was left alone. */
  async sync(frame: Frame | undefined, isCheckDue: boolean): Promise<boolean> {
    const difference = frame && this.glass && this.differenceTo(frame, this.glass);
    const willWrite = frame !== undefined && (!this.glass || difference !== undefined);
    if (!willWrite && !isCheckDue) return false;

    // This comes first, as a write would wipe out the sign of a power cut.
    const power = await this.chip.check(isCheckDue || !this.glass);
    // Where the module can't tell, each check that is due is a repaint.
    if (power === 'lost' || (power === 'unknown' && isCheckDue)) this.distrust();
    if (frame && !this.glass) {
      await this.chip.reset(lightOf(frame, this.settings));
      await this.paint(frame, changes(frame, undefined, this.settings.geometry));
    } else if (frame && difference) await this.paint(frame, difference);
    return true;
  }

  /** Undefined where the glass shows this frame already. */
  private differenceTo(frame: Frame, glass: Glass): Instruction[] | undefined {
    const instructions = changes(frame, glass, this.settings.geometry);
    return instructions.length > 0 || !isSameLight(lightOf(frame, this.settings), this.light)
      ? instructions
      : undefined;
  }

  private async paint(frame: Frame, instructions: Instruction[]): Promise<void> {
    this.light = lightOf(frame, this.settings);
    await this.chip.send(instructions, this.light);
    this.glass = glassAfter(frame, this.glass);
  }
}
