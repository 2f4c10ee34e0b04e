// A probe stays the same probe: rows, thermostats and snoozes that name it follow it through renames and replacements.
// The other laws go on holding of it under each name and id, so this party adds only the law of the snooze.
const { isRunning, nodeIdOf, present } = require('./flows');
const { Party } = require('./party');
const { IDS, PATHS } = require('./paths');
const { Thermostat } = require('./thermostat');

const LAW = 'snooze';
const DEPLOY_TYPES = ['full', 'flows', 'nodes'];
/** For a name or a snooze to reach the card. */
const SAVE_MS = 2000;
const WARM = 5;

class SameProbe extends Party {
  /** The `{name, id}` of the alert node and the probe that are snoozed now. */
  #snoozed;

  constructor(world) {
    super(world);
    Object.assign(world.laws.counts, { oldNamesInUse: 0, replacements: 0, snoozes: 0 });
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
      if (!id) return;
      user.typedName = await this.#presentName(id);
      await this.#deploy(`${id} is typed as "${user.typedName}"`);
      await this.#rename(id);
      laws.counts.oldNamesInUse++;
    },
    replace: () => this.#replace(this.world.random.pick(IDS)),
    snooze: () => this.#snooze(this.world.random.pick(['a', 'a', 'b']), this.world.random.pick(IDS)),
  };

  tapped(tapId, { alert, sensor, payload }) {
    const { name, id } = this.#snoozed ?? {};
    if (tapId === `${name}Out` && sensor?.id === id && alert.state !== 'ok')
      this.world.laws.broken(LAW, `${name} says "${payload}" during a snooze`);
  }

  /** A replaced probe that is left wired works now and then. */
  async check() {
    for (const probe of this.world.pi.leftWired) probe.fault = this.world.random.pick([null, 'gone', 'crc']);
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
    return this.world.plan.names[id];
  }

  #rename(id) {
    const { plan, laws } = this.world;
    plan.names[id] = `Probe ${laws.deployCount}`;
    return this.#deploy(`${id} is renamed "${plan.names[id]}"`);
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

  /** A snooze holds whatever happens to its probe, and its old name ends it. The next pause checks that all is told. */
  async #snooze(name, id) {
    const { pi, plan, probes, laws, random } = this.world;
    const alert = plan.alerts[name];
    if (!this.#remembersNames || !isRunning(alert) || !laws.mayJudge(name, id)) return;
    const topic = await this.#presentName(id);
    const send = async (snooze) => {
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
    this.#snoozed = undefined;
    await send(0);
    laws.counts.snoozes++;
  }
}

module.exports = { SameProbe };
