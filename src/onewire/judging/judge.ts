import { Freshness } from './freshness';
import { isPlausible } from './jumps';
import { PowerOnCheck } from './power-on';
import type { Fault, Sample, Temperature } from './sample';

const MAX_MEASUREMENTS = 5;

/** Decides which of one sensor's samples count. */
export class Judge {
  readonly freshness = new Freshness();
  private readonly powerOn = new PowerOnCheck();
  private believed: Temperature | undefined;
  /** Since the last verdict. */
  private doubted: Temperature[] = [];

  /** A temperature that can be sent, a fault, or undefined where the sensor must measure again. */
  verdictOn(sample: Sample, waitedMs: number, now: number): Sample | undefined {
    if (sample.state !== 'ok') return this.failed(sample);
    if (this.powerOn.hasLostPower(sample, now)) return this.failed({ state: 'power-on' });
    if (this.freshness.admits(sample, waitedMs) && this.isBorneOut(sample)) {
      this.powerOn.learn(sample, now);
      this.believed = sample;
      this.doubted = [];
      return sample;
    }
    if (this.doubted.push(sample) < MAX_MEASUREMENTS) return undefined;
    return this.failed({ state: 'no-response', detail: `${MAX_MEASUREMENTS} doubtful values in a row` });
  }

  private isBorneOut({ celsius, looksLikePowerOn }: Temperature): boolean {
    const before = this.doubted.at(-1);
    if (looksLikePowerOn) return before?.looksLikePowerOn === true;
    return isPlausible(celsius, this.believed?.celsius, before?.celsius);
  }

  private failed(fault: Fault): Fault {
    this.freshness.failed(fault);
    this.doubted = [];
    return fault;
  }
}
