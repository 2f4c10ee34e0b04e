import type { HealthState } from '../common/messages';
import { calibrate } from './calibration';
import { hasResolutionSetting, modelOf } from './ids';
import type { Sample } from './scratchpad';
import type { ListedSensor } from './settings';

const POWER_ON_MEMORY_MS = 5 * 60 * 1000;
const POWER_ON_TOLERANCE = 2;

/** What one node knows about one sensor. */
export class Probe {
  /** The bus that it was last seen on. */
  bus: number | null = null;
  isPresent = false;
  index = 0;
  state: HealthState | null = null;
  failedReads = 0;
  /** Another node's row, which stands in where this node has none. */
  borrowed: ListedSensor | undefined;
  private detectedModel: string | undefined;
  /** Undefined while unknown, as after any fault: a brown-out resets it. */
  private resolution: number | null | undefined;
  private lastCertain: { celsius: number; at: number } | undefined;

  constructor(
    public id: string,
    readonly listed?: ListedSensor,
  ) {}

  private get row(): ListedSensor | undefined {
    return this.listed ?? this.borrowed;
  }

  get name(): string {
    return this.row?.name || this.id;
  }

  get offset(): number {
    return this.row?.offset ?? 0;
  }

  get model(): string {
    return this.detectedModel ?? modelOf(this.id);
  }

  calibrated(celsius: number): number {
    return calibrate(celsius, this.row?.calibration);
  }

  /** The resolution to write before the next conversion, if any. */
  resolutionToSet(wanted: number | undefined): number | undefined {
    const isSettable = hasResolutionSetting(this.id) && this.resolution !== null;
    return isSettable && this.resolution !== wanted ? wanted : undefined;
  }

  /** Takes in a sample, and decides whether 85 °C is a temperature or the power-on pattern. */
  assess(sample: Sample, now: number): Sample {
    if (sample.state === 'ok' && (!sample.looksLikePowerOn || this.wasRecentlyNear(sample.celsius, now))) {
      if (!sample.looksLikePowerOn) this.lastCertain = { celsius: sample.celsius, at: now };
      this.detectedModel = sample.model;
      this.resolution = sample.resolution;
      return sample;
    }
    this.failedReads++;
    this.resolution = undefined;
    return sample.state === 'ok' ? { state: 'power-on' } : sample;
  }

  private wasRecentlyNear(celsius: number, now: number): boolean {
    const last = this.lastCertain;
    return !!last && now - last.at <= POWER_ON_MEMORY_MS && Math.abs(last.celsius - celsius) <= POWER_ON_TOLERANCE;
  }
}
