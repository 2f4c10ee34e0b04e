// A model of the kernel's 1-Wire driver and its probes, for tests that run on a fake clock.
const lib = require('./lib');
const { ds18b20, w1Slave } = require('./scratchpads');

const { decodeScratchpad } = lib('onewire/scratchpad');

const READ_MS = 10;
const FAILED_TRIGGER_MS = 60;
const conversionMs = (bits) => 750 / 2 ** (12 - bits);
const failure = (code) => Object.assign(new Error(code), { code });

/**
 * A 1-Wire port on a fake clock. A sensor is `{id, bus, celsius}`; its `answers` are used up first, one a conversion:
 * bytes, '' for an empty read, an error code, or 'hang'. While it `isCut` it hears no command and gives no answer.
 * The driver waits `tunedMs`, or by `driverBits`, and a sensor whose `bits` take longer is one conversion late.
 */
class FakeOneWire {
  access = 'denied';
  isOn = true;
  isMountedReadOnly = false;
  failingTriggers = 0;
  triggers = 0;
  reads = [];
  threadlessReads = 0;
  blocked = 0;
  mostBlocked = 0;
  converting = new Set();

  constructor(clock, sensors) {
    this.clock = clock;
    this.sensors = [];
    sensors.forEach((sensor) => this.plug(sensor));
  }

  plug({ bits = 12, ...sensor }) {
    const counts = { conversions: 0, writes: 0, rechecks: 0 };
    const held = ds18b20(85, { byte6: 0x0c });
    this.sensors.push({ bus: 1, celsius: 20, bits, driverBits: bits, held, answers: [], ...counts, ...sensor });
  }

  sensor = (id) => this.sensors.find((sensor) => sensor.id === id);
  on = (bus) => this.sensors.filter((sensor) => sensor.bus === bus && !sensor.unlisted);

  async list() {
    return this.isOn ? [1, 2, 3, 4].map((bus) => ({ bus, devices: this.on(bus).map(({ id }) => id) })) : [];
  }

  async bulkStatus(bus) {
    const isUnread = this.on(bus).some(({ isUnread }) => isUnread);
    return { access: this.access, results: this.converting.has(bus) ? 'converting' : isUnread ? 'unread' : 'none' };
  }

  isReadOnly = async () => this.isMountedReadOnly;

  async convert(sensors, extraMs = 0) {
    const hearing = sensors.filter(({ isCut }) => !isCut);
    const waitMs = Math.max(...sensors.map((each) => each.tunedMs ?? conversionMs(each.driverBits)));
    await this.clock.sleep(waitMs + extraMs);
    for (const sensor of hearing) {
      sensor.conversions++;
      const result = sensor.answers.shift() ?? sensor.always ?? ds18b20(sensor.celsius, sensor);
      const isLate = waitMs < (sensor.tunedMs ?? conversionMs(sensor.bits));
      [sensor.held, sensor.late] = isLate ? [sensor.late ?? sensor.held, result] : [result];
    }
  }

  async triggerBulk(bus) {
    this.triggers++;
    const sensors = this.on(bus).filter(({ id }) => !id.startsWith('42'));
    if (this.failingTriggers-- > 0) {
      await this.clock.sleep(FAILED_TRIGGER_MS);
    } else {
      this.converting.add(bus);
      await this.convert(sensors);
      this.converting.delete(bus);
    }
    for (const sensor of sensors) sensor.isUnread = true;
  }

  async setResolution(id, bits) {
    if (this.access !== 'permitted') throw failure('EACCES');
    Object.assign(this.sensor(id), { bits, driverBits: bits }).writes++;
  }

  async recheckResolution(id) {
    const sensor = this.sensor(id);
    sensor.rechecks++;
    return (sensor.driverBits = sensor.bits);
  }

  async read(id, hasThread) {
    if (hasThread) this.mostBlocked = Math.max(this.mostBlocked, ++this.blocked);
    else this.threadlessReads++;
    return decodeScratchpad(id, await this.answer(id).finally(() => hasThread && this.blocked--));
  }

  async answer(id) {
    const sensor = this.sensor(id);
    this.reads.push(id);
    if (this.converting.has(sensor.bus)) return '';
    await (sensor.isUnread ? this.clock.sleep(READ_MS) : this.convert([sensor], READ_MS));
    sensor.isUnread = false;
    const answer = sensor.isCut ? '' : sensor.held;
    if (answer === 'hang') return new Promise((resolve) => (sensor.release = () => resolve(w1Slave(ds18b20(99)))));
    if (answer.startsWith('E')) throw failure(answer);
    return answer && w1Slave(answer);
  }
}

module.exports = { FakeOneWire };
