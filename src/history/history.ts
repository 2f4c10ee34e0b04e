import type { Point } from '../api/history';
import type { Clock } from '../common/clock';
import type { SensorInfo } from '../common/messages';
import type { Folder } from '../storage/folder';
import { Archive } from './archive';
import { PageFiles } from './page-files';
import { keyOf, measuredBy, NO_CORRECTION, shownBy, type ShownProbe } from './probe';
import { Pulse } from './pulse';
import { JOINED } from './row';
import { SLOT_MS, slotAt } from './slots';
import { handDown } from './succession';
import { curveOf, extremesOf } from './views';

export const MAX_PROBES = 100;

export type Summary = Pick<SensorInfo, 'min' | 'max' | 'trend'>;

/** A node that records. It owns the names, units and corrections, and is asked for them. */
export interface HistorySource {
  readonly nodeId: string;
  probes(): ShownProbe[];
}

export type SourcedProbe = ShownProbe & Pick<HistorySource, 'nodeId'>;

/** The last week of every probe on this machine. Nodes write to it through a `Recorder`. */
export class History {
  readonly sources = new Set<HistorySource>();
  readonly loading: Promise<void>;
  private readonly archive: Archive;
  private readonly pulses = new Map<string, Pulse>();
  private hasRefused = false;

  constructor(
    folder: Folder | undefined,
    private readonly clock: Clock,
    private readonly warn: (text: string) => void,
  ) {
    this.archive = new Archive(new PageFiles(folder, warn), clock);
    this.loading = this.archive.loading;
  }

  /** What the running nodes read, a probe once for each node. */
  probes(): SourcedProbe[] {
    return [...this.sources].flatMap((source) => source.probes().map((probe) => ({ ...probe, nodeId: source.nodeId })));
  }

  /** `celsius` has the probe's correction in it. False where there is no room for another probe. */
  add(probe: ShownProbe, celsius: number, pace: Pick<SensorInfo, 'interval' | 'resolution'>): boolean {
    const [key, now] = [keyOf(probe), this.clock.now()];
    const { correction = NO_CORRECTION } = probe;
    const measured = measuredBy(correction, celsius);
    const pulse = Number.isFinite(measured) && (this.pulses.get(key) ?? this.admit(key));
    if (!pulse) return false;
    const marks = pulse.isAlive(now) ? JOINED : 0;
    pulse.note(measured, pace, now);
    this.archive.edit(key, (row, slot) => {
      row.correction = correction;
      row.add({ slot, low: measured, mean: measured, high: measured, count: 1, marks });
    });
    return true;
  }

  fault(key: string): void {
    this.pulses.get(key)?.fault();
  }

  pause(key: string): void {
    this.pulses.get(key)?.pause(this.clock.now());
  }

  summary(probe: ShownProbe): Summary {
    const [key, now, shown] = [keyOf(probe), this.archive.now(), shownBy(probe)];
    const extremes = extremesOf(this.archive.pages, key, now);
    const pulse = this.pulses.get(key);
    const trend = pulse?.isAlive(this.clock.now()) && pulse.trend;
    return { ...(extremes && { min: shown(extremes.low), max: shown(extremes.high) }), ...(trend && { trend }) };
  }

  /** Complete once `loading` is over. A probe that has gone silent ends in a gap. */
  curve(probe: ShownProbe, spanMs: number): Point[] {
    const [key, now, shown] = [keyOf(probe), this.archive.now(), shownBy(probe)];
    const entries = curveOf(this.archive.pages, key, slotAt(this.clock.date() - spanMs), now);
    const next = (entries.at(-1)?.slot ?? now) + 1;
    const isSilent = next < now && !this.pulses.get(key)?.isAlive(this.clock.now());
    const gapAt = (slot: number): Point => [slot * SLOT_MS, null, null, null];
    const points = entries.map(({ slot, low, mean, high, count }): Point =>
      count > 0 ? [slot * SLOT_MS, shown(low), shown(mean), shown(high)] : gapAt(slot),
    );
    return isSilent ? [...points, gapAt(next)] : points;
  }

  /** The minimum and the maximum start again with the next reading. The curve stays. */
  reset(probe: ShownProbe): void {
    if (this.summary(probe).min === undefined) return;
    this.archive.edit(keyOf(probe), (row, slot) => {
      row.correction = probe.correction ?? NO_CORRECTION;
      row.reset(slot);
    });
  }

  /** A simulated probe inherits only from a simulated one, and a real one from a real one. */
  async replace(oldId: string, successor: ShownProbe): Promise<void> {
    await this.loading;
    const oldKey = keyOf({ ...successor, id: oldId });
    const pages = handDown(this.archive.pages, oldKey, keyOf(successor), successor.correction ?? NO_CORRECTION);
    for (const page of pages) this.archive.changed(page);
    if (pages.length > 0) await this.store();
  }

  /** Writes now what would be written within 15 minutes. Never rejects. */
  store(): Promise<void> {
    return this.archive.store();
  }

  private admit(key: string): Pulse | undefined {
    if (this.pulses.size >= MAX_PROBES) {
      // A probe keeps its place for as long as a page has it, or the pages would have no bound.
      const { pages } = this.archive;
      for (const known of this.pulses.keys()) if (!pages.some(({ rows }) => rows.has(known))) this.pulses.delete(known);
    }
    if (this.pulses.size < MAX_PROBES) return this.pulses.set(key, new Pulse()).get(key);
    if (!this.hasRefused) {
      this.warn(
        `The history holds ${MAX_PROBES} probes, and further ones get no curve, minimum or maximum. If some are gone for good, restart Node-RED to make room.`,
      );
    }
    this.hasRefused = true;
    return undefined;
  }
}
