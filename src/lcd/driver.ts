// Remembers what a display's controller holds, and has its chip send only what differs.
import type { Chip } from './chips/chip';
import { changes, memoryAfter, type ControllerMemory, type Instruction } from './chips/instructions';
import type { Color, Frame } from './frame';
import { isSameLight, lightOf } from './light';
import type { DisplaySettings } from './settings';

/** After a rejection the controller's state is unknown: make a new driver. */
export class Driver {
  private memory: ControllerMemory | undefined;
  private light: Color | undefined;

  constructor(
    private readonly chip: Chip,
    private readonly settings: DisplaySettings,
  ) {}

  /** Makes the next frame reset the controller and go out whole. */
  distrust(): void {
    this.memory = undefined;
  }

  /** False where nothing differed and no check was due, so that the bus was left alone. */
  async sync(frame: Frame | undefined, isCheckDue: boolean): Promise<boolean> {
    const difference = frame && this.memory && this.differenceTo(frame, this.memory);
    const willWrite = frame !== undefined && (!this.memory || difference !== undefined);
    if (!willWrite && !isCheckDue) return false;

    // Check before writing, as a write would erase the evidence of a power cut.
    const power = await this.chip.check(isCheckDue || !this.memory);
    // A module that can't tell of a power cut is repainted whenever a check is due.
    if (power === 'lost' || (power === 'unknown' && isCheckDue)) this.distrust();
    if (frame && !this.memory) {
      await this.chip.reset(lightOf(frame, this.settings));
      await this.paint(frame, changes(frame, undefined, this.settings.geometry));
    } else if (frame && difference) await this.paint(frame, difference);
    return true;
  }

  /** Undefined where the display shows this frame already. */
  private differenceTo(frame: Frame, memory: ControllerMemory): Instruction[] | undefined {
    const instructions = changes(frame, memory, this.settings.geometry);
    return instructions.length > 0 || !isSameLight(lightOf(frame, this.settings), this.light)
      ? instructions
      : undefined;
  }

  private async paint(frame: Frame, instructions: Instruction[]): Promise<void> {
    this.light = lightOf(frame, this.settings);
    await this.chip.send(instructions, this.light);
    this.memory = memoryAfter(frame, this.memory);
  }
}
