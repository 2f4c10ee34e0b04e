import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf } from '../common/problem';
import type { Folder } from '../storage/folder';
import { readPage, textOfPage, type Page } from './page';

const SUBFOLDER = 'history';
const fileOf = (serial: number): string => `${SUBFOLDER}/${String(serial).padStart(8, '0')}.json`;

/** The pages on disk. Nothing here throws: what goes wrong is said once, and the history goes on in memory. */
export class PageFiles {
  /** The serials that were there at the start and have not been read yet, oldest first. */
  private readonly unread: number[] = [];
  private lastSerial = 0;
  private readonly unwritten = new Set<Page>();
  private writing = Promise.resolve();
  private readonly warned = new Set<string>();

  constructor(
    private folder: Folder | undefined,
    private readonly warn: (text: string) => void,
  ) {
    try {
      const names = folder ? readdirSync(join(folder.path, SUBFOLDER)) : [];
      this.unread = names.flatMap((name) => /^(\d{8})\.json$/.exec(name)?.[1] ?? []).map(Number);
      this.lastSerial = this.unread.sort((a, b) => a - b).at(-1) ?? 0;
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return;
      this.cannotStore(error);
      // Files that can't be seen must not be written over.
      this.folder = undefined;
    }
  }

  get hasUnread(): boolean {
    return this.unread.length > 0;
  }

  newSerial(): number {
    return ++this.lastSerial;
  }

  /** The newest page that has not been read. Undefined where that one is unreadable. */
  readNext(): Page | undefined {
    const serial = this.unread.pop();
    if (serial === undefined || !this.folder) return undefined;
    try {
      const bytes = this.folder.read(fileOf(serial));
      const page = bytes && readPage(serial, JSON.parse(bytes.toString()));
      if (!bytes || page) return page;
    } catch {
      // Cut short, or not ours to read: the same cure.
    }
    const where = this.folder.putAside(fileOf(serial));
    this.warnOnce(
      'unreadable',
      `A part of the stored history is damaged, or comes from a newer release of this package. It is kept as ${where}, as any other such part will be, and shows as a gap. If you went back to an older release, update again.`,
    );
    return undefined;
  }

  changed(page: Page): void {
    if (this.folder) this.unwritten.add(page);
  }

  remove(page: Page): void {
    this.unwritten.delete(page);
    const file = fileOf(page.serial);
    // A power cut may have left the second. A file that stays behind does no harm.
    for (const name of [file, `${file}.new`]) this.folder?.remove(name).catch(() => undefined);
  }

  /** Resolves once every change so far is written, or has failed. What failed is tried again the next time. */
  write(): Promise<void> {
    return (this.writing = this.writing.then(async () => {
      for (const page of [...this.unwritten].sort((a, b) => b.serial - a.serial)) {
        if (!this.unwritten.delete(page)) continue;
        try {
          await this.folder?.write(fileOf(page.serial), textOfPage(page));
        } catch (error) {
          this.unwritten.add(page);
          return this.cannotStore(error);
        }
      }
    }));
  }

  private cannotStore(error: unknown): void {
    this.warnOnce(
      'unwritable',
      `The history can't be stored in ${this.folder?.path} (${messageOf(error)}), so it lasts only until Node-RED stops. Let Node-RED's user write to that folder, and check that the disk is not full.`,
    );
  }

  private warnOnce(about: string, text: string): void {
    if (!this.warned.has(about)) this.warn(text);
    this.warned.add(about);
  }
}
