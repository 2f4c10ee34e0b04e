const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');
const { createRequire } = require('node:module');
const { COMPILED } = require('./lib');

const failure = (code) => Object.assign(new Error(code), { code });

/** Files in memory, of which a power cut keeps for certain only what was synced. `wait` gives each call its time. */
class FakeDisk {
  /** By path. A name is on the card once its folder is synced, and content once its file is. */
  files = new Map();
  #onCard = new Map();
  writes = 0;
  /** A full disk still takes an empty file. */
  isFull = false;

  /** What the package takes from node:fs and node:fs/promises. */
  calls(wait) {
    const move = (from, to) => {
      if (!this.files.has(from)) throw failure('ENOENT');
      this.files.set(to, this.files.get(from)).delete(from);
    };
    const openFile = (name, flags) => {
      const file = (flags === 'a' && this.files.get(name)) || { content: Buffer.alloc(0), isSynced: false };
      this.files.set(name, file);
      const writeFile = async (content) => {
        await wait();
        if (this.isFull) throw failure('ENOSPC');
        this.writes++;
        Object.assign(file, { content: Buffer.concat([file.content, Buffer.from(content)]), isSynced: false });
      };
      return { writeFile, sync: () => wait().then(() => (file.isSynced = true)), close: async () => {} };
    };
    const openFolder = (name) => ({ sync: () => wait().then(() => this.#syncFolder(name)), close: async () => {} });
    const readFileSync = (name) => {
      if (!this.files.has(name)) throw failure('ENOENT');
      return this.files.get(name).content;
    };
    const promises = {
      mkdir: async () => undefined,
      readFile: async (name) => readFileSync(name),
      readdir: async (folder) =>
        [...this.files.keys()].filter((name) => path.dirname(name) === folder).map((name) => path.basename(name)),
      open: (name, flags) => wait().then(() => (flags === 'r' ? openFolder(name) : openFile(name, flags))),
      rename: (from, to) => wait().then(() => move(from, to)),
      rm: (name) => wait().then(() => this.files.delete(name)),
    };
    // The display's bus takes these two as it loads. No file here has a descriptor.
    const noDescriptor = (...args) => args.at(-1)(failure('EBADF'));
    return { readFileSync, renameSync: move, read: noDescriptor, write: noDescriptor, promises };
  }

  #syncFolder(folder) {
    for (const name of new Set([...this.files.keys(), ...this.#onCard.keys()])) {
      if (path.dirname(name) !== folder) continue;
      if (this.files.has(name)) this.#onCard.set(name, this.files.get(name));
      else this.#onCard.delete(name);
    }
  }

  /** `isLucky` says, for each name that was not synced, whether it reached the card all the same. */
  cutPower(isLucky) {
    for (const name of new Set([...this.files.keys(), ...this.#onCard.keys()])) {
      const file = (isLucky() ? this.files : this.#onCard).get(name);
      if (!file) this.files.delete(name);
      else
        this.files.set(name, { content: file.isSynced ? file.content : file.content.subarray(0, 10), isSynced: true });
    }
    this.#onCard = new Map(this.files);
  }
}

let loadFolder;

/** The package's own Folder, with `calls` in place of the file system. */
function folderOn(calls, folderPath) {
  const file = path.join(COMPILED, 'storage', 'folder.js');
  const modules = { 'node:fs': calls, 'node:fs/promises': calls.promises };
  const module = {};
  loadFolder ??= vm.compileFunction(fs.readFileSync(file, 'utf8'), ['require', 'module'], { filename: file });
  loadFolder((name) => modules[name] ?? createRequire(file)(name), module);
  return new module.exports.Folder(folderPath);
}

module.exports = { FakeDisk, failure, folderOn };
