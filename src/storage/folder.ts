// Writes small files so that a power cut leaves each either as it was or as it was to become.
import { readFileSync, renameSync } from 'node:fs';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf, messageOf } from '../common/problem';

/** Writes a file and flushes it to the disk. With no content it only flushes, which works on a folder too. */
async function sync(path: string, content?: string | Uint8Array): Promise<void> {
  const file = await open(path, content === undefined ? 'r' : 'w');
  try {
    if (content !== undefined) await file.writeFile(content);
    await file.sync();
  } finally {
    await file.close();
  }
}

/** Any text as one part of a file's name. */
export const asFileName = (text: string): string =>
  text.replace(/[^\w-]/g, (character) => `%${character.charCodeAt(0).toString(16).padStart(4, '0')}`);

interface FailedWrite {
  readonly content: string | Uint8Array;
  readonly cause: string;
}

export class Folder {
  /** By file name. Operations on one file run in order. */
  private readonly lastOperations = new Map<string, Promise<unknown>>();
  /** Unreadable files that could not be put aside. Writing them would destroy what a person may yet recover. */
  private readonly stuckFiles = new Set<string>();
  /** By file name: the last write, where it has failed. */
  private readonly failedWrites = new Map<string, FailedWrite>();

  /** `onFailureChanged` is called when the first file fails to be written, and when the last one no longer does. */
  constructor(
    readonly path: string,
    private readonly onFailureChanged: () => void = () => undefined,
  ) {}

  /** Why some file is not as it was last to be written. */
  get failure(): string | undefined {
    return this.failedWrites.values().next().value?.cause;
  }

  /** Whether the last write of this file began and did not end. Even a full disk takes the empty file that shows it. */
  hasUnfinishedWrite(name: string): boolean {
    try {
      return this.read(`${name}.new`) !== undefined;
    } catch {
      return true;
    }
  }

  /** Whether a write of this file could not even begin, and so would leave no sign of having failed. */
  async isReadOnly(name: string): Promise<boolean> {
    const trial = join(this.path, `${name}.trial`);
    try {
      await mkdir(dirname(trial), { recursive: true });
      await (await open(trial, 'w')).close();
      await rm(trial, { force: true });
      return false;
    } catch {
      return true;
    }
  }

  /** Undefined where there is no such file. */
  read(name: string): Buffer | undefined {
    try {
      return readFileSync(join(this.path, name));
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return undefined;
      throw error;
    }
  }

  /** Renames an unreadable file, and returns its path. If renaming fails, the file stays and is never written. */
  putAside(name: string): string {
    const path = join(this.path, name);
    const aside = `${path}.unreadable-${Date.now()}-${Math.random().toString(36).slice(2, 6)}`;
    try {
      renameSync(path, aside);
      return aside;
    } catch {
      this.stuckFiles.add(name);
      return path;
    }
  }

  write(name: string, content: string | Uint8Array): Promise<void> {
    return this.enqueue(name, () => this.writeNow(name, content));
  }

  /** Repeats the writes that have failed, as their owners write again only when something changes. Never rejects. */
  async retry(): Promise<void> {
    for (const name of [...this.failedWrites.keys()]) {
      await this.enqueue(name, async () => {
        // A newer write may have ended while this one waited.
        const failed = this.failedWrites.get(name);
        if (failed) await this.writeNow(name, failed.content);
      }).catch(() => undefined);
    }
  }

  remove(name: string): Promise<void> {
    return this.enqueue(name, async (path) => {
      this.noteOutcome(name, undefined);
      await rm(path, { force: true });
      await rm(`${path}.new`, { force: true });
    });
  }

  private async writeNow(name: string, content: string | Uint8Array): Promise<void> {
    const path = join(this.path, name);
    try {
      const made = await mkdir(dirname(path), { recursive: true });
      await sync(`${path}.new`, content);
      await rename(`${path}.new`, path);
      // A rename is safe only once its folder is flushed, and a new folder once its parent is. Windows can't do that.
      const folders = made ? [dirname(path), this.path, dirname(this.path)] : [dirname(path)];
      for (const folder of new Set(folders)) await sync(folder).catch(() => undefined);
    } catch (error) {
      this.noteOutcome(name, { content, cause: messageOf(error) });
      throw error;
    }
    this.noteOutcome(name, undefined);
  }

  private noteOutcome(name: string, failed: FailedWrite | undefined): void {
    const wasFailing = this.failedWrites.size > 0;
    if (failed) this.failedWrites.set(name, failed);
    else this.failedWrites.delete(name);
    const isFailing = this.failedWrites.size > 0;
    if (isFailing !== wasFailing) this.onFailureChanged();
  }

  private enqueue(name: string, work: (path: string) => Promise<void>): Promise<void> {
    if (this.stuckFiles.has(name)) return Promise.reject(new Error(`${name} can be neither read nor moved`));
    const operation = Promise.allSettled([this.lastOperations.get(name)]).then(() => work(join(this.path, name)));
    this.lastOperations.set(name, operation);
    return operation;
  }
}
