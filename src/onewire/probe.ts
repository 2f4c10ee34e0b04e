import type { HealthState } from '../common/messages';
import { calibrate } from './calibration';
import { hasResolutionSetting, modelOf } from './ids';
import type { Sample } from './judging/sample';
import type { ListedSensor } from './settings';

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
  /** Undefined while unknown, as after any fault: a brown-out resets it. */
  resolution: number | null | undefined;
  /** How many times in a row it has not taken the resolution that was written. */
  refusals = 0;
  private detectedModel: string | undefined;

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

  /** `written` is the resolution that was set for this sample. */
  record(sample: Sample, written?: number): void {
    if (sample.state === 'ok') {
      this.detectedModel = sample.model;
      this.resolution = sample.resolution;
      this.refusals = written === undefined || written === sample.resolution ? 0 : this.refusals + 1;
    } else {
      this.failedReads++;
      this.resolution = undefined;
    }
  }
}
