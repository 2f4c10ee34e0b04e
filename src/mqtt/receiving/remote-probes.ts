// The probes that one ds18b20-from-mqtt node expects. This is the Source that other nodes ask about them.
import type { Clock } from '../../common/clock';
import { Problem, quote } from '../../common/problem';
import { addRecent } from '../../common/recent';
import type { ProbeStatus, Source } from '../../registry/source';
import { Outages } from './connection';
import { UNKNOWN_HABIT } from './formats/plain';
import { RemoteProbe } from './remote-probe';
import type { ReceiverSettings, RemoteRow } from './settings';
import { migrate, VERSION, type Description, type Findings, type StoredRemotes } from './stored';

export const MAX_PROBES = 2000;
const TOO_MANY = `One ds18b20-from-mqtt node follows at most ${MAX_PROBES} sensors. Subscribe to fewer topics, or forget the sensors that are gone.`;

export class RemoteProbes implements Source {
  isReady = false;
  problem: Problem | undefined;
  readonly outages = new Outages();
  private readonly byId = new Map<string, RemoteProbe>();
  private readonly byTopic = new Map<string, RemoteProbe>();
  private readonly indexes = {
    device: new Index('device'),
    gateway: new Index('gateway'),
    ownId: new Index('ownId'),
    name: new Index('name'),
  };
  private readonly forgotten = new Set<string>();
  /** Remembered, and now left out by `onlyListed`. */
  private readonly unlisted = new Set<string>();
  private readonly rows: Map<string, RemoteRow>;
  private readonly tooMany = new Problem('TOO_MANY_TOPICS', 'too many sensors', TOO_MANY);

  constructor(
    private readonly settings: ReceiverSettings,
    private readonly clock: Clock,
    /** A probe has come, is described anew, or has been forgotten. */
    private readonly changed: (forgottenId?: string) => void,
  ) {
    this.rows = new Map(settings.sensors.map((row) => [row.id, row]));
  }

  restore(loaded: StoredRemotes | undefined): void {
    const stored = loaded && migrate(loaded, (id) => this.rows.has(id));
    for (const id of stored?.forgotten ?? []) this.forgotten.add(id);
    for (const { learnt, isSteady, sleep, announced, lastBeforeSilence, ...description } of stored?.probes ?? []) {
      const probe = this.enter(description, { learnt, isSteady, sleep, announced, lastBeforeSilence });
      if (probe) probe.origin = 'stored';
      else this.unlisted.add(description.id);
    }
    for (const { id } of this.settings.sensors.filter((row) => !this.byId.has(row.id))) {
      const probe = this.enter({ id, device: id, name: id, model: 'MQTT', habit: UNKNOWN_HABIT });
      if (probe) probe.origin = 'listed';
    }
    this.isReady = true;
  }

  snapshot(): StoredRemotes {
    const heard = this.all().filter(({ origin }) => origin !== 'listed');
    const probes = heard.map(({ description, storedFindings }) => ({ ...description, ...storedFindings }));
    return { version: VERSION, probes, forgotten: [...this.forgotten] };
  }

  get size(): number {
    return this.byId.size;
  }

  all = (): RemoteProbe[] => [...this.byId.values()];
  get = (id: string): RemoteProbe | undefined => this.byId.get(id);
  onTopic = (topic: string): RemoteProbe | undefined => this.byTopic.get(topic);
  ofDevice = (device: string): RemoteProbe[] => this.indexes.device.of(device);
  behindGateway = (gateway: string): RemoteProbe[] => this.indexes.gateway.of(gateway);
  withOwnId = (ownId: string): RemoteProbe[] => this.indexes.ownId.of(ownId);
  probes = (): ProbeStatus[] => this.all().map(({ status }) => status);
  probe = (id: string): ProbeStatus | undefined => this.byId.get(id)?.status;
  isForgotten = (id: string): boolean => this.forgotten.has(id);
  /** `isForgotten` for other nodes: a probe that `onlyListed` now leaves out counts as forgotten too. */
  hasForgotten = (id: string): boolean => this.forgotten.has(id) || this.unlisted.has(id);
  lists = (id: string): boolean => this.rows.has(id) || this.byId.get(id)?.row !== undefined;

  /** Adds the probe, or describes it anew. Undefined for one that is forgotten, or left out by the settings. */
  enter(description: Description, findings?: Findings): RemoteProbe | undefined {
    const { id, topic, replaces = '' } = description;
    const isLeftOut = this.settings.onlyListed && !this.rows.has(id) && !this.rows.has(replaces);
    if (isLeftOut || this.forgotten.has(id)) return undefined;
    const known = this.byId.get(id);
    if (known && known.origin !== 'listed' && isSame(known.description, description) && this.isIndexed(known)) {
      known.origin = 'heard';
      // A Pi's interval wobbles while its sweeps overrun. That alone is not worth a write.
      if (known.description.interval !== description.interval) known.describe(description);
      return known;
    }
    if (!known && this.byId.size >= MAX_PROBES) throw this.tooMany;
    if (known) this.remove(known);
    known?.describe(description);
    const probe =
      known ?? new RemoteProbe(description, this.settings, this.rows, this.outages, this.clock.now(), findings);
    probe.origin = 'heard';
    this.unlisted.delete(id);
    this.byId.set(id, probe);
    if (topic) this.byTopic.set(topic, probe);
    for (const index of Object.values(this.indexes)) index.add(probe);
    this.changed();
    return probe;
  }

  /** Lets a forgotten probe be entered again. */
  recall(id: string): void {
    this.forgotten.delete(id);
  }

  forget(id: string): void {
    const probe = this.byId.get(id);
    if (!probe) return;
    this.remove(probe);
    addRecent(this.forgotten, id, 2 * MAX_PROBES);
    this.changed(id);
  }

  /** The id serves as the name where two devices in different places have the same last level. */
  unusedName(name: string, id: string): string {
    return this.indexes.name.of(name).some(({ description }) => description.id !== id) ? id : name;
  }

  /** For an id that has come over HTTP. */
  requireId(id: unknown): string {
    if (typeof id === 'string' && (this.byId.has(id) || this.forgotten.has(id))) return id;
    throw new Problem('BAD_SETTING', 'unknown sensor', `This node has no sensor with the id ${quote(id)}.`);
  }

  /** False after another probe has taken its topic, as when two swap their names. */
  private isIndexed(probe: RemoteProbe): boolean {
    return !probe.description.topic || this.byTopic.get(probe.description.topic) === probe;
  }

  private remove(probe: RemoteProbe): void {
    const { id, topic = '' } = probe.description;
    this.byId.delete(id);
    if (this.byTopic.get(topic) === probe) this.byTopic.delete(topic);
    for (const index of Object.values(this.indexes)) index.delete(probe);
  }
}

const COMPARED = ['name', 'model', 'device', 'gateway', 'topic', 'ownId', 'unit', 'replaces'] as const;
const COMPARED_HABIT = ['usual', 'isIrregular', 'mayBeIrregular', 'sleeps'] as const;

const isSame = (a: Description, b: Description): boolean =>
  COMPARED.every((key) => a[key] === b[key]) && COMPARED_HABIT.every((key) => a.habit[key] === b.habit[key]);

/** Probes by one part of their description, which several may share. Delete a probe before describing it anew. */
class Index {
  private readonly probes = new Map<string | undefined, Set<RemoteProbe>>();

  constructor(private readonly part: 'device' | 'gateway' | 'ownId' | 'name') {}

  of(key: string): RemoteProbe[] {
    return [...(this.probes.get(key) ?? [])];
  }

  add(probe: RemoteProbe): void {
    const key = probe.description[this.part];
    this.probes.set(key, (this.probes.get(key) ?? new Set<RemoteProbe>()).add(probe));
  }

  delete(probe: RemoteProbe): void {
    const key = probe.description[this.part];
    this.probes.get(key)?.delete(probe);
    if (this.probes.get(key)?.size === 0) this.probes.delete(key);
  }
}
