// The history on disk: a page's stored form, and the reading and writing of its files.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import * as v from 'valibot';
import { codeOf, messageOf } from '../common/problem';
import type { Folder } from '../storage/folder';
import { readerOf } from '../storage/state-file';
import { ENTRY_LENGTH, PageRow, SLOT_MS, type Page } from './page';

const SUBFOLDER = 'history';
const fileOf = (serial: number): string => `${SUBFOLDER}/${String(serial).padStart(8, '0')}.json`;

const storedPage = v.object({
  version: v.literal(1),
  /** The date of the first slot. */
  start: v.pipe(
    v.number(),
    v.check((date) => Number.isSafeInteger(date / SLOT_MS)),
  ),
  beginsRun: v.optional(v.boolean(), false),
  probes: v.record(
    v.string(),
    v.object({
      correction: v.tuple([v.pipe(v.number(), v.gtValue(0)), v.number()]),
      /** Six numbers for each `SlotEntry`. Checked in one pass, as a schema for each number would slow the start. */
      entries: v.custom<number[]>(
        (raw) => Array.isArray(raw) && raw.length % ENTRY_LENGTH === 0 && raw.every(Number.isFinite),
      ),
    }),
  ),
});
const readStoredPage = readerOf(storedPage);

const storedEntries = (row: PageRow): number[] =>
  row.entries().flatMap(({ slot, low, mean, high, count, marks }) => {
    const shortMean = Math.min(Math.max(Math.round(mean * 1000) / 1000, low), high);
    return [slot, low, shortMean, high, count, marks];
  });

function textOfPage({ start, beginsRun, rows }: Page): string {
  const stored: v.InferInput<typeof storedPage> = {
    version: 1,
    start: start * SLOT_MS,
    ...(beginsRun && { beginsRun }),
    probes: Object.fromEntries(
      [...rows].map(([key, row]) => [key, { correction: [...row.correction], entries: storedEntries(row) }]),
    ),
  };
  return `${JSON.stringify(stored)}\n`;
}

function isPlausible(row: PageRow): boolean {
  for (let index = 0, earliest = 0; index < row.length; index++) {
    const { slot, low, high, count } = row.at(index);
    if (!Number.isInteger(slot) || slot < earliest || low > high || count < 0) return false;
    earliest = slot;
  }
  return true;
}

/** Undefined for what is damaged or of an unknown version. */
function readPage(serial: number, raw: unknown): Page | undefined {
  const stored = readStoredPage(raw);
  if (!stored) return undefined;
  const page: Page = { serial, beginsRun: stored.beginsRun, start: stored.start / SLOT_MS, reach: 0, rows: new Map() };
  for (const [key, { entries, correction }] of Object.entries(stored.probes)) {
    // Most probes have no correction, and share one constant in place of a list for each row.
    const row = new PageRow(entries, correction[0] === 1 && correction[1] === 0 ? undefined : correction);
    if (!isPlausible(row)) return undefined;
    page.rows.set(key, row);
    page.reach = Math.max(page.reach, row.at(row.length - 1).slot || 0);
  }
  return page;
}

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
      // With the folder unlisted, a new page could take the name of an old one and overwrite it.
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
      // A file that is cut short, or may not be read, is put aside like one of an unknown version.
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
    // A power cut during a write may have left a .new file. A file that stays behind does no harm.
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
