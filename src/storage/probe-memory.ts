import { isRecord } from '../common/problem';
import type { StateFile, StateFormat } from './state-file';

const VERSION = 1;

export interface RememberedProbes {
  readonly expected: readonly string[];
  readonly forgotten: readonly string[];
  /** The probe that took each one's place. */
  readonly replaced: Readonly<Record<string, string>>;
}

const isTextList = (raw: unknown): raw is string[] =>
  Array.isArray(raw) && raw.every((each) => typeof each === 'string');

export const PROBES_FORMAT: StateFormat<RememberedProbes> = {
  file: 'probes.json',
  key: 'thermopanelProbes',
  what: 'list of probes',
  read({ version, expected, forgotten, replaced }) {
    const isWhole =
      isTextList(expected) && isTextList(forgotten) && isRecord(replaced) && isTextList(Object.values(replaced));
    return version === VERSION && isWhole
      ? { expected, forgotten, replaced: replaced as Record<string, string> }
      : undefined;
  },
};

/** Which probes have ever given a reading here, and which of them a person has forgotten since. */
export class ProbeMemory {
  isReady: boolean;
  readonly loading: Promise<void>;
  private readonly isExpected = new Map<string, boolean>();
  private readonly replaced = new Map<string, string>();
  /** By the new probe: the old ones of this run that have not been heard since. */
  private readonly predecessors = new Map<string, string>();
  private saving: Promise<void> | undefined;

  /** With no `kept` it lasts as long as the object, which suits simulated probes. */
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

  /** Expects the new probe in place of the old, but only the first time: the old may since have been put to another use. */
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
    // What has happened during the load is newer.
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
