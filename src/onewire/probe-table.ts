// The one table of a sensor node's probes: which there are, what they are called, and how each is doing.
import type { Clock } from '../common/clock';
import type { HealthMessage, HealthState, ReadingMessage, SensorInfo } from '../common/messages';
import { nameClashes } from '../common/name-clashes';
import { ProbeHealth } from '../common/probe-health';
import { probeRefOf } from '../common/probe-ref';
import { quote, type Problem } from '../common/problem';
import { differenceInUnit } from '../common/units';
import type { Adjustment, ProbeStatus, Source } from '../registry/source';
import type { ProbeMemory } from '../storage/probe-memory';
import type { DeviceList } from './port';
import { lineOf, type Calibration } from './calibration';
import { hasResolutionSetting, MADE_UP_IDS, modelOf } from '../common/ids';
import type { Sample } from './scratchpad';
import type { ListedSensor, SensorSettings } from './settings';
import { sharedRow, type RowOwner } from './shared-rows';

export interface Correction {
  /** In the node's unit. */
  readonly offset: number;
  readonly calibration?: Calibration;
}

/** What the last sweep found. `since` and `at` are as in `ProbeStatus`. */
interface Outcome {
  readonly state: HealthState;
  readonly hint: string;
  readonly value: number | null;
  readonly sensor: SensorInfo;
  readonly since: number;
  readonly at: number;
  readonly isUnreliable: boolean;
}

/** All that one node knows about one probe. */
export class Probe {
  name: string;
  correction: Correction = { offset: 0 };
  index = 0;
  /** The bus that it was last seen on, or null if it never was. */
  bus: number | null = null;
  isPresent = false;
  model: string;
  /** Undefined while unknown, as after any fault: a brown-out resets it. Null for a model with no such setting. */
  resolution: number | null | undefined;
  /** How many times in a row it has not taken the resolution that was written. */
  resolutionRefusals = 0;
  failedReads = 0;
  /** Undefined until its first sweep. */
  latest: Outcome | undefined;

  constructor(
    readonly id: string,
    /** Its row in this node's settings. */
    readonly row: ListedSensor | undefined,
    readonly health: ProbeHealth,
  ) {
    this.name = id;
    this.model = modelOf(id);
  }

  get state(): HealthState | null {
    return this.latest?.state ?? null;
  }

  /** The resolution to write before the next conversion, if any. */
  resolutionToSet(wanted: number | undefined): number | undefined {
    const isSettable = hasResolutionSetting(this.id) && this.resolution !== null;
    return isSettable && this.resolution !== wanted ? wanted : undefined;
  }

  /** For every try, also one that is repeated. `writtenBits` is the resolution that was set for this sample. */
  noteSample(sample: Sample, writtenBits?: number): void {
    if (sample.state === 'ok') {
      this.model = sample.model;
      this.resolution = sample.resolution;
      const wasRefused = writtenBits !== undefined && writtenBits !== sample.resolution;
      this.resolutionRefusals = wasRefused ? this.resolutionRefusals + 1 : 0;
    } else {
      this.failedReads++;
      this.resolution = undefined;
    }
  }
}

/** One probe has taken another's place. */
export interface Handover {
  readonly oldId: string;
  readonly newId: string;
}

export interface ProbeTableOptions {
  readonly settings: SensorSettings;
  readonly memory: ProbeMemory;
  /** The clock for the probes' times. Alert nodes compare those with their own, so it must be the same clock. */
  readonly clock: Clock;
  /** The other sensor nodes, in the order in which their rows count. */
  readonly otherNodes: () => readonly RowOwner[];
  /** A probe has come or gone, or changed its name or state. */
  readonly changed: () => void;
  readonly sendHealth: (message: HealthMessage, hasSettled: boolean) => void;
}

/**
 * A sensor node's `Source`. It owns the probes that the node lists. Unless the node reads only those, it also owns the
 * ones that the kernel lists, that it has seen since it started, or that have ever given a reading, until a person
 * forgets or replaces them.
 */
export class ProbeTable implements Source {
  problem: Problem | undefined;
  private byId = new Map<string, Probe>();
  private present: DeviceList['busOf'] = new Map();

  constructor(private readonly options: ProbeTableOptions) {
    this.refresh();
  }

  /** Listed probes first, then the rest by id. Forgotten ones that have a row, or are on the bus, are still read. */
  get all(): Probe[] {
    return [...this.byId.values()];
  }

  get(id: string): Probe | undefined {
    return this.byId.get(id);
  }

  get isReady(): boolean {
    return this.options.memory.isReady;
  }

  probes(): ProbeStatus[] {
    // The memory and the other nodes' rows change between sweeps too.
    this.refresh();
    return this.all.filter(({ id }) => !this.hasForgotten(id)).map((probe) => this.statusOf(probe));
  }

  probe(id: string): ProbeStatus | undefined {
    if (this.hasForgotten(id)) return undefined;
    if (!this.byId.has(id)) this.refresh();
    const probe = this.byId.get(id);
    return probe && this.statusOf(probe);
  }

  hasForgotten(id: string): boolean {
    return this.options.memory.isForgotten(id);
  }

  /** A replaced probe gives no reading, unless this node has a row for it. */
  isRetired(id: string): boolean {
    return this.options.memory.isRetired(id) && !this.lists(id);
  }

  forget(id: string): void {
    this.options.memory.forget(id);
  }

  lists(id: string): boolean {
    return this.options.settings.sensors.some(({ ids }) => ids.includes(id));
  }

  adjustmentOf(id: string): Adjustment {
    const { unit, decimals } = this.options.settings;
    const { offset = 0, calibration } = this.byId.get(id)?.correction ?? {};
    if (!offset && !calibration) return { decimals };
    const [gain, shift] = lineOf(calibration);
    return {
      decimals,
      correction: [gain, shift + differenceInUnit(offset, unit, 'C')],
      calibration: calibration?.join(),
    };
  }

  noteDevices({ busOf }: DeviceList): void {
    this.present = busOf;
    this.refresh();
  }

  /** `reading.sensor` is kept and not copied, so the minimum and maximum that the history adds to it show here too. */
  noteReading(probe: Probe, reading: ReadingMessage): void {
    if (this.hasForgotten(probe.id)) probe.health.reset();
    this.options.memory.noteReading(probe.id, probe.row !== undefined);
    probe.health.noteReading(reading);
    this.noteOutcome(probe, { state: 'ok', hint: '', value: reading.payload, sensor: reading.sensor });
  }

  /** Output 2 says nothing of a forgotten probe's faults. */
  noteFault(probe: Probe, message: HealthMessage): void {
    if (this.hasForgotten(probe.id)) probe.health.reset();
    else probe.health.noteState(message);
    this.noteOutcome(probe, { state: message.payload, hint: message.health.hint, value: null, sensor: message.sensor });
  }

  /**
   * A probe that has its name back from the one that replaced it, as after an undo in the editor, gets its place back.
   * Call this once all nodes have started, as another node may still list the new probe.
   */
  undoReplacements(): Handover[] {
    const { memory, otherNodes } = this.options;
    const isListed = (id: string): boolean =>
      this.lists(id) || otherNodes().some(({ settings }) => settings.sensors.some(({ ids }) => ids.includes(id)));
    this.refresh();
    return this.all.flatMap(({ id, name }) => {
      const oldId = memory.undoReplacement(id, name, isListed);
      return oldId === undefined ? [] : { oldId, newId: id };
    });
  }

  /** Has each probe whose row `replaces` another take its place. Returns the replacements that are new. */
  applyReplacements(): Handover[] {
    const { memory } = this.options;
    this.refresh();
    return this.all.flatMap(({ id: newId, row }) => {
      if (!row?.replaces) return [];
      const known = row.replaces.find((id) => memory.isForgotten(id) || memory.expected().includes(id));
      const oldId = known ?? row.replaces[0];
      // An undo in the editor brings back the row as it was, with the probe that it replaced long ago.
      const successor = memory.unlistedSuccessorOf(newId, row.name, (id) => this.lists(id));
      if (successor !== undefined && successor !== oldId) memory.notePlace(oldId, newId, row.name);
      // A probe that has a row again is back in service.
      return !this.lists(oldId) && memory.replace(oldId, newId, row.name) ? { oldId, newId } : [];
    });
  }

  /** About rows that contradict another node's, whose names clash, or whose probe is forgotten. `label` is this node's own. */
  warnings(label: string): string[] {
    const { settings } = this.options;
    const owners = [{ label, settings }, ...this.nodesToShareWith()];
    const rows = (settings.onlyListed ? [{ settings }] : owners).flatMap((owner) => owner.settings.sensors);
    const conflicts = [...new Set(rows.map(({ ids }) => ids[0]))].flatMap((id) => {
      const { name, conflict } = sharedRow(id, settings.unit, owners);
      if (!conflict) return [];
      const [followed, other] = conflict.map((each) => JSON.stringify(each));
      const probe = name ? `${quote(name)} (${id})` : id;
      return `The sensor nodes ${followed} and ${other} give probe ${probe} different names, offsets or calibrations. This node follows ${followed}. Remove the probe's row from one of them.`;
    });
    const forgotten = this.all
      .filter(({ id, row }) => row && this.hasForgotten(id))
      .map(
        ({ name }) =>
          `${name} was forgotten, so it is not watched until it gives a reading. If it is gone for good, remove its row.`,
      );
    const otherRows = this.options.otherNodes().flatMap((owner) => owner.settings.sensors);
    const unlisted = this.all.map(({ id }) => ({ ids: [id], name: '' }));
    const clashes = nameClashes(settings.sensors, [...otherRows, ...unlisted]).map(({ text }) => text);
    return [...conflicts, ...clashes, ...forgotten];
  }

  close(): void {
    for (const { health } of this.byId.values()) health.reset();
  }

  private statusOf({ id, name, index, latest }: Probe): ProbeStatus {
    const { settings, memory } = this.options;
    const { unit, interval, source } = settings;
    const sensor = { unit, interval, simulated: source === 'simulated', ...latest?.sensor, id, name, index };
    const { state = null, hint = '', value = null, since = -Infinity, at = -Infinity, isUnreliable } = latest ?? {};
    const replaces = memory.predecessorOf(id);
    return { ref: probeRefOf({ sensor }), state, hint, value, since, at, isUnreliable, replaces };
  }

  private noteOutcome(probe: Probe, found: Pick<Outcome, 'state' | 'hint' | 'value' | 'sensor'>): void {
    const { latest: before, health } = probe;
    const { isUnreliable } = health;
    const at = this.options.clock.now();
    const isSame = before?.state === found.state && before.isUnreliable === isUnreliable;
    probe.latest = { ...found, isUnreliable, at, since: isSame ? before.since : at };
    if (!isSame) this.options.changed();
  }

  /** Works out again which probes there are, and what each is called. */
  private refresh(): void {
    const { settings } = this.options;
    const before = this.byId;
    const expected = this.expectedIds();
    const rows = new Map(settings.sensors.map((row) => [this.idMeantBy(row, expected), row]));
    const seen = this.all.filter(({ bus }) => bus !== null).map(({ id }) => id);
    const awaited = [...expected, ...seen].filter((id) => !this.hasForgotten(id));
    const inService = [...this.present.keys()].filter((id) => !this.isRetired(id));
    const unlisted = settings.onlyListed ? [] : [...inService, ...awaited].sort();

    this.byId = new Map();
    for (const id of new Set([...rows.keys(), ...unlisted])) {
      const known = before.get(id);
      const probe = known && known.row === rows.get(id) ? known : this.newProbe(id, rows.get(id));
      probe.index = this.byId.size;
      probe.isPresent = this.present.has(id);
      probe.bus = this.present.get(id) ?? probe.bus;
      this.byId.set(id, probe);
    }
    const dropped = [...before.values()].filter((probe) => this.byId.get(probe.id) !== probe);
    for (const { health } of dropped) health.reset();
    const wasRenamed = this.applyRows();
    if (wasRenamed || dropped.length > 0 || this.byId.size !== before.size) this.options.changed();
  }

  private expectedIds(): string[] {
    const { settings, memory } = this.options;
    if (settings.source === 'hardware') return memory.expected();
    return settings.sensors.length > 0 ? [] : MADE_UP_IDS;
  }

  /** Where a row's spelling has several meanings, the probe that is there decides, and then keeps the row. */
  private idMeantBy(row: ListedSensor, expected: readonly string[]): string {
    if (row.ids.length === 1) return row.ids[0];
    const settled = this.all.find((probe) => probe.row === row && probe.bus !== null);
    const others = this.options.settings.sensors.filter((other) => other !== row);
    const free = row.ids.filter((id) => !others.some(({ ids }) => ids.length === 1 && ids[0] === id));
    const found = free.find((id) => this.present.has(id)) ?? free.find((id) => expected.includes(id));
    return settled?.id ?? found ?? free[0] ?? row.ids[0];
  }

  private newProbe(id: string, row: ListedSensor | undefined): Probe {
    const { sendHealth, clock } = this.options;
    const health = new ProbeHealth((message, hasSettled) => {
      // `ProbeHealth` can hold a message back, and the probe may have been forgotten in the meantime.
      if (!this.hasForgotten(id)) sendHealth(message, hasSettled);
    }, clock);
    return new Probe(id, row, health);
  }

  private nodesToShareWith(): readonly RowOwner[] {
    return this.options.settings.sharedNames ? this.options.otherNodes() : [];
  }

  /** Gives each probe its name and correction. Returns whether a name has changed. */
  private applyRows(): boolean {
    const { settings } = this.options;
    const others = this.nodesToShareWith();
    // Names are topics and the keys of a sweep, so one that is in use here is not taken from another node.
    const namesInUse = new Set(this.all.map(({ id, row }) => row?.name || id));
    let wasRenamed = false;
    for (const probe of this.byId.values()) {
      const own = { label: '', settings: { unit: settings.unit, sensors: probe.row ? [probe.row] : [] } };
      const { name: shared, offset, calibration } = sharedRow(probe.id, settings.unit, [own, ...others]);
      const name = probe.row?.name || (shared && !namesInUse.has(shared) ? shared : probe.id);
      namesInUse.add(name);
      wasRenamed ||= name !== probe.name;
      probe.name = name;
      probe.correction = { offset, calibration };
    }
    return wasRenamed;
  }
}
