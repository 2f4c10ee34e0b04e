// The alarm's four laws, stated on what a person can see. Nothing here knows how the package keeps them.
//
// 1. What stands is known: it is raised in time, and the node, its messages, the display and the sidebar agree.
// 2. Only a real measurement clears, and an all-clear is never the last word while the probe is beyond a limit.
// 3. A probe that has once given a reading is expected until a person forgets it.
// 4. Nothing is raised while all is well.
//
// The fifth, that a quiet phone means that all is well, is in quiet-phone.js.
const { isDeepStrictEqual } = require('node:util');
const { LISTED_IDS, isRunning, nodeIdOf, present, reachesDisplay } = require('./flows');
const { IDS, PATHS } = require('./paths');
const { Timeline } = require('./timeline');

/** With faulty probes, whose reads are tried three times, a sweep can take this long whatever the interval. */
const SLOWEST_SWEEP_MS = 10_000;
/** What was learnt this shortly before a power cut may not have reached the card. */
const SAVE_MS = 6000;
const HYSTERESIS = 0.5;
/** A probe that has failed this often is unreliable, and stays raised for ten readings. */
const UNRELIABLE_SPELLS = 3;
const SETTLING_SWEEPS = 12;

const toCelsius = (value, unit) => (unit === 'F' ? (value - 32) / 1.8 : value);
const isFaulty = ({ fault }) => Boolean(fault);
const isProbe = (key) => IDS.includes(key);
/** The key of the alarm for a setting that an alert node can't understand. */
const SETTINGS = 'settings';
const isAboutNode = (key) => key === SETTINGS || key === 'Thermostat';
const spell = (map) => JSON.stringify([...map]);

/** What a person has seen of one alert node. */
class AlertRecord {
  /** By probe: the `{state, at}` of its last message, where that was not an all-clear. */
  told = new Map();
  /** By probe: when its last message of any kind came. */
  saidAt = new Map();
  /** Probes that have had an all-clear. */
  cleared = new Set();
  /** Alarms that may end with no message. */
  mayVanish = new Set();
  /** Probes that were replaced while the node did not get them, and have not arrived since. */
  replacedUnseen = new Set();
  /** By probe: when a reading of it first arrived along the present path. */
  arrivedAt = new Map();
  /** The last message on output 2. */
  buzzer;

  constructor(now) {
    /** `isDisturbed`: the node or a sensor node of its is off or simulated. `limits`: those that are set. */
    this.setUp = new Timeline(now);
  }

  allowVanishing() {
    for (const key of this.told.keys()) this.mayVanish.add(key);
  }
}

class Laws {
  /** The laws that were broken, each as `{law, text}`. */
  violations = [];
  counts = { alarms: 0, allClears: 0, checks: 0 };
  /** Every true measurement, as `{id, celsius, at, realAt}`. `realAt` counts stalls too. */
  measurements = [];
  lastMessageAt = -Infinity;
  deployCount = 0;
  #records;
  #truths;
  #idsByName = new Map(IDS.map((id) => [id, id]));
  #expected = new Set();
  #forgotten = new Set();
  /** Probes of which any alert node has ever had a message. */
  #everArrived = new Set();
  /** The card has been read-only since Node-RED started, so the next start may know less than was said. */
  #isCardBehind = false;
  #deployedAt = 0;

  constructor(world) {
    this.world = world;
    const now = () => this.now;
    this.#records = { a: new AlertRecord(now), b: new AlertRecord(now) };
    this.#truths = new Map(IDS.map((id) => [id, new Timeline(now)]));
  }

  /** The laws' time leaves out stalls, since those count against no probe. */
  get now() {
    return this.world.pi.now - this.world.pi.stalledMs;
  }

  broken(law, text) {
    this.violations.push({ law, text });
    this.world.note(`BROKEN ${law}: ${text}`);
  }

  /** The id of the probe that has, or once had, this name. */
  probeNamed(topic) {
    return this.#idsByName.get(this.world.pi.places.translated(topic));
  }

  /** Until a check finds that it gives readings again. */
  isForgotten(id) {
    return this.#forgotten.has(id);
  }

  /** Whether `test` was true of a probe's real `{celsius, fault}` at any moment of the last `ms`. */
  probeWas(id, test, ms) {
    return this.#truths.get(id).was(test, ms);
  }

  /** The longest time between two readings of a probe by these sensor nodes. */
  sweepMs(sensorIds) {
    return Math.max(SLOWEST_SWEEP_MS, ...sensorIds.map((id) => 1000 * this.world.plan.sensors[id].interval));
  }

  /** How long an alert node has to catch up: its delay and two sweeps, and whatever time its path costs. */
  deadlineMs(alert) {
    const { drops, lagMs, errorCelsius } = PATHS[alert.from];
    const isUnread = this.#runningSensors(alert).length < alert.sensors.length;
    // Silence is noticed after three sweeps, and an average takes one more to follow.
    const sweeps = 2 + (drops || isUnread ? 3 : 0) + (errorCelsius > 1 ? 1 : 0);
    return 1000 * alert.delay + sweeps * this.sweepMs(alert.sensors) + lagMs;
  }

  /** By probe: the states other than `ok` that the sidebar shows for an alert node. */
  async standing(name) {
    const alarms = await this.sidebarAlarms(name);
    const raised = alarms.filter(({ state }) => state !== 'ok');
    return new Map(
      raised.map(({ sensorId, topic, simulated, subject, state }) => [
        this.#keyOf(sensorId, topic, simulated, subject),
        state,
      ]),
    );
  }

  async sidebarAlarms(name) {
    const { pi, plan } = this.world;
    const nodes = await pi.ask('GET live/alerts');
    return nodes.find(({ nodeId }) => nodeId === nodeIdOf(name, plan.alerts[name]))?.alarms ?? [];
  }

  /** Whether real readings are reaching an alert node that runs. */
  isJudging(name) {
    const alert = this.world.plan.alerts[name];
    const arrives = ({ id, fault }) => !fault && this.#isRead(alert, id) && PATHS[alert.from].passes(name, id);
    return isRunning(alert) && this.world.probes.some(arrives);
  }

  /** Whether an alert node is set up so that it can judge a probe: by its readings, or by a row and its source. */
  mayJudge(name, id) {
    const alert = this.world.plan.alerts[name];
    const isMeant = PATHS[alert.from].passes(name, id) || alert.row?.id === id;
    return this.#isRead(alert, id) && isMeant && !this.#ignores(alert, id);
  }

  /** Whether each of these `[name, alert]` that may judge a probe does. A rate limit may keep a probe out for good. */
  isJudgedNow(id, alerts) {
    return alerts.every(([name, alert]) => !this.mayJudge(name, id) || this.#watches(name, alert, id));
  }

  /** In °C. Undefined for no limit. */
  limitOf({ celsius, row }, id, side) {
    return side === 'high' && row?.id === id ? celsius.rowHigh : celsius[side];
  }

  // What happens in the world

  /** Call this after any change to the probes, the card or the plan. */
  noteWorld() {
    const { plan, probes, pi } = this.world;
    for (const { id, celsius, fault } of probes) this.#truths.get(id).set({ celsius, fault });
    for (const [id, name] of Object.entries(plan.names)) this.#idsByName.set(name, id);
    for (const [name, alert] of Object.entries(plan.alerts)) {
      const isDisturbed = !isRunning(alert) || !this.#isFullyRead(alert);
      this.#records[name].setUp.set({ isDisturbed, limits: alert.celsius });
      if (plan.isSimulated) this.#records[name].arrivedAt.clear();
    }
    this.#isCardBehind ||= pi.isCardReadOnly;
  }

  /** Call this just before a deploy or a start. */
  noteDeploy() {
    this.#deployedAt = this.now;
    this.deployCount++;
    this.noteWorld();
  }

  noteMeasured({ id, celsius }) {
    this.measurements.push({ id, celsius, at: this.now, realAt: this.world.pi.now });
  }

  noteStopped({ isPowerCut }) {
    const savedUntil = isPowerCut ? this.now - SAVE_MS : this.now;
    for (const record of Object.values(this.#records)) {
      record.buzzer = undefined;
      if (this.#isCardBehind) record.allowVanishing();
      for (const [id, at] of record.arrivedAt) if (this.#isCardBehind || at > savedUntil) record.arrivedAt.delete(id);
    }
    this.#isCardBehind = this.world.pi.isCardReadOnly;
  }

  /** Alarms about probes that no longer come this way may end with no message. */
  notePathEdited(name) {
    const record = this.#records[name];
    record.arrivedAt.clear();
    const path = PATHS[this.world.plan.alerts[name].from];
    for (const key of record.told.keys()) if (path.drops || !path.passes(name, key)) record.mayVanish.add(key);
  }

  /** The node was deleted or reset: whatever still stands has to be said again. */
  noteCleared(name, { isReset = false } = {}) {
    const { told, arrivedAt } = this.#records[name];
    // A reset is about probes.
    for (const key of told.keys()) if (!isReset || !isAboutNode(key)) told.delete(key);
    arrivedAt.clear();
  }

  /** The new probe is expected from its row on. Each Switch that picks the probe by its id is edited with it. */
  noteReplaced(id) {
    this.#forgotten.delete(id);
    for (const [name, alert] of present(this.world.plan.alerts)) {
      const { arrivedAt, mayVanish, replacedUnseen } = this.#records[name];
      arrivedAt.delete(id);
      if (id === IDS[0] && alert.from.startsWith('split')) this.notePathEdited(name);
      // An alert node that does not get the new probe now learns only that the old one has gone.
      if (isRunning(alert) && this.#isRead(alert, id)) continue;
      mayVanish.add(id);
      replacedUnseen.add(id);
    }
  }

  noteForgotten(id) {
    this.#forgotten.add(id);
    for (const [name, alert] of present(this.world.plan.alerts)) {
      const { told, mayVanish, arrivedAt } = this.#records[name];
      arrivedAt.delete(id);
      // An alert node that is off learns of it only if the probe is still away when it starts.
      if (isRunning(alert) && this.#isRead(alert, id)) told.delete(id);
      else mayVanish.add(id);
    }
  }

  /** A message has reached one of an alert node's taps: `aIn`, `aOut`, `aBuzzer` and so on. */
  noteTapped(tapId, message) {
    const [, name, tap] = /^([ab])(In|Out|Buzzer)$/.exec(tapId) ?? [];
    if (tap === 'In') for (const reading of message.readings ?? [message]) this.#noteArrival(name, reading);
    if (tap === 'Out') this.#judgeMessage(name, message);
    if (tap === 'Buzzer') this.#records[name].buzzer = message.payload;
  }

  #noteArrival(name, { sensor, topic }) {
    const { plan } = this.world;
    const { arrivedAt, replacedUnseen } = this.#records[name];
    const key = this.#keyOf(sensor?.id, topic, sensor?.simulated);
    this.#everArrived.add(key);
    if (isRunning(plan.alerts[name])) replacedUnseen.delete(key);
    if (isRunning(plan.alerts[name]) && !plan.isSimulated && !arrivedAt.has(key)) arrivedAt.set(key, this.now);
  }

  // What follows from the plan

  #keyOf(sensorId, topic, isSimulated, subject = 'probe') {
    if (subject !== 'probe') return subject === SETTINGS ? SETTINGS : topic;
    return `${sensorId ?? this.probeNamed(topic) ?? topic}${isSimulated ? ' simulated' : ''}`;
  }

  /** Those of its sensor nodes that read real probes. */
  #runningSensors({ sensors, isCut }) {
    const { plan } = this.world;
    return plan.isSimulated || isCut ? [] : sensors.map((id) => plan.sensors[id]).filter(isRunning);
  }

  #isFullyRead(alert) {
    return this.#runningSensors(alert).length === alert.sensors.length;
  }

  #isRead(alert, id) {
    return this.#runningSensors(alert).some(({ onlyListed }) => !onlyListed || LISTED_IDS.includes(id));
  }

  #ignores({ row }, id) {
    return Boolean(row?.isOnly) && row.id !== id;
  }

  /** The rule that users are told: the path is direct, a row lists it, or a reading of it has come along the path. */
  #watches(name, alert, id) {
    if (this.#ignores(alert, id)) return false;
    return PATHS[alert.from].isDirect || alert.row?.id === id || this.#records[name].arrivedAt.has(id);
  }

  #isExpected(id) {
    return (this.#expected.has(id) || id in this.world.plan.names) && !this.#forgotten.has(id);
  }

  /** `high`, `low`, or undefined for a temperature that is inside the limits by `margin`. */
  #sideOf(alert, id, celsius, margin = 0) {
    const [high, low] = ['high', 'low'].map((side) => this.limitOf(alert, id, side));
    if (high !== undefined && celsius > high - margin) return 'high';
    return low !== undefined && celsius < low + margin ? 'low' : undefined;
  }

  #mayBeUnreliable(alert, id) {
    const settlingMs = SETTLING_SWEEPS * this.sweepMs(alert.sensors) + PATHS[alert.from].lagMs;
    return this.#truths.get(id).count(isFaulty) >= UNRELIABLE_SPELLS && this.probeWas(id, isFaulty, settlingMs);
  }

  // The laws that hold of each message

  #judgeMessage(name, message) {
    const { alert: news, alertId, sensor, topic, payload } = message;
    const { told, saidAt, cleared, mayVanish } = this.#records[name];
    // "No sensor" has no `sensor`, and only its alertId says which sensor node it is about.
    const key = this.#keyOf(sensor?.id ?? /no-sensor:.*/.exec(alertId)?.[0], topic, sensor?.simulated, news.subject);
    const alert = this.world.plan.alerts[name];
    const before = told.get(key);
    const isNews = news.state !== news.previous;
    this.world.note(`    ${name} says ${news.state}${isNews ? '' : ' again'}: ${payload.slice(0, 80)}`);
    this.lastMessageAt = this.now;
    saidAt.set(key, this.now);
    this.counts[news.state === 'ok' ? 'allClears' : 'alarms']++;
    if (news.state === 'ok') told.delete(key);
    else if (before?.state !== news.state) told.set(key, { state: news.state, at: isNews ? this.now : -Infinity });
    if (news.state === 'ok') cleared.add(key);
    if (isNews && !this.#records[name].replacedUnseen.has(key)) mayVanish.delete(key);
    // A delay that began before an edit may run out after it, for a probe that now goes elsewhere.
    const isLimit = news.state === 'high' || news.state === 'low';
    if (alert && isLimit && !PATHS[alert.from].passes(name, key)) mayVanish.add(key);
    // The fault of a probe that goes to another node is withdrawn if it comes back beyond that node's limit.
    if (alert && news.state === 'fault' && !this.#watches(name, alert, key)) mayVanish.add(key);
    // Only a running sensor node knows that a probe was forgotten. Until it is back, a row's probe is missed.
    if (alert && this.#forgotten.has(key) && !this.#isRead(alert, key)) mayVanish.add(key);

    if (!alert || sensor?.simulated || isAboutNode(key)) return;
    if (news.state === 'ok') this.#judgeAllClear(name, alert, key, message, before);
    else if (isNews && isProbe(key)) this.#judgeAlarm(name, alert, key, message);
  }

  /** Law 2: the measurement is of that probe, fresh, later than its fault, and inside the limits in their unit. */
  #judgeAllClear(name, alert, key, { alert: news, sensor, payload }, before) {
    const { lagMs, errorCelsius } = PATHS[alert.from];
    const freshFrom = this.now - 1.5 * this.sweepMs(alert.sensors) - lagMs;
    const from = Math.max(freshFrom, before?.state === 'fault' ? before.at - 2000 : -Infinity);
    const fresh = this.measurements.filter(({ at }) => at >= from);
    const celsius = toCelsius(news.value, /°([CF])/.exec(payload)?.[1] ?? sensor?.unit ?? this.world.plan.unit);
    const isIt = (each) => each.id === key && Math.abs(each.celsius - celsius) < errorCelsius;
    if (!(key.startsWith('no-sensor:') ? fresh.length > 0 : fresh.some(isIt)))
      return this.broken('law 2', `nothing was measured for "${payload}" from ${name}`);
    const isJustEdited = this.#records[name].setUp.was(({ limits }) => limits !== alert.celsius, 2000);
    const hasLostItsLimit =
      ['high', 'low'].includes(news.previous) && this.limitOf(alert, key, news.previous) === undefined;
    if (isProbe(key) && !isJustEdited && hasLostItsLimit !== /no all-clear/.test(payload))
      this.broken('law 2', `"${payload}" from ${name}, whose limits are ${JSON.stringify(alert.celsius)} °C`);
    if (isProbe(key) && !isJustEdited && this.#watches(name, alert, key) && this.#sideOf(alert, key, celsius))
      this.broken('law 2', `"${payload}" from ${name}, whose limits are ${JSON.stringify(alert.celsius)} °C`);
  }

  /** Law 4: an alarm has a cause, and a passed limit has waited out the delay. */
  #judgeAlarm(name, alert, id, { alert: news, payload }) {
    const { drops, errorCelsius } = PATHS[alert.from];
    const recentMs = this.deadlineMs(alert) + 3 * this.sweepMs(alert.sensors);
    const hasChanged = ({ isDisturbed, limits }) => isDisturbed || limits !== alert.celsius;
    if (this.#records[name].setUp.was(hasChanged, recentMs) || this.probeWas(id, isFaulty, recentMs)) return;
    const sideOf = ({ celsius }) => this.#sideOf(alert, id, celsius, HYSTERESIS + errorCelsius);
    const delayMs = news.previous === 'ok' ? 1000 * alert.delay : 0;
    const hasCause = {
      fault: () => this.#mayBeUnreliable(alert, id),
      // A value beyond the limits that the path keeps back has to be raised somehow.
      stale: () => drops && this.probeWas(id, sideOf, recentMs),
    }[news.state];
    // Up to a second of each stall may count towards the delay.
    const wasBeyond = () => this.#truths.get(id).was((truth) => sideOf(truth) === news.state, recentMs, delayMs - 3000);
    if (!(hasCause ?? wasBeyond)()) this.broken('law 4', `"${payload}" from ${name} has no cause`);
  }

  // The laws that hold once nothing has changed for an alert node's deadline

  async check() {
    const { plan, probes } = this.world;
    const running = present(plan.alerts).filter(([, alert]) => isRunning(alert));
    const views = await this.#lookWhileQuiet(running);
    this.counts.checks++;
    this.#noteExpected();
    for (const [index, [name, alert]] of running.entries()) {
      this.#checkAgreement(name, views[index]);
      for (const probe of probes) this.#checkProbe(name, alert, probe);
      this.#checkReminders(name, alert);
      this.#checkLeftovers(name, alert);
      this.#checkMistake(name, alert, views[index]);
    }
    for (const probe of probes) this.#checkUnwatchedFault(running, probe);
    this.#checkNoSensor(running);
    await this.#checkGlass(running.filter(([, alert]) => reachesDisplay(alert)));
  }

  /** Reads each node's sidebar, status and buzzer at a moment when no message was on its way. */
  async #lookWhileQuiet(running) {
    const { pi } = this.world;
    for (let tries = 0; tries < 100; tries++) {
      const views = [];
      for (const [name, alert] of running) {
        const status = pi.statuses.get(nodeIdOf(name, alert)) ?? {};
        views.push({ standing: await this.standing(name), status, buzzer: this.#records[name].buzzer });
      }
      await pi.wait(300);
      if (this.now - this.lastMessageAt > 1500) return views;
    }
    throw new Error('The alert nodes never fall quiet');
  }

  #noteExpected() {
    if (this.#isCardBehind) return;
    for (const { id, fault } of this.world.probes) {
      const recent = ({ id: each, at }) =>
        each === id && at > this.now - 2 * SLOWEST_SWEEP_MS && at < this.now - SAVE_MS;
      if (fault || !this.measurements.some(recent)) continue;
      this.#expected.add(id);
      this.#forgotten.delete(id);
    }
  }

  /** Law 1: the sidebar, the status and the buzzer say what the last messages said. */
  #checkAgreement(name, { standing, status: { fill, text = '' }, buzzer }) {
    const { told, mayVanish } = this.#records[name];
    // An alarm about a simulation, or about having no sensor, ends with that set-up.
    for (const key of told.keys()) if (!standing.has(key) && (mayVanish.has(key) || !isProbe(key))) told.delete(key);
    const states = new Map([...told].map(([key, { state }]) => [key, state]));
    if (!isDeepStrictEqual(standing, states))
      this.broken('law 1', `${name} has told ${spell(states)}, and the sidebar shows ${spell(standing)}`);
    const shown = fill === 'red' ? 1 + Number(/\+(\d+)$/.exec(text)?.[1] ?? 0) : 0;
    if (shown !== told.size && !told.has(SETTINGS))
      this.broken('law 1', `${name} has told ${spell(states)}, and its status is "${text}"`);
    // Before release 1.2 there was no second output.
    if (buzzer !== undefined && buzzer !== told.size > 0)
      this.broken('law 1', `${name} has told ${spell(states)}, and its second output is ${buzzer}`);
  }

  #checkProbe(name, alert, { id, celsius, fault }) {
    const { drops, passes } = PATHS[alert.from];
    const { told, arrivedAt } = this.#records[name];
    const state = told.get(id)?.state;
    const isWatched = this.#watches(name, alert, id);
    const saying = `and ${name} ${state ? `says ${state}` : 'has not raised it'}`;
    if (!this.#isRead(alert, id)) {
      if (isWatched && arrivedAt.has(id) && !state) this.broken('law 3', `nothing reads ${id} any more, ${saying}`);
      return;
    }
    if (fault) {
      if (isWatched && this.#isExpected(id) && !state) this.broken('law 3', `${id} is ${fault}, ${saying}`);
      return;
    }
    const side = this.#sideOf(alert, id, celsius);
    const arrives = passes(name, id) && !this.#ignores(alert, id);
    // Where the path drops readings, the node may know no more than that it is not being told.
    const isMissed = drops ? isWatched && !state : arrives && state !== side;
    if (side && isMissed)
      this.broken(state ? 'law 1' : this.#lawOfSilence(name, id), `${id} is at ${celsius} °C, ${saying}`);
    const isWell = !this.#sideOf(alert, id, celsius, HYSTERESIS + 0.1) && this.#isFullyRead(alert);
    if (isWell && state && !(state === 'fault' && this.#mayBeUnreliable(alert, id)))
      this.broken('law 4', `${id} is well at ${celsius} °C, ${saying}`);
  }

  /** A missed limit breaks the second law where the last word was an all-clear, and otherwise the first. */
  #lawOfSilence(name, id) {
    return this.#records[name].cleared.has(id) ? 'law 2' : 'law 1';
  }

  /** Law 1: what stands is said again as often as was asked. Time in which the node was down doesn't count. */
  #checkReminders(name, { repeat }) {
    const { told, saidAt } = this.#records[name];
    for (const key of repeat > 0 ? told.keys() : []) {
      const quietMs = this.now - Math.max(saidAt.get(key), this.#deployedAt);
      if (quietMs > 1000 * repeat + 2000) this.broken('law 1', `${name} has not reminded of ${key} for ${quietMs} ms`);
    }
  }

  /** Law 4: once its sensor nodes read real probes, nothing stands for a simulation or for having no sensor. */
  #checkLeftovers(name, alert) {
    const isWorking = ({ id, fault }) => !fault && LISTED_IDS.includes(id);
    if (!this.#isFullyRead(alert) || !this.world.probes.some(isWorking)) return;
    for (const key of this.#records[name].told.keys())
      if (!isProbe(key) && !isAboutNode(key)) this.broken('law 4', `${name} still has an alarm for ${key}`);
  }

  /** Law 5: a setting that the node can't understand is an alarm, for just as long as it is there. */
  #checkMistake(name, { mistake }, { standing, status }) {
    if (mistake && !(standing.has(SETTINGS) && status.fill === 'red'))
      this.broken('law 5', `${name} has not raised its mistyped "${mistake}"`);
    if (!mistake && standing.has(SETTINGS)) this.broken('law 4', `${name} has no mistake, and raises one`);
  }

  /** Law 3: some alert node raises a faulty probe, and every one behind its source does if none watches it. */
  #checkUnwatchedFault(running, { id, fault }) {
    const behind = running.filter(([, alert]) => this.#isRead(alert, id) && !this.#ignores(alert, id));
    if (!fault || !this.#isExpected(id) || behind.length === 0) return;
    const raises = ([name]) => this.#records[name].told.has(id);
    const mayWatch = ([name, alert]) => this.#watches(name, alert, id) || PATHS[alert.from].hasHealthWire;
    const nobodyWatches = !this.#everArrived.has(id) && !running.some(mayWatch);
    if (!(nobodyWatches ? behind.every(raises) : running.some(raises)))
      this.broken('law 3', `${id} is ${fault}, and is raised by [${running.filter(raises).map(([name]) => name)}]`);
  }

  /** Law 1: a sensor node that can measure nothing is not passed over in silence. */
  #checkNoSensor(running) {
    const { plan, probes } = this.world;
    const areAllGone = !plan.isSimulated && probes.every(({ fault }) => fault === 'gone');
    for (const [id, { isBroken, isDisabled }] of present(plan.sensors)) {
      const isFollowed = running.some(([, { sensors, row, isCut }]) => sensors.includes(id) && !isCut && !row?.isOnly);
      const isRaised = running.some(([name]) => [...this.#records[name].told.keys()].some((key) => !isAboutNode(key)));
      if ((isBroken || areAllGone) && !isDisabled && isFollowed && !isRaised)
        this.broken('law 1', `${id} measures nothing, and nothing is raised`);
    }
  }

  /** The display shows the alarms that reach it in turn, no value for a dead probe, and one for a healthy probe. */
  async #checkGlass(shown) {
    const { plan, probes, pi } = this.world;
    const told = shown.flatMap(([name]) => [...this.#records[name].told.values()].map(({ state }) => state)).sort();
    const pages = [];
    for (let page = 0; page < Math.max(told.length, 1); page++) {
      pages.push(pi.glass);
      await pi.wait(2000);
    }
    // A reminder, a silence or a settling has come due meanwhile, and the turns have begun anew.
    if (this.lastMessageAt > this.now - 2000 * pages.length - 500) return;
    const states = pages.flatMap(([, row = '']) => /^(HIGH|LOW|FAULT|STALE) /.exec(row)?.[1].toLowerCase() ?? []);
    if (!isDeepStrictEqual(states.sort(), told))
      this.broken('law 1', `[${told}] is told, and the glass shows ${JSON.stringify(pages)}`);
    if (plan.isSimulated || !isRunning(plan.sensors.in) || told.length > 0) return;
    for (const { id, fault } of probes) {
      const row = pages[0].find((each) => each.startsWith(`${plan.names[id] ?? id} `)) ?? '';
      if (fault && /\d°/.test(row)) this.broken('law 1', `${id} is ${fault}, and the glass shows "${row}"`);
    }
    const areAllWell = probes.every(({ id }) => !this.probeWas(id, isFaulty, 2 * this.sweepMs(['in'])));
    if (areAllWell && pages[0].some((row) => row.includes('--°')))
      this.broken('law 4', `every probe is well, and the glass shows ${JSON.stringify(pages[0])}`);
  }
}

module.exports = { Laws, SETTLING_SWEEPS };
