// A thermostat on a fake clock and behind a fake sensor node.
const assert = require('node:assert/strict');
const { FakeCard } = require('../support/fake-card');
const { FakeClock } = require('../support/fake-clock');
const { FakeSource } = require('../support/fake-source');
const lib = require('../support/lib');

const { parseFields } = lib('common/fields');
const { Registry } = lib('registry/registry');
const { brokenSource } = lib('registry/source');
const { Upstream } = lib('registry/upstream');
const { thermostatFields } = lib('thermostat/settings');
const { thermostatFormat } = lib('thermostat/stored');
const { Thermostat } = lib('thermostat/thermostat');

const [BEER, ROOM] = ['28-00000000000a', '28-00000000000b'];
const FILE = 'thermostats/thermostat.json';
const TWO_PROBES = { names: { [BEER]: 'Beer', [ROOM]: 'Room' } };

/** A sensor node wired to a thermostat. `view` and `problem` are what the thermostat last said. */
class Brewery {
  clock = new FakeClock();
  card = new FakeCard();
  warnings = [];
  wired = ['heater', 'cooler'];
  mayGetCommands = true;
  registry = new Registry(this.clock, (error) => assert.fail(error));

  /** `sensor` is null for a flow with no sensor node. */
  static async start(settings, sensor = {}) {
    const brewery = new Brewery();
    brewery.deploySensor(sensor);
    await brewery.startThermostat(settings);
    return brewery;
  }

  deploySensor(sensor) {
    const { clock, registry } = this;
    this.removeSource?.();
    const around = { clock, changed: () => registry.changed(), forgotten: new Set() };
    this.source = sensor?.problem
      ? brokenSource(sensor.problem)
      : sensor && new FakeSource({ names: { [BEER]: 'Beer' }, ...sensor }, around);
    this.removeSource = this.source ? registry.addSource('in', this.source) : undefined;
    registry.deployed((id) => ({ role: 'ours', wires: id === 'in' ? [['thermostat']] : [], settings: '' }));
  }

  async startThermostat(settings, { isPowerCut = true } = {}) {
    const { clock, registry } = this;
    this.unsubscribe?.();
    await this.thermostat?.close();
    this.upstream = new Upstream(registry, 'thermostat');
    const parsed = parseFields(thermostatFields, { target: 19, coolDelay: 0, ...settings });
    const file = (isPowerCut ? this.card.cutPower() : this.card.boot()).keep({ ...thermostatFormat, file: FILE });
    this.thermostat = new Thermostat(parsed, this.upstream, registry, file, clock, {
      update: (view, problem) => Object.assign(this, { view, problem }),
      warning: (text) => this.warnings.push(text),
      isWired: (output) => this.wired.includes(output),
      mayGetCommands: () => this.mayGetCommands,
    });
    this.unsubscribe = registry.subscribe(this.thermostat);
    await this.thermostat.loading;
  }

  /** These return the state that follows. */
  send(message) {
    this.thermostat.observe(this.upstream.read(message));
    return this.view.state;
  }

  reads(celsius, id = BEER) {
    this.clock.jump(10_000);
    return this.send(this.source.reads(id, celsius));
  }

  readsAs(model) {
    this.after(1);
    const message = this.source.reads(BEER, 20);
    return this.send({ ...message, sensor: { ...message.sensor, model } });
  }

  after(seconds) {
    this.clock.jump(1000 * seconds);
    return this.view.state;
  }
}

module.exports = { BEER, Brewery, FILE, ROOM, TWO_PROBES };
