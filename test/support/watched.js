const { health, reading } = require('./board');
const { FakeClock } = require('./fake-clock');
const lib = require('./lib');

const { AlertMachine } = lib('alert/machine');
const { Rules } = lib('alert/rules');
const { parseAlertSettings } = lib('alert/settings');
const { restore, snapshot } = lib('alert/snapshot');
const { bareNumberIn, observationsIn } = lib('common/observations');

/** An alert machine on a fake clock, with no sources and no disk. */
class Watched {
  clock = new FakeClock();
  sent = [];
  warnings = [];

  constructor(config) {
    this.#start(config);
  }

  #start(config) {
    this.config = config;
    this.machine = new AlertMachine(new Rules(parseAlertSettings(config)), this.clock, {
      alert: (message) => this.sent.push(message),
      warning: (text) => this.warnings.push(text),
      changed() {},
      moved() {},
    });
  }

  restart(config = this.config) {
    const { watches, rules } = this.machine;
    const now = this.clock.now();
    const stored = { version: 2, topics: [...snapshot(watches, now, new Set())], units: rules.keptUnits };
    this.machine.schedule.stop();
    this.#start(config);
    this.machine.rules.restoreUnits(stored.units, [...rules.formerUnits]);
    this.machine.restore(restore(JSON.parse(JSON.stringify(stored)), this.machine.rules, now, false));
    return this;
  }

  observe = (...messages) =>
    this.machine.observe(
      messages.flatMap((each) => observationsIn(each) ?? bareNumberIn(each)),
      () => 'heard',
    );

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
    return [...this.machine.watches].flatMap(({ ref, state }) => (state === 'ok' ? [] : `${ref.topic} ${state}`));
  }
}

const wait = (seconds) => ({ wait: seconds });

module.exports = { Watched, wait };
