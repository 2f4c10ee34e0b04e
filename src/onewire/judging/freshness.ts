import { conversionMs, type Fault, type Temperature } from './sample';

const MIN_SHARE_OF_WAIT = 0.9;
const JITTER_MS = 5;

/**
 * Whether a temperature comes from the conversion that was asked for. That command has no checksum and no answer,
 * and a sensor that missed it, or has not finished, gives its last value with a good checksum.
 */
export class Freshness {
  /** `mended`: the sensor has answered since the failure, so the next command goes out on a working line. */
  private line: 'working' | 'in doubt' | 'mended' = 'working';
  private isAnswering = false;
  private doubtsDriver = false;
  /** Null where it is not known what the driver waits for. */
  private driverBits: number | null = null;
  private last: { readonly bits: number | null; readonly waitedMs: number } | undefined;

  /**
   * The driver may wait for too few bits, and must ask the sensor for its resolution before the next conversion.
   * Only a sensor that answers is asked: a shorted line would tell the driver 9 bits.
   */
  get needsRecheck(): boolean {
    return this.doubtsDriver && this.isAnswering;
  }

  failed({ state }: Fault): void {
    this.line = 'in doubt';
    this.isAnswering = state === 'power-on' || state === 'undervoltage';
    this.doubtsDriver ||= this.isAnswering;
  }

  /** A sensor that is being measured again is spared, or a bus with many loose wires would give nothing. */
  neighbourFailed(): void {
    if (this.line === 'working') this.line = 'in doubt';
  }

  rechecked(driverBits: number | null): void {
    this.doubtsDriver = false;
    this.driverBits = driverBits;
  }

  /** `waitedMs` is the time that its conversion was given. */
  admits(sample: Temperature, waitedMs: number): boolean {
    const wasInDoubt = this.line === 'in doubt';
    this.line = wasInDoubt ? 'mended' : 'working';
    this.isAnswering = true;
    this.doubtsDriver ||= this.gainedBits(sample) || waitedMs < MIN_SHARE_OF_WAIT * this.dueMs(sample) - JITTER_MS;
    this.last = { bits: sample.resolution, waitedMs };
    return !wasInDoubt && !this.doubtsDriver;
  }

  /** As after a loss of power, which the driver doesn't notice. */
  private gainedBits({ resolution }: Temperature): boolean {
    const before = this.last?.bits ?? Infinity;
    return resolution !== null && resolution > before;
  }

  /** A driver that knows the resolution and is early again has been tuned so, through `conv_time` or `features`. */
  private dueMs(sample: Temperature): number {
    const usualMs = this.last && this.driverBits === sample.resolution ? this.last.waitedMs : Infinity;
    return Math.min(conversionMs(sample), usualMs);
  }
}
