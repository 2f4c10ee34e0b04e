// One source's way into the history: readings and faults in; minimum, maximum and trend out.
import type { Cancel } from '../common/clock';
import { probesCalled } from '../common/probe-names';
import type { ReadingMessage, SensorInfo } from '../common/messages';
import { inUnit } from '../common/units';
import type { Source } from '../registry/source';
import type { History, Summary } from './history';
import { keyOf, MAX_DECIMALS, sourcedProbe } from './probe';

type ProbeId = Pick<SensorInfo, 'id' | 'simulated'>;

export class Recorder {
  /** The keys of the probes whose readings the history has taken from this source. */
  private readonly keys = new Set<string>();
  private detach: Cancel | undefined;

  constructor(
    private readonly history: History,
    private readonly nodeId: string,
    private readonly source: Source,
  ) {
    this.detach = history.attach();
  }

  /** Call this once the source knows of the reading. Returns the fields to add to `sensor`. */
  reading({ payload, sensor }: Pick<ReadingMessage, 'payload' | 'sensor'>): Summary {
    const { id, unit, celsius = inUnit(payload, unit, 'C') } = sensor;
    const status = this.history.isRecorded(sensor) && this.source.probe(id);
    const probe = status && sourcedProbe(this.nodeId, this.source, status);
    if (!probe || !this.history.add(probe, celsius, sensor)) return {};
    this.keys.add(keyOf(probe));
    const { min, max, ...trend } = this.history.summary(probe);
    if (min === undefined || max === undefined) return trend;
    // The reading may have more decimals than the history gives back.
    const grain = 0.9 * 10 ** -MAX_DECIMALS;
    return { min: payload - min > grain ? min : payload, max: max - payload > grain ? max : payload, ...trend };
  }

  fault(sensor: ProbeId): void {
    this.history.fault(keyOf(sensor), this.source.adjustmentOf !== undefined);
  }

  /** Starts the minimum and the maximum again, for the probes with these names or ids, or for all. */
  reset(only: readonly string[] | undefined): void {
    const all = this.source.probes().map((status) => sourcedProbe(this.nodeId, this.source, status));
    for (const probe of only?.flatMap((name) => probesCalled(name, all, this.history.names)) ?? all)
      this.history.reset(probe);
  }

  replace(oldId: string, successor: ProbeId): void {
    void this.history.replace(oldId, successor);
  }

  /** About what the probe last measured, also before a restart. Undefined where that is over a day ago. */
  lastCelsius(probe: ProbeId): number | undefined {
    return this.history.lastMeasured(keyOf(probe));
  }

  /** Resolves once everything is stored, as Node-RED may be stopping. Never rejects. */
  close(): Promise<void> {
    const { history } = this;
    this.detach?.();
    this.detach = undefined;
    const others = history.probes().filter(({ nodeId }) => nodeId !== this.nodeId);
    const stillRead = new Set(others.map(keyOf));
    for (const key of this.keys) if (!stillRead.has(key)) history.pause(key);
    return history.store();
  }
}
