// A folder of numbered files, in which the history keeps its pages, its days or its excursions.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Backlog } from '../common/backlog';
import { codeOf, messageOf } from '../common/problem';
import type { Folder } from '../storage/folder';

/** What one file holds. Files are ordered by their serial, as dates may be wrong. */
export interface Numbered {
  readonly serial: number;
}

export interface StoredForm<Item> {
  readonly subfolder: string;
  /** Undefined for what is damaged or of an unknown version. */
  read(serial: number, raw: unknown): Item | undefined;
  write(item: Item): object;
}

/** Logs only the first text about each kind of trouble. */
export type WarnOnce = (about: string, text: string) => void;

/** Nothing here throws: what goes wrong is said once, and the history goes on in memory. */
export class NumberedFiles<Item extends Numbered> {
  /** The serials that were there at the start and have not been read yet, oldest first. */
  private readonly unread: number[] = [];
  private lastSerial = 0;
  private readonly unwritten = new Set<Item>();
  private writing = Promise.resolve(true);

  constructor(
    private readonly form: StoredForm<Item>,
    private folder: Folder | undefined,
    private readonly warnOnce: WarnOnce,
  ) {
    try {
      const names = folder ? readdirSync(join(folder.path, form.subfolder)) : [];
      this.unread = names.flatMap((name) => /^(\d{8})\.json$/.exec(name)?.[1] ?? []).map(Number);
      this.lastSerial = this.unread.sort((a, b) => a - b).at(-1) ?? 0;
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return;
      this.cannotStore(error);
      // With the folder unlisted, a new file could take the name of an old one and overwrite it.
      this.folder = undefined;
    }
  }

  get hasUnread(): boolean {
    return this.unread.length > 0;
  }

  newSerial(): number {
    return ++this.lastSerial;
  }

  /** The newest file that has not been read. Undefined where that one is unreadable. */
  readNext(): Item | undefined {
    const serial = this.unread.pop();
    if (serial === undefined || !this.folder) return undefined;
    try {
      const bytes = this.folder.read(this.fileOf(serial));
      const item = bytes && this.form.read(serial, JSON.parse(bytes.toString()));
      if (!bytes || item) return item;
    } catch {
      // A file that is cut short, or may not be read, is put aside like one of an unknown version.
    }
    const where = this.folder.putAside(this.fileOf(serial));
    this.warnOnce(
      'unreadable',
      `A part of the stored history is damaged, or comes from a newer release of this package. It is kept as ${where}, as any other such part will be, and shows as a gap. If you went back to an older release, update again.`,
    );
    return undefined;
  }

  /** Oldest first. The work is spread over later turns of the event loop. */
  async readAll(): Promise<Item[]> {
    const backlog = new Backlog();
    const items: Item[] = [];
    if (this.hasUnread) await new Promise(setImmediate);
    while (this.hasUnread) {
      const item = await backlog.run(() => this.readNext());
      if (item) items.push(item);
    }
    return items.reverse();
  }

  changed(item: Item): void {
    if (this.folder) this.unwritten.add(item);
  }

  remove(item: Item): void {
    this.unwritten.delete(item);
    // A file that stays behind does no harm.
    this.folder?.remove(this.fileOf(item.serial)).catch(() => undefined);
  }

  /** Writes every change so far, and resolves to false where one has failed. That one is tried again the next time. */
  write(): Promise<boolean> {
    return (this.writing = this.writing.then(async () => {
      for (const item of [...this.unwritten].sort((a, b) => b.serial - a.serial)) {
        if (!this.unwritten.delete(item)) continue;
        try {
          await this.folder?.write(this.fileOf(item.serial), `${JSON.stringify(this.form.write(item))}\n`);
        } catch (error) {
          this.unwritten.add(item);
          this.cannotStore(error);
          return false;
        }
      }
      return true;
    }));
  }

  private fileOf(serial: number): string {
    return `${this.form.subfolder}/${String(serial).padStart(8, '0')}.json`;
  }

  private cannotStore(error: unknown): void {
    this.warnOnce(
      'unwritable',
      `The history can't be stored in ${this.folder?.path} (${messageOf(error)}), so it lasts only until Node-RED stops. Let Node-RED's user write to that folder, and check that the disk is not full.`,
    );
  }
}
