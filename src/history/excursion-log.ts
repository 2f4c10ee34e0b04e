// The stored excursions: their form, how many are kept, and when they are written.
import * as v from 'valibot';
import { Timer, type Clock } from '../common/clock';
import { UNITS } from '../common/units';
import { readerOf } from '../storage/state-file';
import { WRITE_AFTER_MS } from './archive';
import type { Numbered, NumberedFiles, StoredForm } from './numbered-files';
import { keyOf } from './probe';

export const MAX_EXCURSIONS = 5000;
/** So many fit into one block of the disk. */
const BATCH_SIZE = 16;
/** A start or an end is written at once, but after this pause at the earliest, as a probe may flap. */
const WRITE_PAUSE_MS = 5 * 60 * 1000;

/** The furthest that a JavaScript date reaches. */
const MAX_DATE = 8.64e15;
const date = v.pipe(v.number(), v.minValue(-MAX_DATE), v.maxValue(MAX_DATE));

const storedExcursion = v.object({
  /** As it was at the time. */
  probe: v.object({ id: v.string(), name: v.string(), unit: v.picklist(UNITS), simulated: v.boolean() }),
  /** The id of the probe in whose record it is, which a replacement changes. Null where it is in none. */
  recordOf: v.nullable(v.string()),
  kind: v.picklist(['high', 'low', 'fault']),
  start: date,
  /** Null while it stands. */
  end: v.nullable(date),
  /** Both in Celsius. */
  peak: v.nullable(v.number()),
  limit: v.nullable(v.number()),
  snoozed: v.boolean(),
});

export type Excursion = v.InferOutput<typeof storedExcursion>;

export const recordKeyOf = ({ recordOf, probe: { simulated } }: Excursion): string =>
  keyOf({ id: recordOf ?? '', simulated });

const storedBatch = v.object({
  version: v.literal(1),
  excursions: v.array(storedExcursion),
  /** The end of the latest excursion that had been dropped for lack of room when this was begun. */
  droppedUntil: v.nullable(date),
});
const readStoredBatch = readerOf(storedBatch);

/** The excursions of one file. */
export interface Batch extends Numbered, Omit<v.InferOutput<typeof storedBatch>, 'version'> {}

export const EXCURSION_FORM: StoredForm<Batch> = {
  subfolder: 'excursions',
  read(serial, raw) {
    const stored = readStoredBatch(raw);
    return stored && { serial, excursions: stored.excursions, droppedUntil: stored.droppedUntil };
  },
  write: ({ excursions, droppedUntil }): v.InferInput<typeof storedBatch> => ({ version: 1, excursions, droppedUntil }),
};

export class ExcursionLog {
  isLoaded = false;
  /** Oldest first. */
  private batches: Batch[] = [];
  /** A probe's excursions share one description of it, which halves their memory. */
  private readonly descriptions = new Map<string, Excursion['probe']>();
  private writtenAt = -Infinity;
  private readonly writer: Timer;

  constructor(
    private readonly files: NumberedFiles<Batch>,
    private readonly clock: Clock,
  ) {
    this.writer = new Timer(clock, () => {
      this.writtenAt = clock.now();
      void this.store();
    });
  }

  async load(): Promise<void> {
    this.batches = await this.files.readAll();
    for (const excursion of this.all()) this.shareDescription(excursion);
    this.isLoaded = true;
  }

  /** In the order in which they were raised. */
  all(): Excursion[] {
    return this.batches.flatMap(({ excursions }) => excursions);
  }

  findLast(matches: (excursion: Excursion) => boolean): Excursion | undefined {
    return this.batches.findLast(({ excursions }) => excursions.some(matches))?.excursions.findLast(matches);
  }

  /** Excursions that ended up to this date may have been dropped. */
  get droppedUntil(): number | null {
    return this.batches.at(-1)?.droppedUntil ?? null;
  }

  add(excursion: Excursion): void {
    const last = this.batches.at(-1);
    const batch = last && last.excursions.length < BATCH_SIZE ? last : this.beginBatch();
    this.shareDescription(excursion);
    batch.excursions.push(excursion);
    this.update(excursion, {});
  }

  update(excursion: Excursion, changes: Partial<Excursion>): void {
    Object.assign(excursion, changes);
    const batch = this.batches.findLast(({ excursions }) => excursions.includes(excursion));
    if (batch) this.files.changed(batch);
    const now = this.clock.now();
    this.writer.setBy('peak' in changes ? now + WRITE_AFTER_MS : Math.max(now, this.writtenAt + WRITE_PAUSE_MS));
  }

  /** Never rejects, and leaves no timer. */
  async store(): Promise<void> {
    this.writer.clear();
    await this.files.write();
  }

  /** Makes room by dropping the oldest excursions, a file at a time. One that stands is never dropped. */
  private beginBatch(): Batch {
    let { droppedUntil } = this;
    let count = this.batches.reduce((sum, { excursions }) => sum + excursions.length, 0);
    for (const old of this.batches) {
      if (count + BATCH_SIZE <= MAX_EXCURSIONS) break;
      const ends = old.excursions.flatMap(({ end }) => end ?? []);
      if (ends.length === 0) continue;
      droppedUntil = Math.max(droppedUntil ?? -Infinity, ...ends);
      count -= ends.length;
      old.excursions = old.excursions.filter(({ end }) => end === null);
      if (old.excursions.length > 0) this.files.changed(old);
      else this.files.remove(old);
    }
    const batch = { serial: this.files.newSerial(), excursions: [], droppedUntil };
    this.batches = [...this.batches.filter(({ excursions }) => excursions.length > 0), batch];
    return batch;
  }

  private shareDescription(excursion: Excursion): void {
    const { probe, recordOf } = excursion;
    const known = this.descriptions.get(probe.id);
    const isSame = known?.name === probe.name && known.unit === probe.unit && known.simulated === probe.simulated;
    if (isSame) excursion.probe = known;
    else this.descriptions.set(probe.id, probe);
    if (recordOf === probe.id) excursion.recordOf = excursion.probe.id;
    if (this.descriptions.size > MAX_EXCURSIONS) this.descriptions.clear();
  }
}
