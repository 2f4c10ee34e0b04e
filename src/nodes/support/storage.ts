// What this package stores lives in thermopanel/ in Node-RED's user folder, so that nobody must edit settings.js.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import type { Node, NodeAPI, NodeContextData } from 'node-red';
import { Problem } from '../../common/problem';
import { Folder } from '../../storage/folder';
import { StateFile, type Fallback, type StateFormat } from '../../storage/state-file';
import { registry } from './registry';
import type { Reporter } from './reporter';

const RETRY_MS = 30_000;
const ADVICE = "Let Node-RED's user write to that folder, and check that the disk is not full.";

const folders = new Map<string, Folder>();
const problems = new WeakMap<Folder, Problem>();
const warnedOf = new WeakSet<object>();

export const storageFolderIn = (userDir: string): string => join(userDir, 'thermopanel');

/** A folder that is a problem for as long as a write to it fails, and tries such writes again. */
function openFolder(path: string): Folder {
  let retries: NodeJS.Timeout | undefined;
  const folder: Folder = new Folder(path, () => {
    clearInterval(retries);
    problems.delete(folder);
    if (folder.failure !== undefined) {
      const message = `Nothing can be stored in ${path} (${folder.failure}), so a restart may forget alarms, probes and the history. ${ADVICE}`;
      problems.set(folder, new Problem('CANNOT_STORE', 'cannot store', message));
      retries = setInterval(() => void folder.retry(), RETRY_MS).unref();
    }
    registry.changed();
  });
  return folder;
}

/** Undefined where Node-RED has no user folder, as under its test helper. */
export function folderOf(RED: NodeAPI): Folder | undefined {
  const { userDir } = RED.settings;
  if (typeof userDir !== 'string') return undefined;
  const folder = folders.get(userDir) ?? openFolder(storageFolderIn(userDir));
  folders.set(userDir, folder);
  return folder;
}

/** One object for as long as the folder can't be written. The registry's subscribers reconcile when it comes or goes. */
export function storageProblem(RED: NodeAPI): Problem | undefined {
  const folder = folderOf(RED);
  return folder && problems.get(folder);
}

function readBootId(): string | undefined {
  try {
    return readFileSync('/proc/sys/kernel/random/boot_id').toString().trim();
  } catch {
    // Only Linux has this file.
    return undefined;
  }
}

type Callback = (error: Error | null, value?: unknown) => void;

/** Context is used with callbacks, as some context stores have no synchronous calls. */
function fallbackIn(context: NodeContextData): Fallback {
  return {
    get: (key) => promisify((callback: Callback) => context.get(key, undefined, callback))(),
    set: async (key, value) =>
      void (await promisify((callback: Callback) => context.set(key, value, undefined, callback))()),
  };
}

/** Opens the state files of one node type, and carries their last saves over deploys. */
export class Storage {
  private readonly handover = new Map<string, Buffer>();

  constructor(private readonly RED: NodeAPI) {}

  keep<T>(
    form: StateFormat<T>,
    node: Node,
    reporter: Reporter,
    context: NodeContextData = node.context(),
  ): StateFile<T> {
    const folder = folderOf(this.RED);
    return new StateFile(form, {
      folder,
      fallback: fallbackIn(context),
      handover: this.handover,
      bootId: readBootId(),
      // Catch nodes are not listening until every node of the flow has been made.
      unreadable: (problem) => void setImmediate(() => reporter.error(problem)),
      unwritable: (cause) => {
        if (warnedOf.has(folder ?? this)) return;
        warnedOf.add(folder ?? this);
        node.warn(
          `Nothing can be stored in ${folder?.path ?? 'the user folder'} (${cause}), so context is used, and a restart may forget alarms and probes. ${ADVICE}`,
        );
      },
    });
  }

  /** Moves a file to each of the new names, under which it can be loaded at once. With no name, it is deleted. */
  move(file: string, newFiles: readonly string[]): void {
    const folder = folderOf(this.RED);
    const bytes = newFiles.length > 0 ? this.lastSaved(file) : undefined;
    this.handover.delete(file);
    const writes = newFiles.map(async (newFile) => {
      if (!bytes) return;
      this.handover.set(newFile, bytes);
      await folder?.write(newFile, bytes);
    });
    // A file that stays behind does no harm, and a folder that can't be written is reported at the next save.
    const removal = writes.length > 0 ? Promise.all(writes).then(() => folder?.remove(file)) : folder?.remove(file);
    removal?.catch(() => undefined);
  }

  private lastSaved(file: string): Buffer | undefined {
    try {
      const bytes = this.handover.get(file) ?? folderOf(this.RED)?.read(file);
      // What is handed over is trusted to be JSON, which a file that was never loaded may not be.
      if (bytes) JSON.parse(bytes.toString());
      return bytes;
    } catch {
      return undefined;
    }
  }
}
