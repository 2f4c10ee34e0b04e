// One random history of temperatures, faults, edits, deploys and stops, with the laws checked at each pause.
const { TO_DISPLAY, flowsOf, isRunning, nodeIdOf, present } = require('./flows');
const { Laws, SETTLING_SWEEPS } = require('./laws');
const { IDS, PATHS } = require('./paths');
const { Pi } = require('./pi');

const ROUNDS = 4;
const DEPLOY_TYPES = ['full', 'flows', 'nodes'];
/** In °C. The high limits are -15 and -10, and the low limit is -25. */
const TEMPERATURES = [-29, -22, -19, -19, -15.25, -14, -9, -5, 8];
const [COLD, WARM] = [-21, 5];
/** The settings of an alert node that may be mistyped. The defaults of the last two are what they are otherwise. */
const MISTAKES = ['high', 'high', 'low', 'rowHigh', 'hysteresis', 'staleSeconds'];
/** How often each event happens. */
const WEIGHTS = {
  temperature: 7,
  fault: 6,
  edit: 16,
  reset: 2,
  forget: 2,
  restart: 2,
  powerCut: 2,
  powerCutAtNextMessage: 4,
  allGone: 1,
  stall: 3,
  card: 1,
  failedDeploy: 2,
  failAndReturn: 3,
  cardFailsDuringAlarm: 3,
  strayNumber: 1,
};
const EVENT_NAMES = Object.entries(WEIGHTS).flatMap(([name, weight]) => Array(weight).fill(name));

function randomFrom(seed) {
  let state = Math.imul(seed, 2654435761) >>> 0 || 1;
  const next = () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 8) / 2 ** 24;
  };
  return { pick: (options) => options[Math.floor(next() * options.length)], chance: (share) => next() < share };
}

class History {
  /** What happened, a line each, for whoever has to understand a failure. */
  story = [];

  constructor(loadPackage, partyTypes, seed) {
    Object.assign(this, randomFrom(seed));
    this.probes = IDS.map((id) => ({ id, celsius: -20, fault: this.chance(0.2) ? this.pick(['gone', 'crc']) : null }));
    this.hasWeakCard = this.chance(0.3);
    this.plan = {
      names: this.chance(0.5) ? { [IDS[0]]: 'Freezer' } : {},
      unit: 'C',
      emit: 'each',
      sensors: {
        in: { interval: this.pick([10, 10, 5, 30]) },
        in2: this.chance(0.25) && { interval: this.pick([10, 20]), onlyListed: this.chance(0.5) },
      },
      onOwnTabs: ['in', 'in2', 'a', 'b', 'thermostat', 'phone'].filter(() => this.chance(0.25)),
      display: { edits: 0, from: this.pick(['wire', 'wire', 'filter', 'none']), onClose: this.pick(['off', 'keep']) },
    };
    this.plan.alerts = { a: this.chance(0.9) && this.#newAlert('a'), b: this.chance(0.5) && this.#newAlert('b') };
    this.laws = new Laws(this);
    this.pi = new Pi(loadPackage, this.probes, {
      measured: (probe) => this.laws.noteMeasured(probe),
      tapped: (id, message) => {
        this.laws.noteTapped(id, message);
        for (const party of this.parties) party.tapped(id, message);
      },
      settled: () => this.parties.forEach((party) => party.settled()),
      globals: () => Object.assign({}, ...this.parties.map((party) => party.globals())),
    });
    // Each party draws its own numbers, so that a seed gives the same events with a build that lacks the party.
    const { plan, pi, probes, laws, note, deploy, hasWeakCard } = this;
    const happen = (name) => this.#events[name]();
    const partyOf = (Type) => this.parties.find((party) => party instanceof Type);
    this.parties = partyTypes.map(
      (Type, index) =>
        new Type({
          plan,
          pi,
          probes,
          laws,
          note,
          deploy,
          happen,
          hasWeakCard,
          partyOf,
          random: randomFrom(seed * 31 + index + 7),
        }),
    );
  }

  note = (text) => this.story.push(`${String(this.pi.now).padStart(7)} ${text}`);

  deploy = async (type) => {
    this.plan.isHalted = false;
    this.laws.noteDeploy();
    await this.pi.deploy(flowsOf(this.plan, this.parties), type);
    await this.pi.wait(50);
  };

  async run() {
    this.note(JSON.stringify(this.plan));
    for (const party of this.parties) await party.open();
    await this.#start();
    try {
      await this.#pause();
      for (let round = 0; round < ROUNDS; round++) {
        for (let left = this.pick([1, 2, 3, 4]); left > 0; left--) await this.#happen();
        await this.#pause();
      }
      await this.#mendEverything();
      await this.#pause({ isLast: true });
      for (const error of this.pi.errors.map(String))
        if (/Unexpected|TypeError|RangeError|damaged/.test(error)) this.laws.broken('no errors', error);
    } finally {
      await this.pi.stop();
      for (const party of this.parties) await party.close();
    }
  }

  async #happen() {
    const name = this.pick(EVENT_NAMES);
    this.note(name);
    await this.#events[name]();
    for (const { events, world } of this.parties) {
      const names = Object.keys(events);
      if (names.length === 0 || !world.random.chance(0.3)) continue;
      const partyEvent = world.random.pick(names);
      this.note(partyEvent);
      await events[partyEvent]();
    }
    await this.pi.wait(this.pick([0, 0, 5, 800, 3000, 12_000]));
  }

  /** Nothing happens until every alert node has had its time, and then the laws are checked. */
  async #pause({ isLast = false } = {}) {
    const settlingMs = isLast ? SETTLING_SWEEPS * this.#sweepMs : 0;
    await this.pi.wait(this.#deadlineMs + settlingMs);
    this.note(`check: ${JSON.stringify(this.probes)}`);
    await this.laws.check();
    for (const [name, alert] of present(this.plan.alerts))
      alert.keepsUnit ||= !PATHS[alert.from].limits && this.laws.isJudging(name);
    for (const party of this.parties) await party.check({ isLast });
  }

  get #sweepMs() {
    return this.laws.sweepMs(present(this.plan.sensors).map(([id]) => id));
  }

  get #deadlineMs() {
    return Math.max(2 * this.#sweepMs, ...present(this.plan.alerts).map(([, alert]) => this.laws.deadlineMs(alert)));
  }

  /** The paths stay as they are, so that the last check shows whether each of them is quiet while all is well. */
  async #mendEverything() {
    for (const probe of this.probes) Object.assign(probe, { celsius: COLD, fault: null });
    for (const [, node] of [...present(this.plan.sensors), ...present(this.plan.alerts)])
      Object.assign(node, { isDisabled: false, isBroken: false, isCut: false, isCutFromPhone: false });
    for (const [, alert] of present(this.plan.alerts)) if (alert.mistake) this.#setLimits(alert, {}, undefined);
    this.plan.isSimulated = false;
    for (const party of this.parties) party.mend();
    this.note('everything is mended');
    await this.deploy('nodes');
  }

  // The plan

  #newAlert(name) {
    const alert = {
      sensors: this.plan.sensors.in2 ? this.pick([['in'], ['in2'], ['in', 'in2']]) : ['in'],
      row: this.chance(0.25) && { id: name === 'a' ? IDS[0] : IDS[1], isOnly: this.chance(0.3) },
      wanted: { high: this.pick([-15, -10]), low: this.pick([-25, undefined]), rowHigh: -7 },
      delay: this.pick([0, 0, 20]),
      repeat: this.pick([0, 0, 0, 45]),
      isInSubflow: this.chance(0.25),
      edits: 0,
    };
    return this.#choosePath({ ...alert, celsius: alert.wanted });
  }

  /** `wanted` has the limits that a person means, and `celsius` those that count: a mistyped one is none. */
  #setLimits(alert, change, mistake) {
    const wanted = { ...alert.wanted, ...change };
    Object.assign(alert, {
      wanted,
      mistake,
      celsius: mistake in wanted ? { ...wanted, [mistake]: undefined } : wanted,
    });
    this.#typeLimits(alert);
  }

  #choosePath(alert) {
    // A row for a probe that a rate limit keeps out altogether is rightly raised, though the probe is well.
    const from = this.pick(Object.keys(PATHS).filter((each) => !alert.row || each !== 'rateLimit'));
    return this.#typeLimits(Object.assign(alert, { from, to: this.pick(TO_DISPLAY) }));
  }

  /** A person types limits with their unit, or as bare numbers in the unit that the readings have now. */
  #typeLimits(alert) {
    const path = PATHS[alert.from];
    // The unit that a bare limit has met is stored, so it is lost with the card; and each row's is stored apart.
    const canKeepUnit = !this.hasWeakCard && !alert.row && !path.drops;
    const isBare = path.limits ? path.limits === 'bare' : canKeepUnit;
    const type = (celsius) => {
      if (celsius === undefined) return '';
      if (!isBare) return `${celsius} °C`;
      return this.plan.unit === 'F' ? Math.round(celsius * 18 + 320) / 10 : celsius;
    };
    const typed = Object.fromEntries(Object.entries(alert.celsius).map(([key, celsius]) => [key, type(celsius)]));
    const keepsUnit =
      alert.keepsUnit && !path.limits && alert.typed.high === typed.high && alert.typed.low === typed.low;
    return Object.assign(alert, { typed, keepsUnit });
  }

  /** Each changes the plan, and a deploy follows. It may return what to do after the deploy. */
  #edits = {
    rename: ({ names }) => void (names[this.pick(IDS)] = `Name ${this.story.length}`),
    unname: ({ names }) => void delete names[this.pick(IDS)],
    unit: (plan) => {
      plan.unit = plan.unit === 'C' ? 'F' : 'C';
      // A bare limit keeps its unit only once it has met a reading that says its unit.
      for (const [, alert] of present(plan.alerts)) if (!alert.keepsUnit) this.#typeLimits(alert);
    },
    emit: (plan) => void (plan.emit = this.pick(['each', 'sweep'])),
    sensor: (plan) => {
      const [, sensor] = this.pick(present(plan.sensors));
      Object.assign(sensor, { isDisabled: this.chance(0.25), isBroken: this.chance(0.2) });
      plan.isSimulated = this.chance(0.25);
    },
    display: ({ display }) => {
      Object.assign(display, { edits: display.edits + 1, from: this.pick(['wire', 'wire', 'filter', 'none']) });
    },
    addOrDelete: ({ alerts }, name) => {
      // The node comes back under the same id, which a real one would not, so its file must really have gone.
      if (this.pi.isCardReadOnly) return;
      alerts[name] = !alerts[name] && this.#newAlert(name);
      if (!alerts[name]) return () => this.laws.noteCleared(name);
    },
    touch: ({ alerts }, name) => void (alerts[name] && alerts[name].edits++),
    limit: ({ alerts }, name) => {
      const change = this.pick([{ high: -15 }, { high: -10 }, { high: undefined }, { low: -25 }, { low: undefined }]);
      if (isRunning(alerts[name])) this.#setLimits(alerts[name], change, alerts[name].mistake);
    },
    rewire: ({ alerts }, name) => {
      if (!alerts[name]) return;
      this.#choosePath(alerts[name]);
      this.laws.notePathEdited(name);
    },
    mistypeOrMend: ({ alerts }, name) => {
      const alert = alerts[name];
      const mistake = this.pick(MISTAKES.filter((each) => each !== 'rowHigh' || alert.row));
      if (alert) this.#setLimits(alert, {}, alert.mistake ? undefined : mistake);
    },
    cutOrMendWire: ({ alerts }, name) => {
      if (alerts[name]) alerts[name].isCut = !alerts[name].isCut;
    },
    cutOrMendPhoneWire: ({ alerts }, name) =>
      void (alerts[name] && (alerts[name].isCutFromPhone = !alerts[name].isCutFromPhone)),
    intoOrOutOfSubflow: ({ alerts }, name) => {
      // A file can't follow its node on a card that is read-only.
      if (!alerts[name] || this.pi.isCardReadOnly) return;
      alerts[name].isInSubflow = !alerts[name].isInSubflow;
      this.laws.notePathEdited(name);
    },
    disableOrEnable: ({ alerts }, name) =>
      void (alerts[name] &&= { ...alerts[name], isDisabled: !alerts[name].isDisabled }),
  };

  // What happens

  #events = {
    temperature: () => this.#set(this.pick(this.probes), { celsius: this.#anyTemperature() }),
    fault: () => {
      const probe = this.pick(this.probes);
      // Each hung read holds a thread, and once they run out the package would start a real process.
      this.#set(probe, { fault: this.pick([null, null, 'gone', probe.id === IDS[2] ? 'hang' : 'crc']) });
    },
    allGone: () => this.probes.forEach((probe) => this.#set(probe, { fault: 'gone' })),
    failAndReturn: async () => {
      const probe = this.pick(this.probes);
      this.#set(probe, { fault: 'crc' });
      await this.pi.wait(this.#deadlineMs);
      this.#set(probe, { fault: null, celsius: this.pick([probe.celsius, -9]) });
    },
    edit: async () => {
      const [edit, type] = [this.pick([...Object.keys(this.#edits), 'rewire', 'sensor']), this.pick(DEPLOY_TYPES)];
      const afterDeploy = this.#edits[edit](this.plan, this.pick(['a', 'a', 'b']));
      this.note(`  ${edit}, ${type} deploy: ${JSON.stringify(this.plan)}`);
      await this.deploy(type);
      afterDeploy?.();
    },
    /** Nodes that have not changed run on. The next deploy or start is without the unknown node. */
    failedDeploy: () => {
      this.plan.isHalted = true;
      const unknown = { id: 'unknown', type: 'not-installed', z: 'tab', x: 0, y: 0, wires: [] };
      return this.pi.deploy([...flowsOf(this.plan, this.parties), unknown], this.pick(['nodes', 'flows']));
    },
    stall: async () => {
      const { length } = this.laws.measurements;
      // Just after one probe's measurement, the next one's is under way.
      await this.pi.wait(this.#sweepMs, () => this.laws.measurements.length > length);
      await this.pi.wait(this.pick([100, 100, 4000]));
      this.pi.stall(this.pick([6000, 16_000, 120_000]));
      // What the overdue timers send arrives before a person can do anything.
      await this.pi.wait(0);
    },
    reset: async () => {
      const name = this.pick(['a', 'b']);
      const alert = this.plan.alerts[name];
      if (!isRunning(alert) || this.pi.isCardReadOnly) return;
      // Whatever is on its way arrives first.
      await this.pi.wait(200);
      this.pi.tell(nodeIdOf(name, alert), { reset: true });
      this.laws.noteCleared(name, { isReset: true });
      for (const party of this.parties) party.cleared();
      await this.pi.wait(200);
    },
    forget: async () => {
      const { id, fault } = this.pick(this.probes);
      if (!fault || !isRunning(this.plan.sensors.in) || this.plan.isSimulated || this.pi.isCardReadOnly) return;
      await this.pi.wait(2 * this.#sweepMs + PATHS.delay.lagMs);
      await this.pi.ask('POST sensors/:id/forget', { id: this.pi.places.hardwareId(id) });
      await this.pi.wait(300);
      this.note(`  ${id} is forgotten`);
      this.laws.noteForgotten(id);
      for (const party of this.parties) party.cleared();
    },
    /** Law 3's other half: a person can always forget a series that no probe stands behind. */
    strayNumber: async () => {
      const name = this.pick(['a', 'b']);
      const alert = this.plan.alerts[name];
      if (!isRunning(alert) || alert.row?.isOnly || alert.celsius.high === undefined || this.pi.isCardReadOnly) return;
      const nodeId = nodeIdOf(name, alert);
      const findIt = async () => (await this.laws.sidebarAlarms(name)).find(({ topic }) => topic === 'Boiler');
      this.pi.tell(nodeId, { topic: 'Boiler', payload: 99 });
      await this.pi.wait(1000 * alert.delay + 1500);
      const alarm = await findIt();
      if (alarm?.state !== 'high') return this.laws.broken('law 1', `${name} has not raised a number of 99`);
      await this.pi.ask('POST alert-nodes/:nodeId/forget-silent', { nodeId }, { alertId: alarm.alertId });
      await this.pi.wait(1500);
      if (!alarm.canForget || (await findIt())) this.laws.broken('law 3', `${name} won't forget a stray number`);
      this.pi.tell(nodeId, { topic: 'Boiler', reset: true });
      await this.pi.wait(200);
    },
    card: () => this.#setCard(!this.pi.isCardReadOnly),
    cardFailsDuringAlarm: async () => {
      if (!this.hasWeakCard) return;
      const probe = this.pick(this.probes);
      this.#set(probe, { celsius: WARM });
      await this.pi.wait(this.#deadlineMs);
      // The save at a deploy notes that the alarm has been told.
      await this.deploy('full');
      await this.pi.wait(this.#sweepMs);
      this.#setCard(true);
      this.#set(probe, { celsius: COLD });
      await this.pi.wait(this.#deadlineMs);
      this.#set(probe, { celsius: WARM });
      await this.#cutPower();
    },
    restart: async () => {
      await this.pi.stop();
      await this.#startAgain({ isPowerCut: false });
    },
    powerCut: () => this.#cutPower(),
    powerCutAtNextMessage: async () => {
      const { lastMessageAt } = this.laws;
      await this.pi.wait(35_000, () => this.laws.lastMessageAt !== lastMessageAt);
      await this.#cutPower();
    },
  };

  #anyTemperature() {
    return this.pick(TEMPERATURES) + this.pick([0, 1, 2, 3]) / 16;
  }

  #set(probe, change) {
    this.note(`  ${JSON.stringify(Object.assign(probe, change))}`);
    this.laws.noteWorld();
  }

  #setCard(isReadOnly) {
    this.pi.isCardReadOnly = this.hasWeakCard && isReadOnly;
    this.note(`  the card is ${this.pi.isCardReadOnly ? 'read-only' : 'writable'}`);
    this.laws.noteWorld();
  }

  async #cutPower() {
    await this.pi.cutPower(() => this.chance(0.5));
    if (this.chance(0.5)) this.#events.temperature();
    await this.#startAgain({ isPowerCut: true });
  }

  #startAgain(how) {
    this.note(how.isPowerCut ? '  the power is back' : '  Node-RED starts again');
    this.laws.noteStopped(how);
    for (const party of this.parties) party.stopped(how);
    return this.#start();
  }

  #start() {
    this.plan.isHalted = false;
    this.laws.noteDeploy();
    return this.pi.start(flowsOf(this.plan, this.parties));
  }
}

module.exports = { History };
