const path = require('node:path');
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');

const { History } = lib('history/history');
const { Recorder } = lib('history/recorder');
const { Folder } = lib('storage/folder');

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
/** Midnight, UTC. */
const START = new FakeClock().date();
const FREEZER = { id: '28-000000000001', name: 'Freezer', unit: 'C', simulated: false };

/** One run of Node-RED, as the history sees it. To cut the power, stop using it. */
class Run {
  clock = new FakeClock();
  warnings = [];
  /** The size of each file that was written. */
  written = [];

  constructor(folderPath, date = START) {
    this.clock.dateAtZero = date;
    const folder = folderPath && new Folder(path.join(folderPath, 'thermopanel'));
    const write = folder?.write.bind(folder);
    this.writing = [];
    if (folder) {
      folder.write = (name, text) => {
        this.written.push(Buffer.byteLength(text));
        this.writing.push(write(name, text));
        return this.writing.at(-1);
      };
    }
    this.history = new History(folder, this.clock, (text) => this.warnings.push(text));
    this.recorder = this.newRecorder();
  }

  newRecorder = (probes = []) =>
    new Recorder(this.history, {
      nodeId: 'node',
      probes: () => probes,
      describe: (id) => ({ ...FREEZER, ...this.description, id }),
    });

  /** `description` is what the node does to the number: its correction, calibration and decimals. */
  read(payload, sensor, description) {
    this.description = description;
    return this.recorder.reading({ payload, sensor: { ...FREEZER, interval: 60, resolution: 12, ...sensor } });
  }

  /** Lets time pass, and the writes that fall due in it end. */
  async pass(ms) {
    const timers = this.clock.timers.size;
    this.clock.jump(ms);
    if (this.clock.timers.size < timers) await this.settle();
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

  stop = () => this.recorder.close();
}

module.exports = { DAY, FREEZER, HOUR, MINUTE, Run, START };
