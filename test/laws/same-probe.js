// What is set for a probe follows the probe, and a name that no probe has now means the probe that last had it.
// Rows and thermostats here keep an old name, so the other laws fail if their limits and targets stay behind.
const { isRunning, nodeIdOf, present } = require('./flows');
const { Party } = require('./party');
const { IDS, PATHS } = require('./paths');
const { Phone } = require('./phone');
const { Thermostat } = require('./thermostat');

const LAW = 'same probe';
const DEPLOY_TYPES = ['full', 'flows', 'nodes'];
/** For a name or a snooze to reach the card. */
const SAVE_MS = 2000;
const WARM = 5;

class SameProbe extends Party {
  /** The `{name, id}` of the alert node and the probe that are snoozed now. */
  #snoozed;
  /** By name: the probe that last had it. Only names that have had time to be stored. */
  #meanings = new Map();

  constructor(world) {
    super(world);
    Object.assign(world.laws.counts, { oldNamesInUse: 0, namesPassedOn: 0, replacements: 0, snoozes: 0 });
  }

  events = {
    nameInSettingsAndRename: async () => {
      if (!this.#remembersNames) return;
      const { plan, random, laws } = this.world;
      const { node } = this.world.partyOf(Thermostat);
      const users = [
        ...present(plan.alerts).flatMap(([, { row }]) => (row ? [[row, row.id]] : [])),
        [node, node.probe],
      ];
      const [user, id] = random.pick(users);
      if (!id || laws.isForgotten(id)) return;
      user.typedName = await this.#presentName(id);
      await this.#deploy(`${id} is typed as "${user.typedName}"`);
      await this.#rename(id);
      laws.counts.oldNamesInUse++;
    },
    passNameOn: () => this.#passNameOn(),
    replace: () => this.#replace(this.world.random.pick(IDS)),
    snooze: () => this.#snooze(this.world.random.pick(['a', 'a', 'b']), this.world.random.pick(IDS)),
  };

  tapped(tapId, { alert, sensor, payload }) {
    const { name, id } = this.#snoozed ?? {};
    if (tapId === `${name}Out` && sensor?.id === id && alert.state !== 'ok')
      this.world.laws.broken(LAW, `${name} says "${payload}" during a snooze`);
  }

  async check() {
    const { pi, laws, plan, random } = this.world;
    // A replaced probe that is left wired works now and then.
    for (const probe of pi.leftWired) probe.fault = random.pick([null, 'gone', 'crc']);
    if (!isRunning(plan.sensors.in) || plan.isHalted) return;
    // This is where the dialogs learn whom an old name means.
    const known = await pi.ask('GET names');
    for (const [name, id] of this.#meanings) {
      const meant = known.find((each) => each.name === name)?.ids.join() ?? 'no probe';
      if (meant !== id) laws.broken(LAW, `"${name}" was last the name of ${id}, and means ${meant}`);
    }
  }

  /** Every sensor node reads real probes, and what it learns is stored. */
  get #remembersNames() {
    const { plan, hasWeakCard } = this.world;
    const allRun = present(plan.sensors).every(([, sensor]) => isRunning(sensor));
    return allRun && !plan.isSimulated && !plan.isHalted && !hasWeakCard;
  }

  async #presentName(id) {
    if (!this.world.plan.names[id]) await this.#rename(id);
    await this.world.pi.wait(SAVE_MS);
    // A forgotten probe is no probe until it gives a reading, so a name in its row is not remembered.
    if (!this.world.laws.isForgotten(id)) this.#meanings.set(this.world.plan.names[id], id);
    return this.world.plan.names[id];
  }

  #namesOf(id) {
    return [...this.#meanings.keys()].filter((name) => this.#meanings.get(name) === id);
  }

  /** One probe has a name, then another, and then none has. */
  async #passNameOn() {
    if (!this.#remembersNames) return;
    const { pi, laws, random } = this.world;
    const from = random.pick(IDS);
    const to = random.pick(IDS.filter((id) => id !== from));
    if (laws.isForgotten(from) || laws.isForgotten(to)) return;
    await this.#rename(from);
    const name = await this.#presentName(from);
    await this.#rename(from);
    // The other laws tell by the name alone whom a message on its way, or a line on the phone, is about.
    await pi.wait(PATHS.delay.lagMs + SAVE_MS);
    const phone = this.world.partyOf(Phone);
    if (phone && (!phone.isListening || phone.lines.some((line) => line.includes(name)))) return;
    await this.#rename(to, name);
    await this.#presentName(to);
    await this.#rename(to);
    laws.counts.namesPassedOn++;
  }

  #rename(id, name = `Probe ${this.world.laws.deployCount}`) {
    this.world.plan.names[id] = name;
    return this.#deploy(`${id} is renamed "${name}"`);
  }

  #deploy(what) {
    const type = this.world.random.pick(DEPLOY_TYPES);
    this.world.note(`  ${what}, ${type} deploy`);
    return this.world.deploy(type);
  }

  /** By the guide's steps: the new probe gets the old one's row. */
  async #replace(place) {
    if (!this.#remembersNames) return;
    const { pi, probes, laws, random } = this.world;
    const probe = probes.find(({ id }) => id === place);
    await this.#presentName(place);
    const oldId = pi.places.replace(place);
    if (random.chance(0.5)) pi.leftWired.push({ id: oldId, celsius: 20, fault: null });
    probe.fault = null;
    laws.noteReplaced(place);
    await this.#deploy(`${oldId} is replaced by ${pi.places.hardwareId(place)}`);
    await pi.wait(SAVE_MS);
    laws.counts.replacements++;
  }

  /** A snooze holds whatever happens to its probe, and any of its names ends it. The next pause checks that all is told. */
  async #snooze(name, id) {
    const { pi, plan, probes, laws, random } = this.world;
    const alert = plan.alerts[name];
    if (!this.#remembersNames || !isRunning(alert) || !laws.mayJudge(name, id) || laws.isForgotten(id)) return;
    await this.#presentName(id);
    const send = async (snooze) => {
      const topic = random.pick(this.#namesOf(id));
      this.world.note(`  ${name} gets ${JSON.stringify({ topic, snooze })}`);
      pi.tell(nodeIdOf(name, alert), { topic, snooze });
      await pi.wait(SAVE_MS);
    };
    await send('7 d');
    this.#snoozed = { name, id };
    probes.find((probe) => probe.id === id).celsius = WARM;
    laws.noteWorld();
    for (let left = 2; left > 0; left--) {
      await pi.wait(random.pick([0, 800, laws.deadlineMs(alert)]));
      await random.pick([
        () => this.#rename(id),
        () => this.#replace(id),
        () => this.world.happen(random.pick(['restart', 'powerCut'])),
      ])();
    }
    await pi.wait(laws.deadlineMs(alert) + PATHS[alert.from].lagMs);
    await this.#checkSnoozes(name, id);
    this.#snoozed = undefined;
    await send(0);
    await this.#checkSnoozes(name, undefined);
    laws.counts.snoozes++;
  }

  /** The sidebar shows this probe as snoozed, and no other. */
  async #checkSnoozes(name, snoozedId) {
    const { laws } = this.world;
    for (const { sensorId, snoozedUntil } of await laws.sidebarAlarms(name))
      if (IDS.includes(sensorId) && (snoozedUntil !== null) !== (sensorId === snoozedId))
        laws.broken(LAW, `${name} shows ${sensorId} as ${snoozedUntil === null ? 'not snoozed' : 'snoozed'}`);
  }
}

module.exports = { SameProbe };
