const { FakeDisk, failure, folderOn } = require('./fake-disk');
const lib = require('./lib');

const { StateFile } = lib('storage/state-file');

const FOLDER = '/pi/thermopanel';

/** An SD card and a context store, which outlive a process, and what was reported about them. */
class FakeCard {
  disk = new FakeDisk();
  context = new Map();
  problems = [];
  refusals = [];
  isReadOnly = false;
  /** Set this before a start, and change it to model a boot of the whole machine. */
  bootId = undefined;
  /** What each call to the disk, and each read of context, waits for. */
  diskTime = async () => {};
  contextTime = async () => {};

  constructor() {
    this.boot();
  }

  boot() {
    const wait = () => (this.isReadOnly ? Promise.reject(failure('EROFS')) : this.diskTime());
    this.places = {
      folder: folderOn(this.disk.calls(wait), FOLDER),
      handover: new Map(),
      bootId: this.bootId,
      fallback: {
        get: (key) => this.contextTime().then(() => structuredClone(this.context.get(key))),
        set: async (key, value) => void (value === undefined ? this.context.delete(key) : this.context.set(key, value)),
      },
      unreadable: (problem) => this.problems.push(problem),
      unwritable: (cause) => void this.refusals.push(cause),
    };
    return this;
  }

  cutPower() {
    this.disk.cutPower(() => false);
    return this.boot();
  }

  keep = (form) => new StateFile(form, this.places);
  textOf = (name) => this.disk.files.get(`${FOLDER}/${name}`)?.content.toString();

  put(name, text) {
    this.disk.files.set(`${FOLDER}/${name}`, { content: Buffer.from(text), isSynced: true });
    this.disk.cutPower(() => true);
  }

  get names() {
    return [...this.disk.files.keys()].map((name) => name.slice(FOLDER.length + 1)).sort();
  }
}

module.exports = { FakeCard };
