// Every probe's week, days and excursions. Sources write to it through a `Recorder`.
import type { DayRow, Point, ThermostatPoint } from '../api/history';
import type { LiveThermostat } from '../api/thermostats';
import { Timer, type Cancel, type Clock } from '../common/clock';
import type { SensorInfo } from '../common/messages';
import { probeKey, type ProbeRef } from '../common/probe-ref';
import { inUnit } from '../common/units';
import type { KnownNames } from '../common/probe-names';
import type { Registry } from '../registry/registry';
import type { Folder } from '../storage/folder';
import { Archive } from './archive';
import { dayAt, startOfDay } from './calendar';
import { DayLog } from './day-log';
import type { Present } from './day-summary';
import { EXCURSION_FORM, ExcursionLog, type Excursion } from './excursion-log';
import { ExcursionTracker } from './excursion-tracker';
import { NumberedFiles, type WarnOnce } from './numbered-files';
import { JOINED, joinedWithin, SLOT_MS, slotAt, WEEK_SLOTS, type SlotEntry } from './page';
import { keyOf, measuredBy, NO_CORRECTION, shownBy, type ShownProbe, type SourcedProbe } from './probe';
import { extremesOf, handOver, lastMeanOf, probeKeysIn, thermostatKeysOf } from './probe-rows';
import { Roster, type FlowOrder } from './roster';
import { DAY_FORM } from './stored-day';
import { PAGE_FORM } from './stored-page';
import { TrendTracker } from './trend-tracker';
import { dayCurve, dayRows, thermostatCurve, weekCurve } from './views';

export type Summary = Pick<SensorInfo, 'min' | 'max' | 'trend'>;

type ThermostatDoing = Pick<LiveThermostat, 'target' | 'unit' | 'heater' | 'cooler'>;

export interface HistoryOptions {
  readonly folder: Folder | undefined;
  readonly clock: Clock;
  readonly registry: Registry;
  readonly inFlowOrder: FlowOrder;
  readonly warn: (text: string) => void;
}

/** A device is not overdue until this many of its intervals have passed. */
const PUNCTUAL = 1.25;
/** So many of the newest pages hold every probe that reports at least hourly. */
const LATEST_PAGES = 3;

export const isBeyondWeek = (spanMs: number): boolean => spanMs > WEEK_SLOTS * SLOT_MS;

const entryOf = (value: number, slot: number, marks = 0): SlotEntry => ({
  slot,
  low: value,
  mean: value,
  high: value,
  count: 1,
  marks,
});

export class History {
  readonly loading: Promise<void>;
  private readonly excursionLog: ExcursionLog;
  private readonly clock: Clock;
  private readonly registry: Registry;
  private readonly roster: Roster;
  private readonly dayLog: DayLog;
  private readonly archive: Archive;
  private readonly excursionTracker: ExcursionTracker;
  private readonly trackers = new Map<string, TrendTracker>();
  /** By node and probe: the calibration of its last reading. */
  private readonly calibrations = new Map<string, string | undefined>();
  /** It fires after every other subscriber has reconciled, so that the alert nodes know of the same change. */
  private readonly updater: Timer;
  private recorders = 0;
  private leaveRegistry: Cancel | undefined;
  /** The keys of the probes whose replacement waits for the history to load. */
  private readonly successors = new Set<string>();
  private isLoaded = false;

  constructor({ folder, clock, registry, inFlowOrder, warn }: HistoryOptions) {
    const warned = new Set<string>();
    const warnOnce: WarnOnce = (about, text) => {
      if (!warned.has(about)) warn(text);
      warned.add(about);
    };
    this.clock = clock;
    this.registry = registry;
    this.updater = new Timer(clock, () => this.update());
    this.roster = new Roster(registry, inFlowOrder, warnOnce);
    this.dayLog = new DayLog(new NumberedFiles(DAY_FORM, folder, warnOnce));
    const pageFiles = new NumberedFiles(PAGE_FORM, folder, warnOnce);
    this.archive = new Archive(pageFiles, this.dayLog, clock, (ms) => this.excursionTracker.dateJumped(ms));
    this.excursionLog = new ExcursionLog(new NumberedFiles(EXCURSION_FORM, folder, warnOnce), clock);
    this.excursionTracker = new ExcursionTracker(this.excursionLog, this.archive, registry, clock);
    // Excursions don't wait for the days, or a short one at the start would be missed.
    const excursionsLoading = this.excursionLog.load().then(() => this.updateSoon());
    this.loading = Promise.all([this.archive.loading, excursionsLoading]).then(() => {
      this.isLoaded = true;
      this.updateSoon();
    });
  }

  get names(): KnownNames {
    return this.registry.names;
  }

  /** The history follows the registry while any source records. Returns what to call as that source closes. */
  attach(): Cancel {
    this.recorders++;
    this.leaveRegistry ??= this.registry.subscribe({
      reconcile: () => this.updateSoon(),
      alertValueChanged: (alert) => this.excursionTracker.noteAlertValue(alert),
    });
    return () => {
      if (--this.recorders > 0) return;
      this.leaveRegistry?.();
      this.leaveRegistry = undefined;
      this.updater.clear();
    };
  }

  /** What the running nodes read, a probe once for each node, in the order of the flows. */
  probes(): SourcedProbe[] {
    return this.roster.probes();
  }

  /** False where there is no room for the probe. */
  isRecorded(probe: Pick<ShownProbe, 'id' | 'simulated'>): boolean {
    return this.roster.hasRoomFor(probe);
  }

  /** `celsius` has the probe's correction in it. False where the reading is not recorded. */
  add(probe: SourcedProbe, celsius: number, pace: Pick<SensorInfo, 'interval' | 'resolution'>): boolean {
    const measured = measuredBy(probe.correction ?? NO_CORRECTION, celsius);
    const counting = Number.isFinite(measured) && this.roster.admit(probe);
    if (!counting) return false;
    this.resetIfRecalibrated(probe);
    const [key, now] = [keyOf(probe), this.clock.now()];
    const { correction = NO_CORRECTION } = counting;
    const slots = this.joinedSlots(probe);
    const marks = slots === Infinity ? JOINED : joinedWithin(slots);
    const tracker = this.trackerOf(key);
    tracker.note(measured, pace, now);
    if (probe.sendsEvery) tracker.leaveSilenceToSource();
    this.archive.edit(key, correction, (row, slot) => row.add(entryOf(measured, slot, marks)));
    this.excursionTracker.noteReading(key, measuredBy(NO_CORRECTION, measured * correction[0] + correction[1]));
    return true;
  }

  fault(key: string, isLocal: boolean): void {
    if (this.roster.takesFrom(key, isLocal)) this.trackerOf(key).fault();
  }

  pause(key: string): void {
    this.trackers.get(key)?.pause(this.clock.now());
  }

  /** What a thermostat that follows the probe is doing now. Call it at least once in five minutes. */
  noteThermostat(ref: ProbeRef | undefined, { target, unit, heater, cooler }: ThermostatDoing): void {
    if (!ref || target === null || !unit || this.recorders === 0 || !this.roster.recorded.has(probeKey(ref))) return;
    const [targetKey, outputKey] = thermostatKeysOf(probeKey(ref));
    const output = Number(heater) - Number(cooler);
    this.archive.edit(targetKey, NO_CORRECTION, (row, slot) => row.add(entryOf(inUnit(target, unit, 'C'), slot)));
    this.archive.edit(outputKey, NO_CORRECTION, (row, slot) => row.add(entryOf(output, slot)));
  }

  summary(probe: ShownProbe): Summary {
    if (!this.isRecorded(probe)) return {};
    const [key, now, shown] = [keyOf(probe), this.archive.now(), shownBy(probe)];
    const extremes = extremesOf(this.archive.pages, probe, now);
    const tracker = this.trackers.get(key);
    const trend = tracker?.isReporting(this.clock.now()) && tracker.trend;
    return { ...(extremes && { min: shown(extremes.low), max: shown(extremes.high) }), ...(trend && { trend }) };
  }

  /** The mean of the probe's newest five minutes within a day, without its correction. It outlasts a restart. */
  lastMeasured(key: string): number | undefined {
    const now = this.archive.now();
    return lastMeanOf(this.archive.pages, key, now);
  }

  /** Beyond a week it has a point a day. This, `days` and `thermostat` are complete once `loading` is over. */
  curve(probe: ShownProbe, spanMs: number): Point[] {
    if (isBeyondWeek(spanMs)) return dayCurve(this.days(probe, spanMs));
    const present = this.presentOf(probe);
    return weekCurve(this.archive.pages, probe, slotAt(this.clock.date() - spanMs), present);
  }

  days(probe: ShownProbe, spanMs: number): DayRow[] {
    const present = this.presentOf(probe);
    const summaries = this.dayLog.summariesOf(keyOf(probe), this.archive.pages, present);
    return dayRows(summaries, probe, this.clock.date(), spanMs);
  }

  /** Those that touch the days that `days` gives, by their start. `droppedUntil` is set where some may be missing. */
  excursions(spanMs: number): { excursions: Excursion[]; droppedUntil: number | null; date: number } {
    this.update();
    const date = this.clock.date();
    const from = startOfDay(dayAt(date - spanMs));
    const listed = this.excursionLog.all().filter(({ end }) => (end ?? date) >= from);
    const { droppedUntil } = this.excursionLog;
    return {
      excursions: listed.sort((a, b) => a.start - b.start),
      droppedUntil: droppedUntil !== null && droppedUntil >= from ? droppedUntil : null,
      date,
    };
  }

  thermostat(probe: ShownProbe, spanMs: number): ThermostatPoint[] {
    const now = this.archive.now();
    return isBeyondWeek(spanMs) ? [] : thermostatCurve(this.archive.pages, probe, now - spanMs / SLOT_MS, now);
  }

  /** The minimum and the maximum start again with the next reading. The curve and the days stay. */
  reset(probe: ShownProbe): void {
    if (this.summary(probe).min === undefined) return;
    const { correction = NO_CORRECTION } = this.roster.recorded.get(keyOf(probe)) ?? probe;
    this.archive.edit(keyOf(probe), correction, (row, slot) => row.reset(slot));
  }

  /**
   * The successor gets the old probe's record in place of its own, which was measured somewhere else. A real probe that
   * takes over from a simulation keeps its own, and gets nothing that was simulated.
   */
  async replace(oldId: string, { id, simulated }: Pick<ShownProbe, 'id' | 'simulated'>): Promise<void> {
    const [oldKey, newKey] = [keyOf({ id: oldId, simulated }), keyOf({ id, simulated })];
    this.successors.add(newKey);
    if (!this.isLoaded) await this.loading;
    this.successors.delete(newKey);
    this.updateSoon();
    const known = new Set(this.archive.pages.flatMap(probeKeysIn));
    const wasOnlySimulated = !known.has(oldKey) && known.has(keyOf({ id: oldId, simulated: true }));
    // A simulation remembers nothing, and so asks again at each deploy.
    if (wasOnlySimulated || oldKey === newKey || (simulated && this.dayLog.hasReplaced(oldKey, newKey))) return;
    for (const page of handOver(this.archive.pages, oldKey, newKey)) this.archive.changed(page);
    this.dayLog.replace(oldKey, newKey);
    this.excursionTracker.replace(oldId, id, simulated);
    // Its next reading must not be joined to the old probe's last, nor show a trend from where it lay.
    this.trackerOf(newKey).fault();
    await this.store();
  }

  /** Writes now what would be written within 15 minutes. Never rejects. */
  async store(): Promise<void> {
    await Promise.all([this.archive.store(), this.excursionLog.store()]);
  }

  /** Works out again which probes are recorded, and which excursions stand. */
  private update(): void {
    const { registry, roster } = this;
    if (registry.isDeploying || [...registry.sources.values()].some(({ isReady }) => !isReady)) return;
    const latestPages = this.archive.pages.slice(0, LATEST_PAGES);
    roster.update((key) => latestPages.some(({ rows }) => rows.has(key)));
    for (const key of this.trackers.keys()) if (!roster.recorded.has(key)) this.trackers.delete(key);
    const waiting = [...roster.recorded.values()].filter((probe) => !this.followRemoteReplacement(probe));
    const areAlertsReady = [...registry.alertOwners.values()].every(({ isReady }) => isReady);
    if (this.excursionLog.isLoaded && areAlertsReady && this.successors.size + waiting.length === 0)
      this.excursionTracker.update(roster.recorded);
  }

  private updateSoon(): void {
    if (this.recorders > 0) this.updater.setBy(this.clock.now());
  }

  /**
   * An MQTT sensor names its predecessor for good, as after a rename in its gateway, so the day log says whether that is
   * new. False while that log is still loading.
   */
  private followRemoteReplacement(probe: SourcedProbe): boolean {
    const oldId = probe.status.replaces;
    if (probe.isLocal || oldId === undefined) return true;
    if (!this.isLoaded) return false;
    const oldKey = keyOf({ ...probe, id: oldId });
    const isNew = !this.roster.recorded.has(oldKey) && !this.dayLog.hasReplaced(oldKey, keyOf(probe));
    if (isNew) void this.replace(oldId, probe);
    return true;
  }

  /** Calibrating puts a probe into ice and boiling water, so its minimum and maximum start again after that. */
  private resetIfRecalibrated(probe: SourcedProbe): void {
    if (!probe.isLocal) return;
    const key = `${probe.nodeId} ${keyOf(probe)}`;
    if (this.calibrations.has(key) && this.calibrations.get(key) !== probe.calibration) this.reset(probe);
    this.calibrations.set(key, probe.calibration);
  }

  /** How many slots back the probe's last reading may lie, for there to be no gap since. */
  private joinedSlots(probe: ShownProbe): number {
    const tracker = this.trackers.get(keyOf(probe));
    if (tracker?.isReporting(this.clock.now())) return Infinity;
    // A restart or a deploy between two reports of a device has missed nothing.
    return probe.sendsEvery && !tracker?.hasFailed ? Math.ceil((PUNCTUAL * probe.sendsEvery * 1000) / SLOT_MS) : 0;
  }

  private presentOf(probe: ShownProbe): Present {
    return { now: this.archive.now(), joinedWithin: this.joinedSlots(probe) };
  }

  private trackerOf(key: string): TrendTracker {
    const tracker = this.trackers.get(key) ?? new TrendTracker();
    this.trackers.set(key, tracker);
    return tracker;
  }
}
