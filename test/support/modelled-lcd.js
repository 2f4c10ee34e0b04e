const { Display: Hd44780 } = require('../rig/hd44780.cjs');
const { FakeClock } = require('./fake-clock');
const lib = require('./lib');

const { readMessage } = lib('lcd/content/message');
const { Display } = lib('lcd/display');
const { parseDisplaySettings } = lib('lcd/settings');
const { parseOutputSettings } = lib('lcd/content/settings');

const nack = () => Object.assign(new Error('Remote I/O error'), { errno: -121, code: '' });

/** The rig's HD44780 model behind an I2C port, in this process and on a fake clock. */
class ModelledLcd {
  clock = new FakeClock();
  writes = [];
  openConnections = 0;

  constructor({ clockHz = 100_000, address = 0x27, ...model } = {}) {
    Object.assign(this, { clockHz, address, chip: new Hd44780(model) });
  }

  async open() {
    this.openConnections++;
    return {
      clockHz: this.clockHz,
      read: async (address) => {
        if (this.busError) throw this.busError;
        if (address !== this.address || !this.chip.connected) throw nack();
        await this.clock.sleep(20_000 / this.clockHz);
        return this.chip.readPort(this.clock.now());
      },
      write: (address, bytes) => this.#write(address, bytes),
      close: async () => void this.openConnections--,
    };
  }

  async #write(address, bytes) {
    if (address !== this.address || !this.chip.connected) throw nack();
    const byteMs = 9000 / this.clockHz;
    const taken = bytes.subarray(0, this.cutAfter ?? bytes.length);
    this.writes.push(taken.length);
    taken.forEach((byte, index) => this.chip.writePort(byte, this.clock.now() + (index + 2) * byteMs));
    if (this.cutAfter !== undefined)
      this.cutAfter = taken.length < bytes.length ? undefined : this.cutAfter - taken.length;
    await this.clock.sleep((taken.length + 1) * byteMs);
    if (taken.length < bytes.length) throw nack();
  }

  /** Starts the package's writer on it. */
  async start(config = {}) {
    this.display = new Display(parseDisplaySettings(config), this, this.clock);
    await this.clock.advance(200);
    return this;
  }

  /** Resolves, a moment later, to what the message's `done` got. */
  async send(message, ms = 200) {
    const { content, settings } = this.display;
    let outcome = 'unanswered';
    content.apply(
      readMessage(message, parseOutputSettings({}, settings.geometry), settings.geometry),
      'node',
      this.clock.now(),
    );
    this.display.contentChanged((problem) => (outcome = problem));
    await this.clock.advance(ms);
    return outcome;
  }

  strayPulse(nibble) {
    this.chip.strobe({ rs: 0, rw: 0, nibble }, Math.max(this.clock.now(), this.chip.busyUntil));
  }

  powerCycle() {
    this.chip.powerOn(this.clock.now());
  }

  get state() {
    return this.chip.state();
  }
}

const NO_VIOLATIONS = { busy: 0, setup: 0, hold: 0 };

module.exports = { ModelledLcd, NO_VIOLATIONS };
