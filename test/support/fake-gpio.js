// A Pi's GPIO header for tests that have no kernel of their own: the package's real perl child runs, and only its
// calls to the kernel are answered by FakeGpio.pm. The rig's HD44780 model is played what the pins did.
const { spawnSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { Display } = require('../rig/hd44780.cjs');

const PINS = { rs: 25, e: 24, data: [23, 17, 18, 22], backlight: 27 };
/** The settings of a display on these pins. */
const onGpio = (pins = PINS, more = {}) => ({ chip: 'gpio', wiring: 'custom', pins, ...more });

function whyNoFakeGpio() {
  if (process.platform !== 'linux') return 'GPIO needs Linux';
  return spawnSync('perl', ['-MTime::HiRes', '-e1']).status === 0 ? null : 'they need perl with Time::HiRes';
}

/** A process that has ended but has not been waited for counts as gone. */
function isAlive(pid) {
  try {
    return !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'latin1'));
  } catch {
    return false;
  }
}

class FakeGpio {
  /** As on a Pi, the header is not the first chip, and 1-Wire has GPIO 4. */
  constructor(folder) {
    this.folder = folder;
    this.env = { FAKE_GPIO: folder, PERL5LIB: __dirname, PERL5OPT: '-MFakeGpio' };
    this.set({ gpiochip0: 'raspberrypi-exp-gpio', gpiochip1: 'pinctrl-bcm2711', pin4: 'onewire@4' });
    this.set({ levels: '', started: '' });
  }

  /** Writes the files that FakeGpio.pm reads. Null removes one. */
  set(files) {
    for (const [name, text] of Object.entries(files)) {
      if (text === null) fs.rmSync(path.join(this.folder, name));
      else fs.writeFileSync(path.join(this.folder, name), text);
    }
  }

  #lines = (name) => fs.readFileSync(path.join(this.folder, name), 'latin1').split('\n').slice(0, -1);

  /** The process ids of every child so far. */
  started = () => this.#lines('started').map(Number);

  running = () => this.started().filter(isAlive);

  /** Each change of the pins: its time in ms, the mask of the pins that were driven, and their levels. */
  changes = () => this.#lines('levels').map((line) => line.split(' ').map(Number));

  drivenPins() {
    const driven = this.changes().reduce((all, [, mask]) => all | mask, 0);
    return Array.from({ length: 28 }, (_, pin) => pin).filter((pin) => (driven >> pin) & 1);
  }

  /** What a display on these pins shows. It misses the first `poweredFrom` changes, as after a power cut. */
  screen({ pins = PINS, poweredFrom = 0, ...model } = {}) {
    const display = Object.assign(new Display({ ...model, pins, rwGrounded: true }), { port: 0 });
    for (const [ms, mask, levels] of this.changes().slice(poweredFrom))
      if ((mask >> pins.e) & 1) display.writePort(levels, ms);
    return display.state();
  }

  /** For a test that failed halfway. */
  stop() {
    for (const pid of this.running()) process.kill(pid, 'SIGKILL');
  }
}

module.exports = { FakeGpio, PINS, onGpio, whyNoFakeGpio };
