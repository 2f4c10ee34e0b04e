// A Site whose sensor nodes write to a history, beside real alert nodes.
const lib = require('../support/lib');
const { Site, sensor } = require('../support/site');
const { FREEZER, QuickFolder, START } = require('./support');

const { History } = lib('history/history');
const { Recorder } = lib('history/recorder');
const { asCsv } = lib('history/report');
const { onceEach } = lib('history/roster');

/** `config` is that of a FakeSource, and `offset` is in Celsius. */
function recordedSensor({ offset, ...config } = {}, readingsTo = ['alert']) {
  const node = sensor(config, readingsTo);
  function start(id, site) {
    const { source, close } = node.start(id, site);
    source.adjustmentOf = () => (offset ? { correction: [1, offset] } : {});
    const recorder = new Recorder(site.history, id, source);
    const simulated = config.simulated ?? false;
    for (const [newId, oldId] of Object.entries(config.replaces ?? {}))
      recorder.replace(oldId, { id: newId, simulated });
    return { source, recorder, close: () => (close(), recorder.close()) };
  }
  return { ...node, start };
}

class RecordedSite extends Site {
  #bootDate = START;
  #history;

  constructor(folderPath) {
    super();
    this.folderPath = folderPath;
  }

  get history() {
    const { folder, clock, registry } = this;
    const warn = (text) => this.warnings.add(text);
    return (this.#history ??= new History({ folder, clock, registry, inFlowOrder: (ids) => ids, warn }));
  }

  async start(changes) {
    this.folder?.flush();
    this.folder = new QuickFolder(this.folderPath);
    this.#history = undefined;
    this.setDate(this.#bootDate);
    await super.start(changes);
    await this.history.loading;
    return this;
  }

  /** `how` is "restart" or "cutPower", and `date` is what the clock says as Node-RED starts again. */
  boot(how, date) {
    this.#bootDate = date;
    return this[how]();
  }

  setDate(date) {
    this.clock.dateAtZero = date - this.clock.now();
  }

  /** As `reads` and `fails`, but no time passes. */
  read(celsius, id = FREEZER.id, by = 'sensor') {
    const { source, recorder } = this.nodes[by];
    const reading = source.reads(id, celsius);
    recorder.reading(reading);
    this.deliver(reading, this.flow[by].wires[0]);
  }

  fail(id = FREEZER.id) {
    const { source, recorder } = this.nodes.sensor;
    recorder.fault(source.fails(id, 'missing').sensor);
  }

  /** Each step is a minute: a reading, or null for a fault. */
  async minutes(...steps) {
    for (const step of steps) {
      if (step === null) this.fail();
      else this.read(step);
      await this.wait(60);
    }
  }

  /** The rows of the file of all probes, each as an object by column. */
  async file(format, spanMs, more) {
    const probes = onceEach(this.history.probes());
    const text = await asCsv(this.history, { format, probes, isOfAll: true, spanMs, mark: 'point', ...more });
    const [columns, ...rows] = text
      .trim()
      .split('\r\n')
      .map((line) => line.replaceAll('"', '').split(','));
    return rows.map((cells) => Object.fromEntries(columns.map((column, index) => [column, cells[index]])));
  }
}

module.exports = { RecordedSite, recordedSensor };
