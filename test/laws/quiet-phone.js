// The fifth law: a quiet phone means that all is well. Whatever ends the watch on a probe, or stops a thermostat, is
// itself told. Nothing of the kind is said while the watch goes on, which is the fourth law again.
const { isRunning, present } = require('./flows');
const { Party } = require('./party');
const { IDS, PATHS } = require('./paths');
const { Phone } = require('./phone');
const { Thermostat } = require('./thermostat');

const LAW = 'law 5';
const SIDES = ['high', 'low'];
const THERMOSTAT = 'Thermostat';
/** For a node to find that something has ended, and for the phone to be told. */
const SETTLING_MS = 8000;
const STEP_MS = 2000;

const lacksReadings = (states) => states.includes('fault') || states.includes('stale');

class QuietPhone extends Party {
  static type = Phone.type;
  /** By what was watched, such as a probe's high limit: how many lines the phone had had when that was last seen. */
  #watchedAt = new Map();
  /** What has been watched along plain wires ever since the last check at which the phone was listening. */
  #unbroken = new Set();
  #linesChecked = 0;
  #planVersion;
  /** Since the last check at which no alarm stood for the thermostat, it has had a fault that is not its probe's. */
  #hasHadOwnFault = true;

  constructor(world) {
    super(world);
    Object.assign(world.laws.counts, { endedWatches: 0, stoppedThermostats: 0 });
  }

  get #phone() {
    return this.world.partyOf(Phone);
  }

  get #thermostat() {
    return this.world.partyOf(Thermostat);
  }

  settled() {
    const { plan } = this.world;
    // The plan changes only with a deploy, and this is called far more often.
    const version = `${this.world.laws.deployCount} ${plan.isHalted}`;
    if (version === this.#planVersion) return;
    this.#planVersion = version;
    const sure = this.#watches({ isSure: true });
    for (const watch of this.#unbroken) if (!sure.has(watch)) this.#unbroken.delete(watch);
    this.#hasHadOwnFault ||= !this.#thermostat.isSoundlySetUp;
  }

  /** A person who resets or forgets has ended that watch knowingly. */
  cleared() {
    this.#watchedAt.clear();
    this.#unbroken.clear();
    this.#hasHadOwnFault = true;
  }

  async check() {
    const { pi, laws, plan } = this.world;
    // Behind a Switch, only a silence of three sweeps shows that a probe no longer comes.
    const sweepMs = laws.sweepMs(present(plan.sensors).map(([id]) => id));
    const giveUpAt = pi.now + 2 * SETTLING_MS + 20_000 + 7 * sweepMs + PATHS.delay.lagMs;
    const look = async () => [...(await this.#thermostatObjections()), ...(await this.#untoldEndings())];
    let objections = await look();
    while (objections.length > 0 && pi.now < giveUpAt) {
      await pi.wait(STEP_MS);
      objections = await look();
    }
    for (const [law, text] of objections) laws.broken(law, text);
    if (this.#thermostat.whyStopped()) laws.counts.stoppedThermostats++;
    if (this.#phone.isListening) this.#noteWhatIsWatched();
  }

  /** The alert nodes that run and lead to the phone, as `[name, alert]`. */
  get #alertsToPhone() {
    return present(this.world.plan.alerts).filter(([, alert]) => isRunning(alert) && !alert.isCutFromPhone);
  }

  /**
   * What the phone would be told of, as "ID high", "ID low" and the thermostat. `isSure`: only along wires on which
   * nothing has to be learnt from readings, and with every node running.
   */
  #watches({ isSure = false } = {}) {
    const { laws, plan } = this.world;
    const watches = new Set();
    if (isSure && (plan.isHalted || !this.#phone.isOn)) return watches;
    for (const [name, alert] of this.#alertsToPhone) {
      if (isSure && !PATHS[alert.from].isDirect) continue;
      for (const id of IDS.filter((each) => laws.mayJudge(name, each)))
        for (const side of SIDES) if (laws.limitOf(alert, id, side) !== undefined) watches.add(`${id} ${side}`);
      if (this.#raisesThermostat(alert) && !this.#thermostat.node.isDisabled) watches.add(THERMOSTAT);
    }
    return watches;
  }

  /** Both are wired to the first sensor node. */
  #raisesThermostat({ sensors, isCut }) {
    const { isDisabled } = this.world.plan.sensors.in;
    return sensors.includes('in') && !isCut && !isDisabled && !this.#thermostat.node.isCut;
  }

  /** By what they are about: the states of the alarms that stand in these alert nodes. */
  async #standing(alerts) {
    const standing = new Map();
    for (const [name] of alerts)
      for (const [key, state] of await this.world.laws.standing(name))
        standing.set(key, [...(standing.get(key) ?? []), state]);
    return standing;
  }

  /** The lines from `start` on that say that a watch has ended, each as `{subject, line}`. */
  #endingsFrom(start) {
    return this.#phone.lines.slice(start).flatMap((line) => {
      const [, name] = /^(.+?) is no longer watched/.exec(line) ?? [];
      return name ? { subject: this.world.laws.probeNamed(name) ?? name, line } : [];
    });
  }

  /** The phone's own law makes sure that it knows of an alarm that stands, so such an alarm counts as telling. */
  async #untoldEndings() {
    if (!this.#phone.isListening || this.#phone.hasLostItsRecord) return [];
    const [watches, standing] = [this.#watches(), await this.#standing(this.#alertsToPhone)];
    return [...this.#watchedAt].flatMap(([watch, lineCount]) => {
      const [subject] = watch.split(' ');
      if (watches.has(watch) || lacksReadings(standing.get(subject) ?? [])) return [];
      if (subject === THERMOSTAT && this.#mayStillRaiseThermostat) return [];
      const saysSo = (line) => line.includes('no longer has a') && this.#phone.subjectOf(line) === subject;
      const isTold =
        this.#endingsFrom(lineCount).some((ending) => ending.subject === subject) ||
        this.#phone.lines.slice(lineCount).some(saysSo);
      return isTold ? [] : [[LAW, `"${watch}" is no longer watched, and the phone has not been told`]];
    });
  }

  /** A thermostat may also share a probe through another sensor node, or be every alert node's as it is wired to none. */
  get #mayStillRaiseThermostat() {
    return !this.#thermostat.node.isDisabled && this.#alertsToPhone.length > 0;
  }

  #noteWhatIsWatched() {
    const { laws, probes } = this.world;
    for (const { subject, line } of this.#phone.hasLostItsRecord ? [] : this.#endingsFrom(this.#linesChecked)) {
      if (this.#isFarewellToOldTopic(line)) continue;
      const side = /for a (high|low) limit/.exec(line)?.[1];
      const meant = subject === THERMOSTAT ? [subject] : (side ? [side] : SIDES).map((each) => `${subject} ${each}`);
      if (meant.some((watch) => this.#unbroken.has(watch))) laws.broken('law 4', `the phone has had "${line}"`);
    }
    const watches = this.#watches();
    for (const watch of [...this.#watchedAt.keys()].filter((each) => !watches.has(each))) {
      laws.counts.endedWatches++;
      this.#watchedAt.delete(watch);
    }
    // A probe is known to be watched once its readings have been judged.
    const isJudged = (id) =>
      !probes.find((probe) => probe.id === id).fault && laws.isJudgedNow(id, this.#alertsToPhone);
    this.#linesChecked = this.#phone.lines.length;
    for (const watch of watches)
      if (watch === THERMOSTAT || isJudged(watch.split(' ')[0])) this.#watchedAt.set(watch, this.#linesChecked);
    this.#unbroken = this.#watches({ isSure: true });
  }

  /** The phone of a topic that has been changed is indeed no longer told of anything. */
  #isFarewellToOldTopic(line) {
    return line.includes('the phone node now sends somewhere else') && !this.#phone.presentLines.includes(line);
  }

  /** A thermostat that has stopped is an alarm, its own or its probe's. One that works is none. */
  async #thermostatObjections() {
    const thermostat = this.#thermostat;
    const running = present(this.world.plan.alerts).filter(([, alert]) => isRunning(alert));
    const standing = await this.#standing(running);
    const isRaised = standing.has(THERMOSTAT);
    const isProbeRaised = lacksReadings(standing.get(thermostat.node.probe) ?? []);
    const isSourceRaised = [...standing.keys()].includes('no-sensor:in');
    const cause = thermostat.whyStopped();
    if (!isRaised && thermostat.isWorking) this.#hasHadOwnFault = false;
    if (isRaised && (thermostat.isWorking || thermostat.isSwitchedOff))
      return [['law 4', 'the thermostat has no fault, and is raised']];
    if (isRaised && isProbeRaised && !this.#hasHadOwnFault && this.#isProbeAlwaysRaised())
      return [[LAW, "the fault of the thermostat's probe is two alarms"]];
    if (isRaised) this.#hasHadOwnFault = true;
    if (!cause || isProbeRaised || isSourceRaised) return [];
    const objections = [];
    for (const [name, alert] of running) {
      const mustRaise = thermostat.node.isCut || this.#raisesThermostat(alert);
      if (mustRaise && !(await this.#standing([[name]])).has(THERMOSTAT))
        objections.push([LAW, `the thermostat has stopped, as ${cause}, and ${name} has not raised it`]);
    }
    return objections;
  }

  /** No edit since the last check can have left the thermostat alone with its probe's fault for a while. */
  #isProbeAlwaysRaised() {
    return SIDES.some((side) => this.#unbroken.has(`${this.#thermostat.node.probe} ${side}`));
  }
}

module.exports = { QuietPhone };
