import { readFileSync, renameSync } from 'node:fs';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { codeOf } from '../common/problem';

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

/** Small files that a power cut leaves either as they were or as they were to become. */
export class Folder {
  private readonly turns = new Map<string, Promise<unknown>>();
  private readonly untouchable = new Set<string>();

  constructor(readonly path: string) {}

  /** Undefined where there is no such file. */
  read(name: string): Buffer | undefined {
    try {
      return readFileSync(join(this.path, name));
    } catch (error) {
      if (['ENOENT', 'ENOTDIR'].includes(codeOf(error))) return undefined;
      throw error;
    }
  }

  /** Returns where the file is now. One that can't be moved stays, and is not written again. */
  putAside(name: string): string {
    const path = join(this.path, name);
    const aside = `${path}.unreadable-${Date.now()}-${Math.random().toString(36).slice(2, 6)}`;
    try {
      renameSync(path, aside);
      return aside;
    } catch {
      this.untouchable.add(name);
      return path;
    }
  }

  write(name: string, content: string | Uint8Array): Promise<void> {
    return this.inTurn(name, async (path) => {
      const made = await mkdir(dirname(path), { recursive: true });
      await sync(`${path}.new`, content);
      await rename(`${path}.new`, path);
      // The name lives in the folder, and a new folder's in its parent. Windows can't sync either.
      const folders = made ? [dirname(path), this.path, dirname(this.path)] : [dirname(path)];
      for (const folder of new Set(folders)) await sync(folder).catch(() => undefined);
    });
  }

  remove(name: string): Promise<void> {
    return this.inTurn(name, (path) => rm(path, { force: true }));
  }

  private inTurn(name: string, work: (path: string) => Promise<void>): Promise<void> {
    if (this.untouchable.has(name)) return Promise.reject(new Error(`${name} can be neither read nor moved`));
    const turn = Promise.allSettled([this.turns.get(name)]).then(() => work(join(this.path, name)));
    this.turns.set(name, turn);
    return turn;
  }
}
