// Live values of every probe on the machine, for the sensor node's dialog.
import type { Clock } from '../common/clock';
import type { HealthState } from '../common/messages';
import type { Problem } from '../common/problem';
import type { OneWireBuses } from './buses';
import { modelOf } from '../common/ids';
import type { Sample } from './scratchpad';

/** After this long with nobody looking, reading stops and the values are forgotten. */
const ABANDONED_AFTER_MS = 3000;

export interface SurveyedSensor {
  readonly id: string;
  readonly bus: number;
  readonly model: string;
  /** Null until its first read has returned. */
  readonly state: HealthState | null;
  /** As measured, with no offset or calibration. */
  readonly celsius: number | null;
}

/** Reads while the dialog keeps asking, and causes no bus traffic once it has stopped. */
export class Survey {
  private readonly latest = new Map<string, Sample>();
  private lookedAt = -Infinity;
  private round: Promise<void> | undefined;

  constructor(
    private readonly buses: OneWireBuses,
    private readonly clock: Clock,
  ) {}

  /** Starts a round of reads unless one runs, and answers with what is known, by default without waiting for it. */
  async look({ waitsForReads = false } = {}): Promise<{ sensors: SurveyedSensor[]; problem?: Problem }> {
    if (this.isAbandoned()) this.latest.clear();
    this.lookedAt = this.clock.now();
    const { busOf, problem } = await this.buses.listDevices();
    const listed = [...busOf].map(([id, bus]) => ({ id, bus })).sort((a, b) => (a.id < b.id ? -1 : 1));
    this.round ??= this.readAll(listed).finally(() => (this.round = undefined));
    if (waitsForReads) await this.round;

    const sensors = listed.map(({ id, bus }) => {
      const sample = this.latest.get(id);
      const { model, celsius } = sample?.state === 'ok' ? sample : { model: modelOf(id), celsius: null };
      return { id, bus, model, state: sample?.state ?? null, celsius };
    });
    return { sensors, problem };
  }

  private isAbandoned(): boolean {
    return this.clock.now() - this.lookedAt > ABANDONED_AFTER_MS;
  }

  private readAll(sensors: { id: string; bus: number }[]): Promise<void> {
    const reading = new AbortController();
    return this.buses.read(sensors, reading.signal, ({ id }, { sample }) => {
      this.latest.set(id, sample);
      if (this.isAbandoned()) reading.abort();
    });
  }
}
