// A display with no backpack, whose pins are wired straight to the Pi's. The Pi's own GPIO plays the expander.
import { GPIO_STATE_US, type GpioConnection } from '../bus/port';
import { DARK, WHITE } from '../light';
import type { Power } from './chip';
import { Expander } from './expander';

export class Gpio extends Expander<GpioConnection> {
  protected readonly stateUs = GPIO_STATE_US;
  /** Until the first frame all lines are low. The backlight is on only where an earlier run may have left text. */
  protected override levels = this.sequence(this.settings.onClose === 'keep' ? WHITE : DARK).rest().levels;

  /**
   * Nothing can be read from this display, so a power cut goes unnoticed until the periodic refresh repairs it. Only
   * pins that we have had to take anew are known to need a reset: they may have floated meanwhile.
   */
  async check(): Promise<Power> {
    return (await this.connection.take(this.levels)) === 'held' ? 'kept' : 'lost';
  }

  /** `check` has taken the pins with E low, and the display has had power for as long as the Pi. */
  protected preparePins(): Promise<void> {
    return Promise.resolve();
  }

  protected write(states: number[]): Promise<void> {
    return this.connection.write(states);
  }
}
