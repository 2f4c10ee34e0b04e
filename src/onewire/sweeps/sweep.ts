import type { ReadingMessage } from '../../common/messages';
import type { Problem } from '../../common/problem';

/** `context` is the requester's own, and comes back with each result. */
export interface SweepRequest<Context> {
  readonly context: Context;
  /** Names or ids; undefined for every sensor. */
  readonly only?: readonly string[];
  readonly done: (error?: Problem) => void;
}

/** Gathers the readings of one request from all its buses. Without a request it does so for the interval, again and again. */
export class Sweep<Context> {
  /** The buses that it still waits for. */
  readonly awaited = new Set<number>();
  /** The request names a sensor that there isn't. */
  problem: Problem | undefined;
  private readonly readings = new Map<string, ReadingMessage>();

  constructor(readonly request?: SweepRequest<Context>) {}

  add(reading: ReadingMessage): void {
    this.readings.set(reading.sensor.id, reading);
  }

  /** In the order of the sensors, and all with the interval of the slowest bus, which the first ones could not know. */
  takeReadings(): ReadingMessage[] {
    const readings = [...this.readings.values()].sort((a, b) => a.sensor.index - b.sensor.index);
    this.readings.clear();
    const interval = Math.max(...readings.map(({ sensor }) => sensor.interval));
    return readings.map((reading) => ({ ...reading, sensor: { ...reading.sensor, interval } }));
  }
}
