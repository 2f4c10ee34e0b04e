// What this machine remembers of its probes: which it expects, and which were replaced.
import * as v from 'valibot';
import type { AppliedReplacements } from '../api/sensors';
import { isRecord } from '../common/problem';
import { readerOf, type StateFile, type StateFormat } from './state-file';

const VERSION = 1;

/** Valibot alone would take a list for a record. */
const recordOf = <Value>(value: v.GenericSchema<Value>): v.GenericSchema<unknown, Record<string, Value>> =>
  v.pipe(v.custom<Record<string, unknown>>(isRecord), v.record(v.string(), value));

/** The probe whose place another holds, and the name under which that took over. */
const place = v.object({ oldId: v.string(), name: v.optional(v.string()) });
type Place = v.InferOutput<typeof place>;

const storedProbes = v.pipe(
  v.object({
    version: v.literal(VERSION),
    expected: v.array(v.string()),
    forgotten: v.array(v.string()),
    /** By an old probe's id, the id of the last one that took its place. Releases before 1.3 know only this. */
    replaced: recordOf(v.string()),
    /** By the id of the probe that holds each. */
    places: v.optional(recordOf(place)),
    retired: v.optional(v.array(v.string())),
  }),
  v.transform(({ expected, forgotten, replaced, ...stored }) => {
    // Before 1.3, a replaced probe that gave a reading was expected again. Such a probe stays in service.
    const retired = stored.retired ?? forgotten.filter((id) => Object.hasOwn(replaced, id));
    const inPlace = Object.entries(replaced).filter(([, newId]) => !retired.includes(newId));
    const places: Record<string, Place> =
      stored.places ?? Object.fromEntries(inPlace.map(([oldId, newId]) => [newId, { oldId }]));
    return { expected, forgotten, places, retired };
  }),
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
  private readonly places = new Map<string, Place>();
  /** The probes that have taken another's place since Node-RED started. */
  private readonly newInPlace = new Set<string>();
  /** Replaced probes. They are not read until they get a row again. */
  private readonly retired = new Set<string>();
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

  isRetired(id: string): boolean {
    return this.retired.has(id);
  }

  /** Only a row brings a replaced probe back into service, as a broken one may work now and then. */
  noteReading(id: string, hasRow = false): void {
    if (hasRow) this.retired.delete(id);
    if (this.isRetired(id)) return;
    if (this.isForgotten(id))
      for (const newId of this.newInPlace) if (this.predecessorOf(newId) === id) this.newInPlace.delete(newId);
    this.set(id, true);
  }

  forget(id: string): void {
    this.set(id, false);
  }

  /** Expects the new probe in place of the old. A repeat does nothing, as the old probe may be in use elsewhere now. */
  replace(oldId: string, newId: string, name?: string): boolean {
    if (this.places.get(newId)?.oldId === oldId) return false;
    this.places.set(newId, { oldId, ...(name && { name }) });
    this.newInPlace.add(newId);
    this.retired.add(oldId);
    this.isExpected.set(oldId, false);
    this.movePlace(oldId, newId);
    return true;
  }

  /** Where an unlisted probe replaced `oldId` under this name, gives the place back. Returns the probe that leaves it. */
  undoReplacement(oldId: string, name: string, isListed: (id: string) => boolean): string | undefined {
    const newId = this.unlistedSuccessorOf(oldId, name, isListed);
    if (newId !== undefined) this.movePlace(newId, oldId);
    return newId;
  }

  unlistedSuccessorOf(oldId: string, name: string, isListed: (id: string) => boolean): string | undefined {
    return [...this.places].find(([id, each]) => each.oldId === oldId && each.name === name && !isListed(id))?.[0];
  }

  /** Notes a replacement that took place earlier, so that it is not repeated. */
  notePlace(oldId: string, newId: string, name: string): void {
    this.places.set(newId, { oldId, name });
    this.save();
  }

  /** The probe whose place this one has taken in this run, until that one is back in service. */
  predecessorOf(id: string): string | undefined {
    return this.newInPlace.has(id) ? this.places.get(id)?.oldId : undefined;
  }

  replacements(): AppliedReplacements {
    const predecessors = Object.fromEntries([...this.places].map(([newId, { oldId }]) => [newId, oldId]));
    return { predecessors, retired: [...this.retired] };
  }

  /** Resolves once every change so far is stored. */
  async stored(): Promise<void> {
    await this.saving;
  }

  private movePlace(fromId: string, toId: string): void {
    this.places.delete(fromId);
    this.retired.delete(toId);
    this.isExpected.set(toId, true);
    this.save();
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
    for (const [newId, each] of Object.entries(stored?.places ?? {})) this.places.set(newId, each);
    for (const id of stored?.retired ?? []) {
      this.retired.add(id);
      this.isExpected.set(id, false);
    }
    this.isReady = true;
    this.changed();
  }

  private save(): void {
    const snapshot = (): object => ({
      version: VERSION,
      expected: this.expected(),
      forgotten: this.idsThatAre(false),
      replaced: Object.fromEntries([...this.places].map(([newId, { oldId }]) => [oldId, newId])),
      places: Object.fromEntries(this.places),
      retired: [...this.retired],
    });
    this.saving = this.loading.then(() => this.stateFile?.save(snapshot));
    this.changed();
  }
}
