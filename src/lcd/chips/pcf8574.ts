import { sleep } from '../../common/clock';
import { readByte } from '../bus/lines';
import { POWER_UP_MS, type Power } from '../driver/chip';
import type { Color } from '../frame';
import { Expander } from './expander';
import { isEnableHigh } from './pin-states';
import { split } from './split';

/** The common backpack. Each byte goes straight to the pins, and a read gives them back. */
export class Pcf8574 extends Expander {
  protected readonly bytesPerState = 1;
  private found = 0xff;

  /** Every write ends with E low, and the chip powers up with all its pins high. */
  async check(): Promise<Power> {
    const { bus, address, pins } = this.settings;
    this.found = await readByte(this.connection, bus, address);
    return isEnableHigh(this.found, pins) ? 'lost' : 'kept';
  }

  protected async takePins(light: Color): Promise<void> {
    this.port = this.found;
    if (!isEnableHigh(this.port, this.settings.pins)) return;
    await sleep(this.clock, POWER_UP_MS);
    await this.put(this.states(light).rest());
  }

  protected async write(states: number[]): Promise<void> {
    const { address, maxWriteBytes = Infinity } = this.settings;
    for (const part of split(states, maxWriteBytes)) await this.connection.write(address, Uint8Array.from(part));
  }
}
