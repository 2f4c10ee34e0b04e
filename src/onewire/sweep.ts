// One sweep: who asked for it, and the readings that it has gathered.
import type { ReadingMessage } from '../common/messages';
import type { Problem } from '../common/problem';

export interface SweepRequest<Context> {
  /** The requester's own, which comes back with each result. */
  readonly context: Context;
  /** Names or ids; undefined for every probe. */
  readonly only?: readonly string[];
  readonly done: (error?: Problem) => void;
}

/** Gathers the readings of one request from all its buses. The interval uses one without a request, again and again. */
export class Sweep<Context> {
  readonly awaitedBuses = new Set<number>();
  /** The request names a probe that this node doesn't have. */
  problem: Problem | undefined;
  private readonly readings = new Map<string, ReadingMessage>();

  constructor(readonly request?: SweepRequest<Context>) {}

  add(reading: ReadingMessage): void {
    this.readings.set(reading.sensor.id, reading);
  }

  /**
   * Hands over the readings in the order of the probes. All get the slowest bus's interval, which was not known yet
   * when the first were made.
   */
  takeReadings(): ReadingMessage[] {
    const readings = [...this.readings.values()].sort((a, b) => a.sensor.index - b.sensor.index);
    this.readings.clear();
    const interval = Math.max(...readings.map(({ sensor }) => sensor.interval));
    return readings.map((reading) => ({ ...reading, sensor: { ...reading.sensor, interval } }));
  }
}
