// One sensor node's way into the history: readings and faults in; minimum, maximum and trend out.
import type { ReadingMessage, SensorInfo } from '../common/messages';
import { inUnit } from '../common/units';
import { probesCalled } from '../common/ids';
import type { History, HistorySource, Summary } from './history';
import { keyOf, MAX_DECIMALS } from './probe';

export class Recorder {
  private readonly keys = new Set<string>();

  constructor(
    private readonly history: History,
    private readonly source: HistorySource,
  ) {
    history.sources.set(source.nodeId, source);
  }

  /** Returns the fields to add to `sensor`. */
  reading({ payload, sensor }: Pick<ReadingMessage, 'payload' | 'sensor'>): Summary {
    const { id, simulated, unit, celsius = inUnit(payload, unit, 'C') } = sensor;
    const probe = { ...this.source.describe(id), id, simulated, unit };
    this.history.resetIfRecalibrated(probe, this.source.nodeId);
    if (!this.history.add(probe, celsius, sensor)) return {};
    this.keys.add(keyOf(probe));
    const { min, max, ...trend } = this.history.summary(probe);
    if (min === undefined || max === undefined) return trend;
    // The reading may have more decimals than the history gives back.
    const grain = 0.9 * 10 ** -MAX_DECIMALS;
    return { min: payload - min > grain ? min : payload, max: max - payload > grain ? max : payload, ...trend };
  }

  fault(sensor: Pick<SensorInfo, 'id' | 'simulated'>): void {
    this.history.fault(keyOf(sensor));
  }

  /** Starts the minimum and the maximum again, for the probes with these names or ids, or for all. */
  reset(only: readonly string[] | undefined): void {
    const all = this.source.probes();
    for (const probe of only?.flatMap((name) => probesCalled(name, all)) ?? all) this.history.reset(probe);
  }

  replace(oldId: string, newId: string): void {
    void this.history.replace(oldId, this.source.describe(newId));
  }

  /** About what the probe last measured, also before a restart. Undefined where that is over a day ago. */
  lastCelsius(id: string): number | undefined {
    return this.history.lastMeasured(this.source.describe(id));
  }

  /** Resolves once everything is stored, as Node-RED may be stopping. Never rejects. */
  close(): Promise<void> {
    const { history } = this;
    history.sources.delete(this.source.nodeId);
    const stillRead = new Set(history.probes().map(keyOf));
    for (const key of this.keys) if (!stillRead.has(key)) history.pause(key);
    return history.store();
  }
}
