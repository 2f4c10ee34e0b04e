// Decides which samples are readings. A good checksum is not enough: the value may be old, spoilt by noise, or the
// 85 °C of a probe that has lost power. A doubted sample is not sent, and the probe measures again.
import { conversionMs, isThermocouple, type FaultySample, type Sample, type Temperature } from './scratchpad';
import { MAX_STEP_CELSIUS, POWER_ON_CELSIUS, signalFault } from './signal-values';

/** This many doubted samples in a row count as a failed read. */
const MAX_MEASUREMENTS = 5;

/** In a real, fast change each step is about as large as the one before, or somewhat smaller. */
const MIN_STEP_RATIO = 0.5;
const MAX_STEP_RATIO = 1.25;

const isNear = (a: number, b: number): boolean => Math.abs(a - b) <= MAX_STEP_CELSIUS;

/**
 * Whether a temperature follows from the last `accepted` one, or from those that were `doubted` since, oldest first.
 * Noise can spoil a conversion, but hardly the same way twice, and hardly three along a smooth curve.
 */
export function isPlausible(sample: Temperature, accepted: number | undefined, doubted: readonly number[]): boolean {
  const { celsius } = sample;
  if (accepted === undefined || isNear(celsius, accepted)) return true;
  const [beforeLast, last] = [doubted.at(-2), doubted.at(-1)];
  if (last === undefined) return false;
  if (isNear(celsius, last)) return true;

  const movesAway = !isNear(last, accepted) && celsius > last === last > accepted;
  // A thermocouple in a flame jumps by uneven steps, so its direction alone must do.
  if (isThermocouple(sample)) return movesAway;
  if (beforeLast === undefined) return false;
  const stepRatio = (celsius - last) / (last - beforeLast);
  return movesAway && stepRatio >= MIN_STEP_RATIO && stepRatio <= MAX_STEP_RATIO;
}

/** The power-on bytes can be a true 85 °C only this soon after a reading that was this near. */
const POWER_ON_BYTES_MAX_AGE_MS = 5 * 60 * 1000;
const POWER_ON_BYTES_TOLERANCE_CELSIUS = 2;

/**
 * Tells a true 85 °C from the value that a probe holds after losing power. The bytes alone can't: some clones send
 * the power-on bytes at a true 85 °C, and an NS18B20 powers up with the bytes of a true one.
 */
class PowerOnCheck {
  private isGenuine = false;
  /** The last reading that did not have the power-on bytes. */
  private lastCertain: { readonly celsius: number; readonly at: number } | undefined;

  noteReading({ celsius, looksGenuine, looksLikePowerOn }: Temperature, now: number): void {
    if (looksGenuine) this.isGenuine = true;
    if (!looksLikePowerOn) this.lastCertain = { celsius, at: now };
  }

  /** A reading from before Node-RED started is too old to vouch for an 85, but it can speak against one. */
  noteEarlierReading(celsius: number): void {
    this.lastCertain ??= { celsius, at: -Infinity };
  }

  hasLostPower({ celsius, isPowerOnValue, looksLikePowerOn }: Temperature, now: number): boolean {
    const last = this.lastCertain;
    if (!looksLikePowerOn) return isPowerOnValue === true && signalFault(POWER_ON_CELSIUS, last?.celsius) !== undefined;
    if (this.isGenuine || !last) return true;
    return (
      now - last.at > POWER_ON_BYTES_MAX_AGE_MS || Math.abs(last.celsius - celsius) > POWER_ON_BYTES_TOLERANCE_CELSIUS
    );
  }
}

/** A read that took less than this share of the conversion time, less the jitter, came too early. */
const MIN_SHARE_OF_WAIT = 0.9;
const JITTER_MS = 5;

/**
 * Checks that a temperature comes from the conversion that was asked for. The command to convert has no checksum and
 * no answer, and a probe that missed it, or has not finished, gives its previous value.
 */
class FreshnessCheck {
  /** `mended`: the probe has answered since the failure, so the next command goes out on a working wire. */
  private wire: 'working' | 'in doubt' | 'mended' = 'working';
  private isAnswering = false;
  private driverMayBeEarly = false;
  /** The resolution that the kernel's driver waits for, or null where that is not known. */
  private driverBits: number | null = null;
  private last: { readonly bits: number | null; readonly waitedMs: number } | undefined;

  /**
   * The driver may wait for too few bits, and must ask the probe for its resolution before the next conversion.
   * Only a probe that answers is asked: a shorted wire would tell the driver 9 bits.
   */
  get needsRecheck(): boolean {
    return this.driverMayBeEarly && this.isAnswering;
  }

  failed({ state }: FaultySample): void {
    this.wire = 'in doubt';
    this.isAnswering = state === 'power-on' || state === 'undervoltage';
    this.driverMayBeEarly ||= this.isAnswering;
  }

  /**
   * Another probe of the bus has stopped answering, so this one's next sample is doubted. One that is already measuring
   * again does not start over, or a bus with many loose wires would give no readings.
   */
  neighbourFailed(): void {
    if (this.wire === 'working') this.wire = 'in doubt';
  }

  rechecked(driverBits: number | null): void {
    this.driverMayBeEarly = false;
    this.driverBits = driverBits;
  }

  /** `waitedMs` is the time that the sample's conversion was given. */
  admits(sample: Temperature, waitedMs: number): boolean {
    const wasInDoubt = this.wire === 'in doubt';
    this.wire = wasInDoubt ? 'mended' : 'working';
    this.isAnswering = true;
    this.driverMayBeEarly ||= this.gainedBits(sample) || waitedMs < MIN_SHARE_OF_WAIT * this.dueMs(sample) - JITTER_MS;
    this.last = { bits: sample.resolution, waitedMs };
    return !wasInDoubt && !this.driverMayBeEarly;
  }

  /** A loss of power restores the probe's stored resolution, and the driver doesn't notice. */
  private gainedBits({ resolution }: Temperature): boolean {
    const before = this.last?.bits ?? Infinity;
    return resolution !== null && resolution > before;
  }

  /**
   * How long the conversion should have been given. A driver that knows the resolution and still waits less was tuned
   * so, through `conv_time` or `features`, and its last wait counts instead.
   */
  private dueMs(sample: Temperature): number {
    const usualMs = this.last && this.driverBits === sample.resolution ? this.last.waitedMs : Infinity;
    return Math.min(conversionMs(sample), usualMs);
  }
}

/** Applies all the checks to one probe's samples. */
export class SampleValidator {
  readonly freshness = new FreshnessCheck();
  readonly powerOn = new PowerOnCheck();
  private accepted: Temperature | undefined;
  /** The samples since the last reading or fault. */
  private doubted: Temperature[] = [];

  /** Returns a temperature that can be sent, a fault, or undefined where the probe must measure again. */
  validate(sample: Sample, waitedMs: number, now: number): Sample | undefined {
    if (sample.state !== 'ok') return this.failed(sample);
    if (this.powerOn.hasLostPower(sample, now)) return this.failed({ state: 'power-on' });
    if (this.freshness.admits(sample, waitedMs) && this.isConfirmed(sample)) {
      this.powerOn.noteReading(sample, now);
      this.accepted = sample;
      this.doubted = [];
      return sample;
    }
    if (this.doubted.push(sample) < MAX_MEASUREMENTS) return undefined;
    return this.failed({ state: 'no-response', detail: `${MAX_MEASUREMENTS} doubtful values in a row` });
  }

  private isConfirmed(sample: Temperature): boolean {
    // An 85 that may be true still has to come twice in a row, which it doesn't after a single brown-out.
    const last = this.doubted.at(-1);
    if (sample.looksLikePowerOn) return last?.looksLikePowerOn === true;
    if (sample.isPowerOnValue && !this.accepted?.isPowerOnValue) return last?.isPowerOnValue === true;
    const doubted = this.doubted.map(({ celsius }) => celsius);
    return isPlausible(sample, this.accepted?.celsius, doubted);
  }

  private failed(fault: FaultySample): FaultySample {
    this.freshness.failed(fault);
    this.doubted = [];
    return fault;
  }
}

/** The validators of one bus. Its probes share a wire, so when one stops answering, the others may miss a command. */
export class BusValidator {
  private readonly validators = new Map<string, SampleValidator>();
  private readonly silent = new Set<string>();

  of(id: string): SampleValidator {
    const validator = this.validators.get(id) ?? new SampleValidator();
    this.validators.set(id, validator);
    return validator;
  }

  /** Takes the probes that are on the bus now. One that has left may come back with its old value. */
  listed(ids: readonly string[]): void {
    for (const [id, { freshness }] of this.validators) if (!ids.includes(id)) freshness.failed({ state: 'missing' });
    for (const id of ids) this.of(id);
  }

  /** As `SampleValidator.validate`. Only the start of a probe's silence makes the others measure again. */
  validate(id: string, sample: Sample, waitedMs: number, now: number): Sample | undefined {
    if (sample.state !== 'no-response' && sample.state !== 'shorted') {
      this.silent.delete(id);
    } else if (!this.silent.has(id)) {
      this.silent.add(id);
      for (const { freshness } of this.validators.values()) freshness.neighbourFailed();
    }
    return this.of(id).validate(sample, waitedMs, now);
  }
}
