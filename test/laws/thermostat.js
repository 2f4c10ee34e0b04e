// The thermostat's law in the random histories: an output is on only while a fresh, real reading calls for it.
const { isRunning } = require('./flows');
const { Party } = require('./party');
const { IDS, PATHS } = require('./paths');

const LAW = 'thermostat';
const HYSTERESIS = 0.5;
const REST_MS = 15_000;
/** What "at once" allows: the nodes' own turns, or the rest of a deploy. */
const AT_ONCE_MS = 300;
const REPEAT_MS = 60_000;
const NO_INTERVAL_MS = 300_000;

class Thermostat extends Party {
  static type = 'ds18b20-thermostat';

  /** Like a smart plug, a relay stays as it was last told until the power fails. */
  relays = { heater: { isOn: false, toldAt: 0 }, cooler: { isOn: false, toldAt: 0 } };
  coolerOffAt = 0;
  /** By probe: when the sensor node reported a fault that no reading has followed. */
  faultAt = new Map();
  /** The last deploy, start, command or stall. */
  disturbedAt = 0;
  stalledMs = 0;
  isEnabled = true;
  /** A start that finds the card read-only holds the heater off, until a person presses Reset. */
  mayBeHeldOff = false;
  hasCardFailed = false;

  constructor(world) {
    super(world);
    const { pick, chance } = world.random;
    this.node = { from: pick(Object.keys(PATHS)), probe: this.#anyProbe(), target: pick([-21, -18]) };
    this.target = this.node.target;
    this.isInverted = chance(0.3);
    Object.assign(world.laws.counts, { heaterStarts: 0, coolerStarts: 0 });
  }

  events = {
    editThermostat: async () => {
      const { pick, chance } = this.world.random;
      Object.assign(this.node, { isDisabled: chance(0.2), isBroken: chance(0.2), isCut: chance(0.2) });
      if (chance(0.5))
        Object.assign(this.node, { from: pick(Object.keys(PATHS)), probe: this.#anyProbe(), typedName: undefined });
      await this.#deploy();
    },
    editTarget: async () => {
      if (!this.#canStore) return;
      this.target = this.node.target = this.node.target === -21 ? -18 : -21;
      await this.#deploy();
    },
    sendTarget: async () => {
      if (!this.#canStore) return;
      this.target = this.world.random.pick([-23, -12, 0]);
      await this.#command({ target: `${this.target} °C` });
    },
    sendEnabled: async () => {
      if (!this.#canStore) return;
      this.isEnabled = this.world.random.chance(0.5);
      await this.#command({ enabled: this.isEnabled });
    },
  };

  nodes() {
    const { probe, typedName, target, isBroken, isDisabled } = this.node;
    // The flows are asked for only to be deployed or started.
    this.disturbedAt = this.world.pi.now;
    const thermostat = {
      id: 'thermostat',
      type: Thermostat.type,
      d: isDisabled,
      sensor: typedName ?? probe,
      target: `${target} °C`,
      hysteresis: isBroken ? 'a little' : `${HYSTERESIS} °C`,
      coolDelay: REST_MS / 1000,
      invert: this.isInverted,
      wires: [['heater'], ['cooler']],
    };
    return [{ id: 'heater', type: 'tap' }, { id: 'cooler', type: 'tap' }, { id: 'health', type: 'tap' }, thermostat];
  }

  behindSensors() {
    return [
      { name: 'thermostat', from: this.node.from, sensors: this.node.isCut ? [] : ['in'] },
      { name: 'health', from: 'bothWires', sensors: ['in'] },
    ];
  }

  tapped(tapId, message) {
    if (tapId === 'health') this.#noteHealth(message);
    else if (tapId in this.relays) this.#switch(tapId, message.payload);
  }

  settled() {
    const { pi } = this.world;
    if (pi.isCardReadOnly) this.mayBeHeldOff = this.hasCardFailed = true;
    if (pi.stalledMs > this.stalledMs) [this.stalledMs, this.disturbedAt] = [pi.stalledMs, pi.now];
    if (pi.now - this.disturbedAt < AT_ONCE_MS) return;
    for (const [name, relay] of Object.entries(this.relays)) {
      const objection = relay.isOn && this.#objectionTo(name);
      if (!objection) continue;
      this.world.laws.broken(LAW, `the ${name} is on, though ${objection}: ${JSON.stringify(this.node)}`);
      // Once is enough.
      relay.isOn = false;
    }
  }

  stopped({ isPowerCut }) {
    for (const [name, { isOn }] of Object.entries(this.relays)) {
      if (isOn && !isPowerCut) this.world.laws.broken(LAW, `the ${name} was left on as Node-RED stopped`);
      this.#switch(name, this.isInverted);
    }
    this.faultAt.clear();
    this.mayBeHeldOff ||= this.hasCardFailed;
  }

  mend() {
    Object.assign(this.node, { isDisabled: false, isBroken: false, isCut: false });
  }

  /** A thermostat that never switched would keep the law, so it must also be on when that is plainly called for. */
  async check() {
    const { pi, laws } = this.world;
    if (this.node.isDisabled) return;
    if (this.mayBeHeldOff && this.#canStore) {
      this.mayBeHeldOff = false;
      await this.#command({ reset: true });
    }
    for (const [name, { toldAt }] of Object.entries(this.relays))
      if (pi.now - toldAt > REPEAT_MS) laws.broken(LAW, `the ${name} has been told nothing for a minute`);

    const { probe } = this.node;
    const { errorCelsius } = PATHS[this.node.from];
    const calmMs = this.#calmMs;
    if (!this.isSoundlySetUp || !this.isEnabled || pi.now - this.disturbedAt < calmMs) return;
    for (const [name, sign] of [
      ['heater', -1],
      ['cooler', 1],
    ]) {
      const isInDoubt = ({ celsius, fault }) => fault || sign * (celsius - this.target) <= HYSTERESIS + errorCelsius;
      if (!this.relays[name].isOn && !laws.probeWas(probe, isInDoubt, calmMs + REST_MS))
        laws.broken(LAW, `the ${name} is off, with a target of ${this.target} °C: ${JSON.stringify(this.node)}`);
    }
  }

  /** Every reading of its one probe reaches it in time. */
  get isSoundlySetUp() {
    if (this.mayBeHeldOff) return false;
    const { plan } = this.world;
    const { probe, isCut } = this.node;
    const { drops, lagMs, passes } = PATHS[this.node.from];
    const isRead = isRunning(plan.sensors.in) && !plan.isSimulated && probe !== '' && passes('thermostat', probe);
    return isRunning(this.node) && isRead && !isCut && !drops && lagMs + this.#sweepMs < this.#silenceMs;
  }

  get isWorking() {
    const { laws } = this.world;
    return this.isSoundlySetUp && this.isEnabled && !laws.probeWas(this.node.probe, ({ fault }) => fault, this.#calmMs);
  }

  /** On purpose, which is no fault. */
  get isSwitchedOff() {
    return this.node.isDisabled || (!this.isEnabled && !this.node.isBroken);
  }

  /** Why it plainly can't do its job, if it can't. */
  whyStopped() {
    const { plan, probes } = this.world;
    const { probe, from, isBroken, isCut } = this.node;
    if (this.isSwitchedOff) return undefined;
    if (isBroken) return 'a setting is mistyped';
    // With no sensor node to give an interval, it waits five minutes for a first reading.
    if (isCut) return this.world.pi.now - this.disturbedAt > NO_INTERVAL_MS ? 'its wire is cut' : undefined;
    if (!isRunning(plan.sensors.in) || plan.isSimulated) return undefined;
    if (probe === '') return probes.filter(({ fault }) => !fault).length > 1 ? 'no probe is chosen' : undefined;
    if (!PATHS[from].passes('thermostat', probe)) return 'a Switch keeps its probe out';
    return probes.find(({ id }) => id === probe).fault ? 'its probe is faulty' : undefined;
  }

  get #calmMs() {
    return Math.max(2 * this.#sweepMs + PATHS[this.node.from].lagMs, REST_MS + AT_ONCE_MS);
  }

  get #sweepMs() {
    return this.world.laws.sweepMs(['in']);
  }

  get #silenceMs() {
    return 3000 * this.world.plan.sensors.in.interval;
  }

  /** What a message sets while the card is read-only is rightly lost at a restart. */
  get #canStore() {
    return isRunning(this.node) && !this.world.pi.isCardReadOnly;
  }

  /** Blank means the only probe. */
  #anyProbe() {
    return this.world.random.pick([...IDS, ...IDS, '']);
  }

  async #deploy() {
    const type = this.world.random.pick(['full', 'flows', 'nodes']);
    this.world.note(`  ${type} deploy: ${JSON.stringify(this.node)}`);
    await this.world.deploy(type);
  }

  async #command(message) {
    this.world.note(`  ${JSON.stringify(message)}`);
    this.disturbedAt = this.world.pi.now;
    this.world.pi.tell('thermostat', message);
    await this.world.pi.wait(100);
  }

  #noteHealth(message) {
    const { health, sensor, readings = [message] } = message;
    if (health && health.state !== 'ok') this.faultAt.set(sensor.id, this.world.pi.now);
    else for (const reading of readings) this.faultAt.delete(reading.sensor.id);
  }

  #switch(name, payload) {
    const { pi, laws, note } = this.world;
    const relay = this.relays[name];
    const isOn = payload !== this.isInverted;
    if (typeof payload !== 'boolean') laws.broken(LAW, `the ${name} is sent ${payload}`);
    if (isOn !== relay.isOn) note(`    the ${name} goes ${isOn ? 'on' : 'off'}`);
    if (isOn && !relay.isOn) laws.counts[`${name}Starts`]++;
    if (name === 'cooler' && relay.isOn && !isOn) this.coolerOffAt = pi.now;
    if (name === 'cooler' && !relay.isOn && isOn && pi.now - this.coolerOffAt < REST_MS)
      laws.broken(LAW, `the compressor has rested for only ${pi.now - this.coolerOffAt} ms`);
    Object.assign(relay, { isOn, toldAt: pi.now });
    if (this.relays.heater.isOn && this.relays.cooler.isOn) laws.broken(LAW, 'both outputs are on');
  }

  /** Why this output must be off now, if it must. */
  #objectionTo(name) {
    const { pi, laws, plan } = this.world;
    if (!isRunning(this.node) || !this.isEnabled) return 'the thermostat is disabled or has a bad setting';
    if (!isRunning(plan.sensors.in) || plan.isSimulated) return 'no real probe is read';
    const { drops, lagMs, errorCelsius } = PATHS[this.node.from];
    // A slow sweep lengthens the interval, and so the silence that is allowed.
    const fresh = laws.measurements.slice(-60).filter(({ realAt }) => pi.now - realAt <= 3 * this.#sweepMs + 1000);
    const ids = this.node.probe ? [this.node.probe] : this.#idsRead(fresh);
    if (ids.length > 1) return 'there are several probes, and none is chosen';
    if (pi.now - this.faultAt.get(ids[0]) > AT_ONCE_MS) return 'its probe is faulty';
    // Where every reading arrives, the next one overrules the last within a sweep; a sweep's message takes another.
    const recent = drops ? fresh : fresh.filter(({ at }) => laws.now - at <= 2 * this.#sweepMs + lagMs);
    const callsForIt = ({ celsius }) =>
      (name === 'heater' ? this.target - celsius : celsius - this.target) > -errorCelsius;
    if (!recent.some((each) => each.id === ids[0] && callsForIt(each))) return 'no fresh reading calls for it';
    return undefined;
  }

  /** The probes that have been read since the last deploy or start, long enough ago for the thermostat to know. */
  #idsRead(fresh) {
    const { pi } = this.world;
    const known = fresh.filter(({ realAt }) => realAt > this.disturbedAt && realAt < pi.now - this.#sweepMs - 1000);
    return [...new Set((known.length > 0 ? known : fresh.slice(-1)).map(({ id }) => id))];
  }
}

module.exports = { Thermostat };
