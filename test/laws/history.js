// One random history of temperatures, faults, edits, deploys and stops, with the laws checked at each pause.
const { IDS, TO_ALERT, TO_DISPLAY, flowsOf, getsReadings, nodeIdOf } = require('./flows');
const { Laws, isRunning } = require('./laws');
const { Pi } = require('./pi');

const ROUNDS = 4;
const SWEEP_MS = 10_000;
/** Three conversions for each of three probes. */
const READING_MS = 7000;

function randomFrom(seed) {
  let state = (seed * 2654435761) >>> 0 || 1;
  const next = () => ((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 8) / 2 ** 24;
  return { pick: (options) => options[Math.floor(next() * options.length)], chance: (share) => next() < share };
}

class History {
  story = [];
  lastMailAt = -Infinity;

  constructor(compiled, seed) {
    Object.assign(this, randomFrom(seed));
    this.probes = IDS.map((id) => ({ id, celsius: -20, fault: this.pick([null, null, null, null, 'gone', 'crc']) }));
    const sensor = { names: this.chance(0.5) ? { [IDS[0]]: 'Freezer' } : {}, unit: 'C', emit: 'each' };
    this.plan = {
      sensor,
      alerts: {},
      display: { edits: 0, getsReadings: this.chance(0.7), onClose: this.pick(['off', 'keep']) },
    };
    this.plan.alerts = { a: this.chance(0.8) && this.#newAlert(), b: this.chance(0.3) && this.#newAlert() };
    this.laws = new Laws(this);
    this.pi = new Pi(compiled, this.probes, {
      measured: (probe) => this.laws.measured(probe),
      mail: (id, message) => {
        this.lastMailAt = this.pi.now;
        this.story.push(`${this.pi.now}     mail ${id}: ${message.payload.slice(0, 70)}`);
        this.laws.mailed(id[0], message);
      },
    });
  }

  #newAlert() {
    const alert = {
      from: this.pick(TO_ALERT),
      to: this.pick(TO_DISPLAY),
      delay: this.pick([0, 0, 20]),
      isInSubflow: this.chance(0.25),
      edits: 0,
    };
    return this.#setLimit(alert, this.pick([-15, -10]));
  }

  /** A person types a limit in the unit that the readings have. */
  #setLimit(alert, highCelsius) {
    const high = this.plan.sensor.unit === 'F' ? highCelsius * 1.8 + 32 : highCelsius;
    return Object.assign(alert, { highCelsius, high, hasMetReadings: alert.high === high && alert.hasMetReadings });
  }

  /** Each changes the plan, and a deploy follows. */
  #edits = {
    rename: ({ sensor }) => (sensor.names[this.pick(IDS)] = `Name ${this.story.length}`),
    unname: ({ sensor }) => delete sensor.names[this.pick(IDS)],
    unit: ({ sensor, alerts }) => {
      sensor.unit = sensor.unit === 'C' ? 'F' : 'C';
      // A limit that has met no reading yet has no unit to keep.
      for (const alert of Object.values(alerts))
        if (alert && !alert.hasMetReadings) this.#setLimit(alert, alert.highCelsius);
    },
    emit: ({ sensor, alerts }) =>
      (sensor.emit = Object.values(alerts).some(({ from }) => from === 'split')
        ? 'each'
        : this.pick(['each', 'sweep'])),
    sensor: ({ sensor }) =>
      Object.assign(sensor, {
        isDisabled: this.chance(0.25),
        isBroken: this.chance(0.2),
        isSimulated: this.chance(0.3),
      }),
    display: ({ display }) => Object.assign(display, { edits: display.edits + 1, getsReadings: this.chance(0.7) }),
    addOrDelete: ({ alerts }, name) => {
      alerts[name] = !alerts[name] && this.#newAlert();
      this.afterDeploy = () => alerts[name] || this.laws.told[name].clear();
    },
    touch: ({ alerts }, name) => alerts[name] && alerts[name].edits++,
    limit: ({ alerts }, name) => isRunning(alerts[name]) && this.#setLimit(alerts[name], this.pick([-15, -10])),
    rewire: ({ alerts }, name) =>
      alerts[name] && Object.assign(alerts[name], { from: this.pick(TO_ALERT), to: this.pick(TO_DISPLAY) }),
    breakOrMend: ({ alerts }, name) => alerts[name] && (alerts[name].isBroken = !alerts[name].isBroken),
    disableOrEnable: ({ alerts }, name) => alerts[name] && (alerts[name].isDisabled = !alerts[name].isDisabled),
  };

  #events = {
    temperature: () =>
      (this.pick(this.probes).celsius = this.pick([-22, -19, -15.25, -14, -9, -5, 8]) + this.pick([0, 1, 2, 3]) / 16),
    fault: () => (this.pick(this.probes).fault = this.pick([null, null, 'gone', 'crc'])),
    allGone: () => this.probes.forEach((probe) => (probe.fault = 'gone')),
    edit: async () => {
      const [edit, type] = [this.pick(Object.keys(this.#edits)), this.pick(['full', 'flows', 'nodes'])];
      this.#edits[edit](this.plan, this.pick(['a', 'a', 'b']));
      this.story.push(`      ${edit}, ${type} deploy: ${JSON.stringify(this.plan)}`);
      await this.#deploy(type);
    },
    reset: async () => {
      const name = this.pick(['a', 'b']);
      const alert = this.plan.alerts[name];
      if (!isRunning(alert)) return;
      // Whatever is on its way arrives first.
      await this.pi.wait(200);
      this.pi.tell(nodeIdOf(name, alert), { reset: true });
      this.laws.told[name].clear();
      await this.pi.wait(200);
    },
    forget: async () => {
      const { id, fault } = this.pick(this.probes);
      const { sensor } = this.plan;
      if (!fault || !isRunning(sensor) || sensor.isSimulated) return;
      await this.pi.wait(SWEEP_MS + READING_MS);
      if (!(await this.pi.ask('POST sensors/:id/forget', { id }))) return;
      this.laws.forgotten.add(id);
      await this.pi.wait(300);
      for (const [name, told] of Object.entries(this.laws.told))
        if (isRunning(this.plan.alerts[name])) told.delete(id);
        else this.laws.forgottenWhileOff.add(`${name} ${id}`);
    },
    restart: async () => {
      await this.pi.stop();
      await this.#start();
    },
    powerCut: () => this.#cutPower(),
    powerCutAtNextMail: async () => {
      const { lastMailAt } = this;
      await this.pi.wait(35_000, () => this.lastMailAt !== lastMailAt);
      await this.#cutPower();
    },
  };

  async #deploy(type) {
    if (Object.values(this.plan.alerts).some(({ from }) => from === 'split')) this.plan.sensor.emit = 'each';
    await this.pi.deploy(flowsOf(this.plan), type);
    await this.pi.wait(50);
    this.afterDeploy?.();
    this.afterDeploy = undefined;
  }

  async #cutPower() {
    await this.pi.cutPower(() => this.chance(0.5));
    // A reading of the last moment may not have reached the card.
    this.laws.measurements = this.laws.measurements.filter(({ at }) => at < this.pi.now - 2000);
    if (this.chance(0.5)) this.#events.temperature();
    await this.#start();
  }

  #start() {
    this.pi.statuses.clear();
    return this.pi.start(flowsOf(this.plan));
  }

  async #pause(extraMs, mustBeClear) {
    const { plan, laws, pi, probes } = this;
    const delayMs = 1000 * Math.max(0, ...Object.values(plan.alerts).map(({ delay = 0 }) => delay));
    await pi.wait(delayMs + 2 * SWEEP_MS + extraMs);
    // Between two sweeps, so that nothing is on its way.
    while (pi.now - Math.max(this.lastMailAt, laws.measurements.at(-1)?.at ?? 0) < 1300) await pi.wait(500);
    for (const { id, at } of laws.measurements)
      if (at > pi.now - SWEEP_MS - READING_MS && !probes.find((probe) => probe.id === id).fault)
        (laws.expected.add(id), laws.forgotten.delete(id));
    this.story.push(`${pi.now} check: ${JSON.stringify(probes)}`);
    for (const [name, alert] of Object.entries(plan.alerts)) {
      if (!isRunning(alert) || !isRunning(plan.sensor) || plan.sensor.isSimulated) continue;
      alert.hasMetReadings ||= probes.some(({ id, fault }) => !fault && getsReadings(name, alert, id));
    }
    await laws.check({ mustBeClear });
  }

  async #mendEverything() {
    for (const probe of this.probes) Object.assign(probe, { celsius: -21, fault: null });
    for (const node of [this.plan.sensor, ...Object.values(this.plan.alerts)])
      if (node) Object.assign(node, { isDisabled: false, isBroken: false, isSimulated: false, from: 'readings' });
    this.story.push('      everything is mended');
    await this.#deploy('nodes');
  }

  async run() {
    const kinds =
      'temperature temperature temperature fault fault fault edit edit edit edit edit edit reset forget restart powerCut powerCutAtNextMail powerCutAtNextMail allGone'.split(
        ' ',
      );
    this.story.push(JSON.stringify(this.plan));
    await this.#start();
    try {
      await this.#pause(0);
      for (let round = 0; round < ROUNDS; round++) {
        for (let events = this.pick([1, 2, 3, 4]); events > 0; events--) {
          const kind = this.pick(kinds);
          this.story.push(`${this.pi.now} ${kind}`);
          await this.#events[kind]();
          await this.pi.wait(this.pick([0, 0, 5, 800, 3000, 12_000]));
        }
        await this.#pause(0);
      }
      await this.#mendEverything();
      // An unreliable probe takes ten readings to settle.
      await this.#pause(10 * SWEEP_MS, true);
      const unexpected = this.pi.errors
        .map(String)
        .filter((text) => /Unexpected|TypeError|RangeError|damaged/.test(text));
      if (unexpected.length > 0) throw new Error(unexpected.join('\n'));
    } finally {
      await this.pi.stop();
    }
  }
}

module.exports = { History };
