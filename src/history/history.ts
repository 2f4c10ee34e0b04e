// The last week of every probe on this machine. Sensor nodes write to it through a `Recorder`.
import type { Point } from '../api/history';
import type { Clock } from '../common/clock';
import type { SensorInfo } from '../common/messages';
import type { Folder } from '../storage/folder';
import { Archive } from './archive';
import { JOINED, SLOT_MS, slotAt } from './page';
import { PageFiles } from './page-files';
import { keyOf, measuredBy, NO_CORRECTION, shownBy, type ShownProbe } from './probe';
import { curveOf, dropProbe, extremesOf, handOver, lastMeanOf } from './probe-rows';
import { TrendTracker } from './trend-tracker';

export const MAX_PROBES = 100;

export type Summary = Pick<SensorInfo, 'min' | 'max' | 'trend'>;

/** A node that records. It owns the names, units and corrections, and is asked for them. */
export interface HistorySource {
  readonly nodeId: string;
  probes(): ShownProbe[];
  /** Also for a probe that the node has not found yet. */
  describe(id: string): ShownProbe;
}

export type SourcedProbe = ShownProbe & Pick<HistorySource, 'nodeId'>;

export class History {
  /** By node id. */
  readonly sources = new Map<string, HistorySource>();
  readonly loading: Promise<void>;
  private readonly archive: Archive;
  private readonly trackers = new Map<string, TrendTracker>();
  /** By node and probe: the calibration of its last reading. */
  private readonly calibrations = new Map<string, string | undefined>();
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
    return [...this.sources.values()].flatMap((source) =>
      source.probes().map((probe) => ({ ...probe, nodeId: source.nodeId })),
    );
  }

  /** `celsius` has the probe's correction in it. False where there is no room for another probe. */
  add(probe: ShownProbe, celsius: number, pace: Pick<SensorInfo, 'interval' | 'resolution'>): boolean {
    const [key, now] = [keyOf(probe), this.clock.now()];
    const { correction = NO_CORRECTION } = probe;
    const measured = measuredBy(correction, celsius);
    const tracker = Number.isFinite(measured) && (this.trackers.get(key) ?? this.admit(key));
    if (!tracker) return false;
    const marks = tracker.isReporting(now) ? JOINED : 0;
    tracker.note(measured, pace, now);
    this.archive.edit(key, (row, slot) => {
      row.correction = correction;
      row.add({ slot, low: measured, mean: measured, high: measured, count: 1, marks });
    });
    return true;
  }

  fault(key: string): void {
    this.trackers.get(key)?.fault();
  }

  pause(key: string): void {
    this.trackers.get(key)?.pause(this.clock.now());
  }

  summary(probe: ShownProbe): Summary {
    const [key, now, shown] = [keyOf(probe), this.archive.now(), shownBy(probe)];
    const extremes = extremesOf(this.archive.pages, probe, now);
    const tracker = this.trackers.get(key);
    const trend = tracker?.isReporting(this.clock.now()) && tracker.trend;
    return { ...(extremes && { min: shown(extremes.low), max: shown(extremes.high) }), ...(trend && { trend }) };
  }

  /** The mean of the probe's newest five minutes within a day, without its correction. It outlasts a restart. */
  lastMeasured(probe: ShownProbe): number | undefined {
    const now = this.archive.now();
    return lastMeanOf(this.archive.pages, probe, now);
  }

  /** Complete once `loading` is over. A probe that has gone silent ends in a gap. */
  curve(probe: ShownProbe, spanMs: number): Point[] {
    const [key, now, shown] = [keyOf(probe), this.archive.now(), shownBy(probe)];
    const entries = curveOf(this.archive.pages, probe, slotAt(this.clock.date() - spanMs), now);
    const next = (entries.at(-1)?.slot ?? now) + 1;
    const isSilent = next < now && !this.trackers.get(key)?.isReporting(this.clock.now());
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

  /** Calibrating puts a probe into ice and boiling water, so its minimum and maximum start again after that. */
  resetIfRecalibrated(probe: ShownProbe, nodeId: string): void {
    const key = `${nodeId} ${keyOf(probe)}`;
    if (this.calibrations.has(key) && this.calibrations.get(key) !== probe.calibration) this.reset(probe);
    this.calibrations.set(key, probe.calibration);
  }

  /**
   * The successor gets the old probe's past in place of its own, which was measured somewhere else. A real probe that
   * takes over from a simulation keeps its own, and gets nothing that was simulated.
   */
  async replace(oldId: string, successor: ShownProbe): Promise<void> {
    await this.loading;
    const { pages } = this.archive;
    const has = (simulated: boolean): boolean => pages.some(({ rows }) => rows.has(keyOf({ id: oldId, simulated })));
    if (!has(successor.simulated) && has(true)) return;
    const changed = [...dropProbe(pages, successor), ...handOver(pages, { ...successor, id: oldId }, successor)];
    // Its next reading must not be joined to the old probe's last, nor show a trend from where it lay.
    this.fault(keyOf(successor));
    for (const page of changed) this.archive.changed(page);
    if (changed.length > 0) await this.store();
  }

  /** Writes now what would be written within 15 minutes. Never rejects. */
  store(): Promise<void> {
    return this.archive.store();
  }

  private admit(key: string): TrendTracker | undefined {
    if (this.trackers.size >= MAX_PROBES) {
      // A probe counts towards the limit for as long as any page has it, or memory would have no bound.
      const { pages } = this.archive;
      for (const known of this.trackers.keys())
        if (!pages.some(({ rows }) => rows.has(known))) this.trackers.delete(known);
    }
    if (this.trackers.size < MAX_PROBES) return this.trackers.set(key, new TrendTracker()).get(key);
    if (!this.hasRefused) {
      this.warn(
        `The history holds ${MAX_PROBES} probes, and further ones get no curve, minimum or maximum. If some are gone for good, restart Node-RED to make room.`,
      );
    }
    this.hasRefused = true;
    return undefined;
  }
}
