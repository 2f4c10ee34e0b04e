// Flows of alert nodes, displays and fake sensor nodes on a fake clock and card, with no Node-RED.
const { FakeCard } = require('./fake-card');
const { FakeClock } = require('./fake-clock');
const lib = require('./lib');
const nodes = require('./site-nodes');

const { NAMES_FORMAT } = lib('registry/name-book');
const { Registry } = lib('registry/registry');

/** What each step takes, in seconds: enough for the nodes to ask each other what stands. */
const MOMENT = 0.1;
const UPTIME_MS = 60_000;

class Site {
  clock = Object.assign(new FakeClock(), { time: UPTIME_MS });
  card = new FakeCard();
  flow = { mail: nodes.mail };
  forgotten = new Set();
  /** Whether old names are kept on the card, and so outlast a restart. */
  storesNames = false;
  mail = [];
  /** What the alert nodes have sent on output 2, and their errors. */
  buzzer = [];
  problems = [];
  warnings = new Set();

  /** `flow` is by node id. The node "mail" is always there. */
  static with = (flow) => new Site().start(flow);
  static storingNames = (flow) => Object.assign(new Site(), { storesNames: true }).start(flow);

  start(changes) {
    this.nodes = {};
    this.registry = new Registry(this.clock, (error) => {
      throw error;
    });
    if (this.storesNames) this.registry.names.open(this.card.keep(NAMES_FORMAT));
    return this.deploy({ ...this.flow, ...changes });
  }

  /** Restarts the nodes that are given, and deletes those that are null. */
  async deploy(changes = this.flow) {
    this.registry.deploying();
    await this.#close(Object.keys(changes));
    this.flow = Object.fromEntries(Object.entries({ ...this.flow, ...changes }).filter(([, node]) => node));
    for (const [id, node] of Object.entries(changes)) if (node) this.nodes[id] = node.start(id, this);
    this.registry.deployed((id) => this.flow[id]);
    return this.wait(MOMENT);
  }

  /** As a partial deploy does where only wires have changed: the node runs on. */
  rewire(id, ...wires) {
    this.flow[id] = { ...this.flow[id], wires };
    return this.deploy({});
  }

  async restart(changes) {
    this.registry.deploying();
    await this.#close(Object.keys(this.flow));
    await this.registry.names.stored();
    return this.cutPower(changes);
  }

  /** It is back an hour later, and its monotonic clock has begun anew. */
  cutPower(changes) {
    this.clock = Object.assign(new FakeClock(), { time: UPTIME_MS, dateAtZero: this.clock.date() + 3_600_000 });
    this.card.cutPower();
    return this.start(changes);
  }

  async #close(ids) {
    await Promise.all(ids.map((id) => this.nodes[id]?.close?.()));
    for (const id of ids) delete this.nodes[id];
  }

  async wait(seconds) {
    await this.clock.advance(seconds * 1000);
    return this;
  }

  deliver(message, to) {
    for (const id of to) this.nodes[id]?.receive(structuredClone(message));
  }

  send(message, to = 'alert') {
    this.deliver(message, [to]);
    return this.wait(MOMENT);
  }

  reads(probe, celsius, { by = 'sensor', isUnreliable } = {}) {
    const [{ source }, [readingsTo, healthTo]] = [this.nodes[by], this.flow[by].wires];
    const wasOk = source.probe(probe)?.state === 'ok';
    const reading = source.reads(probe, celsius, isUnreliable);
    if (!wasOk) this.deliver(source.health(probe, 'ok'), healthTo);
    this.deliver(reading, readingsTo);
    return this.wait(MOMENT);
  }

  /** A reading now, and one every ten seconds for that long. */
  async keepsReading(probe, celsius, seconds) {
    await this.reads(probe, celsius);
    for (let passed = 0; passed < seconds; passed += 10) {
      await this.wait(10 - MOMENT);
      await this.reads(probe, celsius);
    }
  }

  fails(probe, state = 'missing', { by = 'sensor' } = {}) {
    this.deliver(this.nodes[by].source.fails(probe, state), this.flow[by].wires[1]);
    return this.wait(MOMENT);
  }

  /** At the alert node, and at a source that finds it faulty. */
  forget(topic, id = 'alert') {
    this.nodes[id].controller.commands.forget(({ ref }) => ref.topic === topic);
    return this.wait(MOMENT);
  }

  /** What has been mailed, as "Freezer high". */
  get told() {
    return this.mail.map(({ topic, alert }) => `${topic} ${alert.state}${alert.retold ? ' again' : ''}`);
  }

  get lastSentence() {
    return this.mail.at(-1)?.payload;
  }

  /** What an alert node answers when it is asked, as the sidebar does. */
  standing(id = 'alert') {
    return this.nodes[id].controller.alerts().map(({ ref, state }) => `${ref.topic} ${state}`);
  }

  get controller() {
    return this.nodes.alert.controller;
  }

  get glass() {
    return this.nodes.lcd.glass;
  }
}

/** A sensor node with one probe, "Freezer", whose upper output alone is wired to an alert node. */
const freezerAlarm = (config = {}, source = {}) =>
  Site.with({ sensor: nodes.sensor(source, ['alert']), alert: nodes.alert({ high: -15, ...config }) });

module.exports = { Site, freezerAlarm, ...nodes };
