// An alert machine on a fake clock, with no sources and no disk.
const { health, reading } = require('./board');
const { FakeClock } = require('./fake-clock');
const lib = require('./lib');

const { AlertMachine } = lib('alert/machine');
const { Rules } = lib('alert/rules');
const { parseAlertSettings } = lib('alert/settings');
const { restore, snapshot } = lib('alert/stored');
const { Registry } = lib('registry/registry');
const { Upstream } = lib('registry/upstream');

class Watched {
  clock = new FakeClock();
  upstream = new Upstream(new Registry(this.clock), 'alert');
  sent = [];
  warnings = [];

  constructor(config) {
    this.#start(config);
  }

  #start(config) {
    this.config = config;
    this.machine = new AlertMachine(new Rules(parseAlertSettings(config)), this.upstream, this.clock, {
      send: (message) => this.sent.push(message),
      warn: (text) => this.warnings.push(text),
      changed() {},
      valueChanged() {},
    });
  }

  restart(config = this.config) {
    const now = this.clock.now();
    const stored = JSON.stringify(snapshot(this.machine, now, new Set()));
    this.machine.stop();
    this.#start(config);
    restore(this.machine, JSON.parse(stored), now, false);
    return this;
  }

  observe = (...messages) => this.machine.observe(messages.flatMap((each) => this.upstream.read(each)));

  /** Numbers are readings, words are health states, and `{wait}` lets seconds pass. */
  meets(...steps) {
    for (const step of steps) {
      if (step.wait !== undefined) this.clock.jump(step.wait * 1000);
      else this.observe(step.topic ? step : (typeof step === 'number' ? reading : health)('Freezer', step));
    }
    return this;
  }

  get states() {
    return this.sent.map(({ alert }) => alert.state);
  }

  get raised() {
    return [...this.machine.alerts].flatMap(({ ref, state }) => (state === 'ok' ? [] : `${ref.topic} ${state}`));
  }
}

const wait = (seconds) => ({ wait: seconds });

module.exports = { Watched, wait };
