// The PCF8574 of the common backpack. Each byte that is written goes straight to its pins, and a read gives them back.
import { sleep } from '../../common/clock';
import { readByte } from '../bus/diagnosis';
import type { I2cConnection } from '../bus/port';
import type { Color } from '../frame';
import { byteUs, POWER_UP_MS, split, type Power } from './chip';
import { Expander } from './expander';

export class Pcf8574 extends Expander<I2cConnection> {
  protected readonly stateUs = byteUs(this.connection);
  private lastRead = 0xff;

  /** Every write ends with E low and the chip powers up with all its pins high, so a high E means a power cut. */
  async check(): Promise<Power> {
    this.lastRead = await readByte(this.connection, this.settings.bus, this.settings.address);
    return this.wasEnableHigh ? 'lost' : 'kept';
  }

  protected async preparePins(light: Color): Promise<void> {
    this.levels = this.lastRead;
    if (!this.wasEnableHigh) return;
    await sleep(this.clock, POWER_UP_MS);
    await this.put(this.sequence(light).rest());
  }

  protected async write(states: number[]): Promise<void> {
    const { address, maxWriteBytes = Infinity } = this.settings;
    for (const part of split(states, maxWriteBytes)) await this.connection.write(address, Uint8Array.from(part));
  }

  private get wasEnableHigh(): boolean {
    return (this.lastRead & (1 << this.settings.pins.e)) !== 0;
  }
}
