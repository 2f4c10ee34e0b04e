import type { Clock } from '../../common/clock';
import { Problem, quote } from '../../common/problem';
import { addRecent } from '../../common/recent';
import type { ProbeStatus, Source } from '../../registry/source';
import { Groups } from './groups';
import { RemoteProbe } from './remote-probe';
import type { ReceiverSettings, RemoteRow } from './settings';
import { VERSION, type Description, type StoredRemotes } from './stored';

export const MAX_PROBES = 2000;
const TOO_MANY = `One ds18b20-from-mqtt node follows at most ${MAX_PROBES} sensors. Subscribe to fewer topics, or forget the sensors that are gone.`;

export interface BookListener {
  /** A probe has come, gone, or is described anew. */
  rosterChanged(): void;
  forgotten(id: string): void;
}

/** The probes that one node expects. */
export class RemoteBook implements Source {
  isReady = false;
  problem: Problem | undefined;
  private readonly byId = new Map<string, RemoteProbe>();
  private readonly byTopic = new Map<string, RemoteProbe>();
  private readonly byDevice = new Groups<RemoteProbe>(({ description }) => description.device);
  private readonly byOwnId = new Groups<RemoteProbe>(({ description }) => description.ownId);
  private readonly byName = new Groups<RemoteProbe>(({ description }) => description.name);
  private readonly groups = [this.byDevice, this.byOwnId, this.byName];
  private readonly forgotten = new Set<string>();
  /** Remembered, and now left out by the settings. */
  private readonly unlisted = new Set<string>();
  private readonly rows: Map<string, RemoteRow>;
  private readonly tooMany = new Problem('TOO_MANY_TOPICS', 'too many sensors', TOO_MANY);

  constructor(
    private readonly settings: ReceiverSettings,
    private readonly clock: Clock,
    private readonly listener: BookListener,
  ) {
    this.rows = new Map(settings.sensors.map((row) => [row.id, row]));
  }

  restore(stored: StoredRemotes | undefined): void {
    for (const id of stored?.forgotten ?? []) this.forgotten.add(id);
    for (const { learnt, ...description } of stored?.probes ?? [])
      if (!this.enter(description, learnt)) this.unlisted.add(description.id);
    for (const { id } of this.settings.sensors.filter((row) => !this.byId.has(row.id))) {
      const probe = this.enter({ id, device: id, name: id, model: 'MQTT', habit: { usual: 3600 } });
      if (probe) probe.isOnlyListed = true;
    }
    this.isReady = true;
  }

  snapshot(): StoredRemotes {
    const heard = this.all().filter(({ isOnlyListed }) => !isOnlyListed);
    const probes = heard.map(({ description, storedInterval }) => ({ ...description, learnt: storedInterval }));
    return { version: VERSION, probes, forgotten: [...this.forgotten] };
  }

  get size(): number {
    return this.byId.size;
  }

  all = (): RemoteProbe[] => [...this.byId.values()];
  get = (id: string): RemoteProbe | undefined => this.byId.get(id);
  onTopic = (topic: string): RemoteProbe | undefined => this.byTopic.get(topic);
  ofDevice = (device: string): RemoteProbe[] => this.byDevice.of(device);
  withOwnId = (ownId: string): RemoteProbe[] => this.byOwnId.of(ownId);
  probes = (): ProbeStatus[] => this.all().map(({ status }) => status);
  probe = (id: string): ProbeStatus | undefined => this.byId.get(id)?.status;
  hasForgotten = (id: string): boolean => this.forgotten.has(id) || this.unlisted.has(id);
  lists = (id: string): boolean => this.rows.has(id) || this.byId.get(id)?.row !== undefined;

  /** Adds the probe, or describes it anew. Undefined for one that is forgotten, or left out by the settings. */
  enter(description: Description, learnt?: number): RemoteProbe | undefined {
    const { id, topic, replaces = '' } = description;
    const isLeftOut = this.settings.onlyListed && !this.rows.has(id) && !this.rows.has(replaces);
    if (isLeftOut || this.forgotten.has(id)) return undefined;
    const known = this.byId.get(id);
    if (known && !known.isOnlyListed && isSame(known.description, description) && this.isFiled(known)) return known;
    if (!known && this.byId.size >= MAX_PROBES) throw this.tooMany;
    if (known) this.remove(known);
    known?.describe(description);
    const probe = known ?? new RemoteProbe(description, this.settings, this.rows, this.clock.now(), learnt);
    probe.isOnlyListed = false;
    this.byId.set(id, probe);
    if (topic) this.byTopic.set(topic, probe);
    for (const groups of this.groups) groups.add(probe);
    this.listener.rosterChanged();
    return probe;
  }

  /** A live reading has come, so it is expected again. */
  recall(id: string): void {
    this.forgotten.delete(id);
  }

  forget(id: string): void {
    const probe = this.byId.get(id);
    if (!probe) return;
    this.remove(probe);
    addRecent(this.forgotten, id, 2 * MAX_PROBES);
    this.listener.forgotten(id);
    this.listener.rosterChanged();
  }

  /** Two devices in different places may have the same last level. */
  unusedName(name: string, id: string): string {
    return this.byName.of(name).some(({ description }) => description.id !== id) ? id : name;
  }

  mustHave(id: unknown): string {
    if (typeof id === 'string' && (this.byId.has(id) || this.forgotten.has(id))) return id;
    throw new Problem('BAD_SETTING', 'unknown sensor', `This node has no sensor with the id ${quote(id)}.`);
  }

  private isFiled(probe: RemoteProbe): boolean {
    return !probe.description.topic || this.byTopic.get(probe.description.topic) === probe;
  }

  private remove(probe: RemoteProbe): void {
    const { id, topic = '' } = probe.description;
    this.byId.delete(id);
    if (this.byTopic.get(topic) === probe) this.byTopic.delete(topic);
    for (const groups of this.groups) groups.delete(probe);
  }
}

const COMPARED = ['name', 'model', 'topic', 'ownId', 'unit', 'interval', 'replaces'] as const;
const isSame = (a: Description, b: Description): boolean => COMPARED.every((key) => a[key] === b[key]);
