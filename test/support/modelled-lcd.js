// The rig's display models behind an I2C port, for tests that need no Node-RED and no real time.
const assert = require('node:assert/strict');
const { Aip31068 } = require('../rig/aip31068.cjs');
const { Display: Hd44780 } = require('../rig/hd44780.cjs');
const { Mcp23008, Mcp23017 } = require('../rig/mcp230xx.cjs');
const { FakeClock } = require('./fake-clock');
const lib = require('./lib');

const { withTransferQueues } = lib('lcd/bus/i2c-dev');
const { readMessage } = lib('lcd/content/message');
const { Display } = lib('lcd/display');
const { parseDisplaySettings } = lib('lcd/settings');
const { parseOutputSettings } = lib('lcd/content/settings');

const nack = () => Object.assign(new Error('Remote I/O error'), { errno: -121, code: '' });

const MODELS = { pcf8574: Hd44780, mcp23008: Mcp23008, mcp23017: Mcp23017, aip31068: Aip31068 };

/** One of the rig's display models behind an I2C port, in this process and on a fake clock. */
class ModelledLcd {
  clock = new FakeClock();
  /** The length of each. */
  writes = [];
  reads = 0;
  opened = 0;
  openConnections = 0;

  constructor({ clockHz = 100_000, chip = 'pcf8574', ...model } = {}) {
    Object.assign(this, { clockHz, chip: new MODELS[chip](model) });
  }

  async open(_bus, addresses) {
    this.opened++;
    this.openConnections++;
    const declared = (address) => (assert.ok(addresses.includes(address), `${address} was not opened`), address);
    return {
      clockHz: this.clockHz,
      isCostly: this.isCostly,
      read: async (address) => this.#read(declared(address)),
      write: async (address, bytes) => this.#write(declared(address), bytes),
      close: async () => void this.openConnections--,
    };
  }

  /** Undefined where SDA is held low, so that nothing arrives. */
  async #reach(address, isReading) {
    if (this.busError) throw this.busError;
    if (this.heldLow === 'sda') return undefined;
    if (this.heldLow === 'scl') {
      await this.clock.sleep(1000);
      throw Object.assign(new Error('timed out'), { code: 'ETIMEDOUT' });
    }
    const chip = this.chip.chips()[address];
    if (!chip || !this.chip.connected || chip.answers?.(isReading) === false) throw this.nack?.() ?? nack();
    return chip;
  }

  async #read(address) {
    this.reads++;
    const chip = await this.#reach(address, true);
    await this.clock.sleep(20_000 / this.clockHz);
    return (chip?.send(this.clock.now()) ?? 0) & ~this.pinsThatReadLow;
  }

  async #write(address, bytes) {
    const chip = await this.#reach(address, false);
    const byteMs = 9000 / this.clockHz;
    const taken = bytes.subarray(0, this.cutAfter ?? bytes.length);
    this.writes.push(taken.length);
    taken.forEach((byte, index) => chip?.receive(byte, index, this.clock.now() + (index + 2) * byteMs));
    if (this.cutAfter !== undefined)
      this.cutAfter = taken.length < bytes.length ? undefined : this.cutAfter - taken.length;
    await this.clock.sleep((taken.length + 1) * byteMs);
    if (taken.length < bytes.length) throw nack();
  }

  /** Starts the package's writer on it. */
  async start(config = {}) {
    this.display = new Display(parseDisplaySettings(config), withTransferQueues(this, this.clock), this.clock);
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

/** Those that happened, of whichever kinds the chip has. */
const violationsOf = ({ violations }) => Object.entries(violations).filter(([, count]) => count > 0);

/** Every module that is sold. Each entry describes the model and is the display's settings too. */
const MODULES = {
  'common backpack': { chip: 'pcf8574' },
  'Adafruit backpack': { chip: 'mcp23008' },
  'Adafruit RGB plate': { chip: 'mcp23017' },
  'Grove, one colour': { chip: 'aip31068' },
  'Grove RGB V4': { chip: 'aip31068', backlightChip: 'pca9633' },
  'Grove RGB V5': { chip: 'aip31068', backlightChip: 'sgm31323' },
  'Waveshare RGB': { chip: 'aip31068', backlightChip: 'pca9633', backlightAddress: 0x60 },
  'Waveshare, one colour': { chip: 'aip31068', backlightChip: 'sn3193' },
  'DFRobot RGB V2': { chip: 'aip31068', backlightChip: 'dfrobot-2d' },
};

module.exports = { ModelledLcd, MODULES, NO_VIOLATIONS, violationsOf };
