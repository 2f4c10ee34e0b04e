const assert = require('node:assert/strict');
const fs = require('node:fs');
const path = require('node:path');
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');

const { History } = lib('history/history');
const { Recorder } = lib('history/recorder');
const { Registry } = lib('registry/registry');
const { probeRefOf } = lib('common/probe-ref');
const { Folder } = lib('storage/folder');

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
/** Midnight, UTC. */
const START = new FakeClock().date();
const FREEZER = { id: '28-000000000001', name: 'Freezer', unit: 'C', simulated: false };

/** A folder whose writes stay in memory until `flush`, as a year of flushed writes takes minutes. */
class QuickFolder extends Folder {
  #changes = new Map();

  write = async (name, text) => void this.#changes.set(name, text);
  remove = async (name) => void this.#changes.set(name, undefined);

  flush() {
    for (const [name, text] of this.#changes) {
      const file = path.join(this.path, name);
      fs.mkdirSync(path.dirname(file), { recursive: true });
      if (text === undefined) fs.rmSync(file, { force: true });
      else fs.writeFileSync(file, text);
    }
    this.#changes.clear();
  }
}

/** A source that has whichever probes it has been told of. With `isLocal` it stands for a sensor node, or else for MQTT. */
class Source {
  isReady = true;
  statuses = new Map();
  adjustments = new Map();
  listed = [];

  constructor(run, isLocal) {
    this.run = run;
    if (isLocal) this.adjustmentOf = (id) => this.adjustments.get(id) ?? {};
  }

  probes = () => [...this.statuses.values()];
  probe = (id) => this.statuses.get(id);
  lists = (id) => this.listed.includes(id);

  note(sensor, state, more) {
    const [before, at] = [this.statuses.get(sensor.id), this.run.clock.now()];
    const since = before?.state === state ? before.since : at;
    const reportsSilence = !this.adjustmentOf;
    this.statuses.set(sensor.id, {
      ref: probeRefOf({ sensor }),
      state,
      value: null,
      since,
      at,
      reportsSilence,
      ...more,
    });
    if (before?.state !== state) this.run.registry.changed();
  }

  forget(id) {
    this.statuses.delete(id);
    this.run.registry.changed();
  }
}

/** One run of Node-RED, as the history sees it. To cut the power, stop using it. */
class Run {
  clock = new FakeClock();
  warnings = [];
  /** The size of each file that was written. */
  written = [];

  constructor(folderPath, date = START, FolderClass = Folder) {
    this.clock.dateAtZero = date;
    const folder = (this.folder = folderPath && new FolderClass(path.join(folderPath, 'thermopanel')));
    const write = folder?.write.bind(folder);
    this.writing = [];
    if (folder) {
      folder.write = (name, text) => {
        this.written.push(Buffer.byteLength(text));
        this.writing.push(write(name, text));
        return this.writing.at(-1);
      };
    }
    this.registry = new Registry(this.clock, assert.ifError);
    const { clock, registry } = this;
    const warn = (text) => this.warnings.push(text);
    this.history = new History({ folder, clock, registry, inFlowOrder: (ids) => ids, warn });
    this.deploy();
  }

  /** Starts a source anew, as a deploy does. It becomes the one that `read` and `fail` use. */
  deploy(nodeId = 'node', isLocal = true) {
    this.source = new Source(this, isLocal);
    this.registry.addSource(nodeId, this.source);
    this.recorder = new Recorder(this.history, nodeId, this.source);
    this.registry.deployed(() => undefined);
    return { source: this.source, recorder: this.recorder };
  }

  /** `adjustment` is what the node does to the number: its correction, calibration and decimals. */
  read(payload, more, { correction, calibration, decimals } = {}) {
    const sensor = { ...FREEZER, interval: 60, resolution: 12, ...more };
    this.source.adjustments.set(sensor.id, { correction, calibration, decimals });
    this.source.note(sensor, 'ok');
    return this.recorder.reading({ payload, sensor });
  }

  fail(more) {
    const sensor = { ...FREEZER, interval: 60, ...more };
    this.source.note(sensor, 'missing');
    this.recorder.fault(sensor);
  }

  /** Lets time pass, and the writes that fall due in it end. */
  async pass(ms) {
    const { rings } = this.clock;
    this.clock.jump(ms);
    if (this.clock.rings > rings) await this.settle();
  }

  async settle() {
    do {
      await Promise.allSettled(this.writing.splice(0));
      await new Promise(setImmediate);
    } while (this.writing.length > 0);
  }

  /** A reading now and at each interval. Returns what the last one got. */
  async hold(payload, ms, sensor) {
    const stepMs = (sensor?.interval ?? 60) * 1000;
    let last;
    for (let passed = 0; passed < ms; passed += stepMs) {
      last = this.read(payload, sensor);
      await this.pass(stepMs);
    }
    return last;
  }

  /** As `[minutes from START, min, mean, max]`. */
  curve(probe, spanMs = 7 * DAY) {
    const points = this.history.curve({ ...FREEZER, ...probe }, spanMs);
    return points.map(([time, ...values]) => [(time - START) / MINUTE, ...values]);
  }

  means = (probe) => this.curve(probe).map(([minutes, , mean]) => [minutes, mean]);

  /** As `[days from START, min, mean, max, minutes without a reading]`. */
  days(probe, spanMs = 400 * DAY) {
    const rows = this.history.days({ ...FREEZER, ...probe }, spanMs);
    return rows.map(({ day, values, minutesWithoutReading }) => [
      day - START / DAY,
      ...(values ?? []),
      minutesWithoutReading,
    ]);
  }

  async stop() {
    await this.recorder.close();
    this.folder?.flush?.();
  }
}

async function inTimeZone(zone, work) {
  const before = process.env.TZ;
  process.env.TZ = zone;
  try {
    return await work();
  } finally {
    if (before === undefined) delete process.env.TZ;
    else process.env.TZ = before;
  }
}

module.exports = { DAY, FREEZER, HOUR, MINUTE, QuickFolder, Run, START, inTimeZone };
