// Remembers which probes this machine expects, so that one that is gone after a restart is still missed.
import * as v from 'valibot';
import { isRecord } from '../common/problem';
import { readerOf, type StateFile, type StateFormat } from './state-file';

const VERSION = 1;

const storedProbes = v.pipe(
  v.object({
    version: v.literal(VERSION),
    expected: v.array(v.string()),
    forgotten: v.array(v.string()),
    /** By an old probe's id, the id of the one that took its place. Valibot alone would take a list for a record. */
    replaced: v.pipe(v.custom<Record<string, unknown>>(isRecord), v.record(v.string(), v.string())),
  }),
  v.transform(({ expected, forgotten, replaced }) => ({ expected, forgotten, replaced })),
);

export type RememberedProbes = v.InferOutput<typeof storedProbes>;

export const PROBES_FORMAT: StateFormat<RememberedProbes> = {
  file: 'probes.json',
  key: 'thermopanelProbes',
  what: 'list of probes',
  read: readerOf(storedProbes),
};

/** Which probes have ever given a reading here, and which of them a person has forgotten since. */
export class ProbeMemory {
  isReady: boolean;
  readonly loading: Promise<void>;
  private readonly isExpected = new Map<string, boolean>();
  private readonly replaced = new Map<string, string>();
  /** By a new probe's id, the one that it replaced in this run, until that one gives a reading again. */
  private readonly predecessors = new Map<string, string>();
  private saving: Promise<void> | undefined;

  /** With no `stateFile` nothing is stored, which suits simulated probes. */
  constructor(
    private readonly changed: () => void,
    private readonly stateFile?: StateFile<RememberedProbes>,
  ) {
    this.isReady = !stateFile;
    this.loading = Promise.resolve(stateFile?.load()).then((loaded) => this.restore(loaded?.value));
  }

  expected(): string[] {
    return this.idsThatAre(true);
  }

  isForgotten(id: string): boolean {
    return this.isExpected.get(id) === false;
  }

  noteReading(id: string): void {
    if (this.isForgotten(id))
      for (const [newId, oldId] of this.predecessors) if (oldId === id) this.predecessors.delete(newId);
    this.set(id, true);
  }

  forget(id: string): void {
    this.set(id, false);
  }

  /** Expects the new probe in place of the old. A repeat does nothing, as the old probe may be in use elsewhere now. */
  replace(oldId: string, newId: string): boolean {
    if (this.replaced.get(oldId) === newId) return false;
    this.replaced.set(oldId, newId);
    this.predecessors.set(newId, oldId);
    this.isExpected.set(oldId, false).set(newId, true);
    this.save();
    return true;
  }

  predecessorOf(id: string): string | undefined {
    return this.predecessors.get(id);
  }

  /** Resolves once every change so far is stored. */
  async stored(): Promise<void> {
    await this.saving;
  }

  private idsThatAre(wanted: boolean): string[] {
    return [...this.isExpected].flatMap(([id, isExpected]) => (isExpected === wanted ? id : []));
  }

  private set(id: string, isExpected: boolean): void {
    if (this.isExpected.get(id) === isExpected) return;
    this.isExpected.set(id, isExpected);
    this.save();
  }

  private restore(stored: RememberedProbes | undefined): void {
    // A reading or a Forget that came during the load is newer than the file, and wins.
    const known = [...(stored?.expected ?? []), ...(stored?.forgotten ?? [])].filter((id) => !this.isExpected.has(id));
    for (const id of known) this.isExpected.set(id, stored?.expected.includes(id) === true);
    for (const [oldId, newId] of Object.entries(stored?.replaced ?? {})) this.replaced.set(oldId, newId);
    this.isReady = true;
    this.changed();
  }

  private save(): void {
    const snapshot = (): object => ({
      version: VERSION,
      expected: this.expected(),
      forgotten: this.idsThatAre(false),
      replaced: Object.fromEntries(this.replaced),
    });
    this.saving = this.loading.then(() => this.stateFile?.save(snapshot));
    this.changed();
  }
}
