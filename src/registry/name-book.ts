// Remembers which probe last had each name, so that what was set under an old name still finds its probe.
import * as v from 'valibot';
import { nameKey, type KnownNames } from '../common/probe-names';
import { addRecent } from '../common/recent';
import { readerOf, type StateFile, type StateFormat } from '../storage/state-file';
import type { ProbeStatus } from './source';

const VERSION = 1;
/** Beyond this, the oldest names that no probe has are dropped. */
const MAX_NAMES = 5000;
const NONE: readonly string[] = [];

/** `ids` has several probes only where they had the name at the same time. */
const entry = v.object({ name: v.string(), ids: v.array(v.string()) });
const storedNames = v.object({ version: v.literal(VERSION), names: v.array(entry) });

export type NameEntry = v.InferOutput<typeof entry>;
export type StoredNames = v.InferOutput<typeof storedNames>;

export const NAMES_FORMAT: StateFormat<StoredNames> = {
  file: 'names.json',
  key: 'thermopanelNames',
  what: 'list of names',
  read: readerOf(storedNames),
};

const isSameEntry = (a: NameEntry | undefined, b: NameEntry): boolean =>
  a?.name === b.name && a.ids.length === b.ids.length && b.ids.every((id) => a.ids.includes(id));

/** One book serves all sources, as a name may pass from a probe on the wire to one that comes by MQTT. */
export class NameBook implements KnownNames {
  isReady = true;
  loading: Promise<void> = Promise.resolve();
  /** By `nameKey`, in the order in which the names were given. A replaced probe's id is a name of its successor. */
  private readonly byKey = new Map<string, NameEntry>();
  private byId = new Map<string, string[]>();
  /** Each id and name that were seen together in this run. */
  private readonly pairs = new Set<string>();
  private file: StateFile<StoredNames> | undefined;
  private saving: Promise<void> | undefined;

  constructor(private readonly changed: () => void) {}

  /** Starts again from this file. Without one, names are remembered only while the process runs. */
  open(file: StateFile<StoredNames>): void {
    this.file = file;
    this.isReady = false;
    this.loading = file.load().then((loaded) => {
      this.byKey.clear();
      for (const each of loaded?.value.names ?? []) this.byKey.set(nameKey(each.name), each);
      this.index();
      this.isReady = true;
      this.changed();
    });
  }

  /** The newest first. */
  of(id: string): readonly string[] {
    return this.byId.get(id) ?? NONE;
  }

  /** Also where another probe has taken the name since. A message that a flow has delayed may still bear it. */
  hasHad(id: string, name: string): boolean {
    return this.of(id).includes(name) || this.pairs.has(`${id}\n${name}`);
  }

  entries(): NameEntry[] {
    return [...this.byKey.values()];
  }

  /** Takes in the probes of all sources as they are now. */
  review(probes: readonly ProbeStatus[]): void {
    const inUse = new Map<string, NameEntry>();
    const present = new Map<string, string>();
    for (const { id = '', topic } of probes.map(({ ref }) => ref)) {
      addRecent(this.pairs, `${id}\n${topic}`, MAX_NAMES);
      present.set(nameKey(id), id);
      if (topic === id) continue;
      const { name = topic, ids = [] } = inUse.get(nameKey(topic)) ?? {};
      inUse.set(nameKey(topic), { name, ids: ids.includes(id) ? ids : [...ids, id] });
    }

    let hasChanged = false;
    for (const { ref, replaces } of probes) {
      if (replaces !== undefined && !present.has(nameKey(replaces)) && this.handOver(replaces, ref.id ?? ''))
        hasChanged = true;
    }
    for (const [key, id] of present) if (!inUse.has(key) && this.bringBack(id, inUse)) hasChanged = true;
    for (const each of inUse.values()) if (this.set(each)) hasChanged = true;
    if (!hasChanged) return;

    for (const key of this.byKey.keys()) if (this.byKey.size > MAX_NAMES && !inUse.has(key)) this.byKey.delete(key);
    this.index();
    this.saving = this.file?.save((): StoredNames => ({ version: VERSION, names: this.entries() }));
    this.changed();
  }

  /** Resolves once every change so far is stored. */
  async stored(): Promise<void> {
    await this.saving;
  }

  /** Gives the old probe's names and its id to the new one. Returns whether anything has changed. */
  private handOver(oldId: string, newId: string): boolean {
    const hasNames = this.of(oldId).length > 0;
    this.moveNames(oldId, newId);
    const hasPassedId = !this.byKey.has(nameKey(oldId)) && this.set({ name: oldId, ids: [newId] });
    return hasNames || hasPassedId;
  }

  /**
   * A replaced probe that is back in service has its id again. If it takes a name back from its successor, the
   * replacement was undone, and the other names return too. Returns false for a probe that was not replaced.
   */
  private bringBack(id: string, inUse: ReadonlyMap<string, NameEntry>): boolean {
    const [successor] = this.byKey.get(nameKey(id))?.ids ?? [];
    if (successor === undefined) return false;
    if (this.of(successor).some((name) => inUse.get(nameKey(name))?.ids.includes(id))) this.moveNames(successor, id);
    return this.byKey.delete(nameKey(id));
  }

  private moveNames(fromId: string, toId: string): void {
    for (const name of this.of(fromId)) {
      const known = this.byKey.get(nameKey(name));
      if (known) known.ids = [...new Set(known.ids.map((id) => (id === fromId ? toId : id)))];
    }
  }

  /** Returns whether anything has changed. */
  private set(news: NameEntry): boolean {
    const key = nameKey(news.name);
    if (isSameEntry(this.byKey.get(key), news)) return false;
    this.byKey.delete(key);
    this.byKey.set(key, news);
    return true;
  }

  private index(): void {
    this.byId = new Map();
    for (const { name, ids } of this.byKey.values())
      for (const id of ids) this.byId.set(id, [name, ...(this.byId.get(id) ?? [])]);
  }
}
