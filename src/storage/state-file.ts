// A versioned JSON file that survives a power cut, with Node-RED's context as its fallback.
import { safeParse, type GenericSchema } from 'valibot';
import { isRecord, messageOf, Problem } from '../common/problem';
import type { Folder } from './folder';

/** Where a value goes when the folder can't be written. It is also where release 1.0 kept its alerts. */
export interface Fallback {
  get(key: string): Promise<unknown>;
  set(key: string, value: unknown): Promise<void>;
}

export interface StateFormat<T> {
  /** The file's name in the folder. */
  readonly file: string;
  /** The key in the fallback. */
  readonly key: string;
  /** For errors: "The stored …". */
  readonly what: string;
  /** Undefined for what is damaged or of an unknown version. */
  read(stored: Record<string, unknown>): T | undefined;
}

/** The `read` of a format that is declared as a schema. */
export function readerOf<T>(schema: GenericSchema<unknown, T>): (stored: unknown) => T | undefined {
  return (stored) => {
    const result = safeParse(schema, stored);
    return result.success ? result.output : undefined;
  };
}

/** Where a state file's copies are, and whom it tells of trouble. */
export interface Places {
  readonly folder: Folder | undefined;
  readonly fallback: Fallback;
  /** By file: what was last saved in this process. Node-RED's default context is wiped at every deploy. */
  readonly handover: Map<string, Buffer>;
  /** Differs after each boot of the machine. Undefined where the system doesn't say. */
  readonly bootId?: string;
  unreadable(problem: Problem): void;
  unwritable(cause: string): void;
}

export interface Loaded<T> {
  readonly value: T;
  /** The value was saved by this process, so there has been a deploy since, but no restart. */
  readonly isHandedOver: boolean;
}

interface Copy<T> {
  readonly value: T;
  readonly serial: number;
  readonly bootId: unknown;
}

const parse = (bytes: Buffer): unknown => JSON.parse(new TextDecoder().decode(bytes));

/** A value may have copies in the file, the fallback and the handover. Each save is numbered, and the newest is loaded. */
export class StateFile<T> {
  /** Set by `load`: the last run tried to save something newer than what was loaded, on a full disk or in a power cut. */
  wasLastSaveLost = false;
  private isOfEarlierBoot = false;
  private serial = 0;
  /** The JSON that was last written to the file, so that an unchanged value is not written again. */
  private savedContent: string | undefined;
  private isInFallback = false;
  private writing: Promise<void> = Promise.resolve();
  private next: Promise<void> | undefined;
  private latest: () => object = () => ({});

  constructor(
    private readonly format: StateFormat<T>,
    private readonly places: Places,
  ) {}

  /**
   * Whether the loaded value may be older than what the last run knew. Ask after the first save. A failing SD card turns
   * read-only and leaves no sign of that, as the next boot repairs it. So any value from before a boot may be old.
   */
  get mayHaveMissedSaves(): boolean {
    const isWritable = this.savedContent !== undefined;
    return this.isOfEarlierBoot || !isWritable;
  }

  /** Whether a save would be lost without `wasLastSaveLost` ever showing it. */
  async isReadOnly(): Promise<boolean> {
    return (await this.places.folder?.isReadOnly(this.format.file)) ?? false;
  }

  /** Never rejects. What can't be read is put aside and reported. */
  async load(): Promise<Loaded<T> | undefined> {
    const handed = this.places.handover.get(this.format.file);
    this.wasLastSaveLost = !handed && !!this.places.folder?.hasUnfinishedWrite(this.format.file);
    const copies = [handed && this.readCopy(parse(handed)), this.fromFile(), await this.fromFallback()];
    const [newest] = copies.flatMap((copy) => copy || []).sort((a, b) => b.serial - a.serial);
    this.serial = newest?.serial ?? 0;
    this.isOfEarlierBoot = newest?.bootId !== undefined && newest.bootId !== this.places.bootId;
    return newest && { value: newest.value, isHandedOver: newest === copies[0] };
  }

  /** Resolves once stored, and never rejects. Calls during a write share the next write, which uses the last `make`. */
  save(make: () => object): Promise<void> {
    this.latest = make;
    this.next ??= this.writing.then(() => {
      this.next = undefined;
      return (this.writing = this.write().catch((error) => this.places.unwritable(messageOf(error))));
    });
    return this.next;
  }

  private async write(): Promise<void> {
    const { folder, fallback, handover, bootId } = this.places;
    const { file, key } = this.format;
    const content = JSON.stringify(this.latest());
    if (content === this.savedContent) return;
    // The two objects are joined as text, so that a large value is not encoded twice.
    const stamp = JSON.stringify({ serial: ++this.serial, bootId });
    const bytes = Buffer.from(`${content.slice(0, -1)},${stamp.slice(1)}\n`);
    handover.set(file, bytes);
    const isWritten = await folder?.write(file, bytes).then(
      () => true,
      (error) => this.places.unwritable(messageOf(error)),
    );
    this.savedContent = isWritten ? content : undefined;
    if (!isWritten || this.isInFallback) await fallback.set(key, isWritten ? undefined : parse(bytes));
    this.isInFallback = !isWritten;
  }

  private readCopy(stored: unknown): Copy<T> | undefined {
    if (!isRecord(stored)) return undefined;
    const value = this.format.read(stored);
    if (value === undefined) return undefined;
    return { value, serial: Number.isSafeInteger(stored.serial) ? Number(stored.serial) : 0, bootId: stored.bootId };
  }

  private fromFile(): Copy<T> | undefined {
    const { folder } = this.places;
    if (!folder) return undefined;
    try {
      const bytes = folder.read(this.format.file);
      const copy = bytes && this.readCopy(parse(bytes));
      if (!bytes || copy) return copy;
    } catch {
      // A file that is cut short, or may not be read, is put aside like one of an unknown version.
    }
    this.reportUnreadable(`as ${folder.putAside(this.format.file)}`);
    return undefined;
  }

  private async fromFallback(): Promise<Copy<T> | undefined> {
    const { fallback } = this.places;
    const { key } = this.format;
    try {
      const stored = await fallback.get(key);
      if (stored === undefined || stored === null) return undefined;
      this.isInFallback = true;
      const copy = this.readCopy(stored);
      if (copy) return copy;
      await fallback.set(`${key}Unreadable`, stored);
      this.reportUnreadable(`in context as "${key}Unreadable"`);
    } catch (error) {
      this.places.unreadable(
        new Problem(
          'BAD_STORED_STATE',
          'state unreadable',
          `Context could not be read (${messageOf(error)}). Check contextStorage in settings.js.`,
        ),
      );
    }
    return undefined;
  }

  private reportUnreadable(where: string): void {
    const message = `The stored ${this.format.what} is damaged, or comes from a newer release of this package. It is kept ${where}, and work goes on without it. If you went back to an older release, update again.`;
    this.places.unreadable(new Problem('BAD_STORED_STATE', 'state unreadable', message));
  }
}
