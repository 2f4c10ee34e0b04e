import type { Clock } from '../common/clock';
import type { HealthState } from '../common/messages';
import type { Problem } from '../common/problem';
import type { OneWireHub } from './bus/hub';
import { modelOf } from './ids';
import type { Sample } from './judging/sample';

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

/** Live values of every sensor for whoever is looking, and no bus traffic once nobody is. */
export class Survey {
  private readonly latest = new Map<string, Sample>();
  private lookedAt = -Infinity;
  private round: Promise<void> | undefined;

  constructor(
    private readonly hub: OneWireHub,
    private readonly clock: Clock,
  ) {}

  /** Starts a round of reads unless one runs, and answers with what is known, by default without waiting for it. */
  async look(waits = false): Promise<{ sensors: SurveyedSensor[]; problem?: Problem }> {
    if (this.isAbandoned()) this.latest.clear();
    this.lookedAt = this.clock.now();
    const { buses, problem } = await this.hub.census();
    const listed = [...buses].map(([id, bus]) => ({ id, bus })).sort((a, b) => (a.id < b.id ? -1 : 1));
    this.round ??= this.readAll(listed).finally(() => (this.round = undefined));
    if (waits) await this.round;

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
    return this.hub.read(sensors, reading.signal, ({ id }, { sample }) => {
      this.latest.set(id, sample);
      if (this.isAbandoned()) reading.abort();
    });
  }
}
