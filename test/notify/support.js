// A notifier on a fake clock and card, which talks to the model of ntfy over loopback.
const http = require('node:http');
const { setImmediate: nextTurn } = require('node:timers/promises');
const { FakeCard } = require('../support/fake-card');
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');
const { Ntfy } = require('../support/ntfy');
const { until } = require('../support/until');

const { Notifier } = lib('notify/notifier');
const { notifierFormat } = lib('notify/stored');
const { Registry } = lib('registry/registry');

const TOPIC = 'secret-topic';
const realRequest = http.request;

class NotifierBench {
  card = new FakeCard();
  warnings = [];
  /** The server's time, which goes on while the Pi is off. */
  serverMs = 1797724800000;
  installation = { id: 'pi', handOverReports: async () => {} };
  #requests = new Set();

  async open(serverOptions) {
    this.ntfy = await Ntfy.start({ now: () => this.serverMs, ...serverOptions });
    http.request = (...args) => this.#request(...args);
    this.#boot();
    return this;
  }

  stop() {
    http.request = realRequest;
    this.ntfy.stop();
  }

  /** Starts the node, or restarts it as a deploy does. */
  async deploy(settings = {}) {
    await this.close();
    this.settings = { server: this.ntfy.url, topic: TOPIC, ...this.settings, ...settings };
    const { registry, clock, allowances, installation } = this;
    const host = {
      nodeId: 'phone',
      name: 'Cellar',
      registry,
      clock,
      allowances,
      installation,
      changed() {},
      storageProblem() {},
    };
    const stateFile = this.card.keep({ ...notifierFormat, file: 'phone.json' });
    const warning = (text) => this.warnings.includes(text) || this.warnings.push(text);
    this.notifier = new Notifier(this.settings, await stateFile.load(), stateFile, { ...host, warning });
    this.unsubscribe = registry.subscribe(this.notifier);
    registry.deployed(() => undefined);
    await this.wait(0.1);
  }

  /** Returns the notifier that was running. */
  async close() {
    const { notifier } = this;
    this.notifier = undefined;
    this.unsubscribe?.();
    let isClosed = !notifier;
    void notifier?.close().then(() => (isClosed = true));
    while (!isClosed) await this.wait(0.01);
    return notifier;
  }

  /** The Pi comes back with the date that it had, as one with no battery does. */
  async cutPower(seconds) {
    this.notifier = undefined;
    this.card.cutPower();
    this.serverMs += 1000 * seconds;
    this.#boot(this.clock.date());
    await this.deploy();
  }

  async send(...messages) {
    for (const message of messages) this.notifier.take(message);
    await this.wait(0.1);
  }

  /** Time stands still while a request is under way. */
  async wait(seconds) {
    const { clock } = this;
    const end = clock.time + 1000 * seconds;
    for (await this.#idle(); clock.time < end; await this.#idle()) {
      const step = Math.max(0, Math.min(end, ...[...clock.timers].map(({ deadline }) => deadline)) - clock.time);
      this.serverMs += step;
      clock.jump(step);
    }
  }

  get heard() {
    return this.ntfy.delivered.map(({ message }) => message);
  }

  #boot(dateAtZero = this.serverMs) {
    this.clock = Object.assign(new FakeClock(), { dateAtZero });
    this.allowances = new Map();
    this.registry = new Registry(this.clock, (error) => {
      throw error;
    });
  }

  #request(...args) {
    const { length } = this.ntfy.requests;
    const request = realRequest(...args);
    const answer = new Promise((resolve) => request.on('close', resolve));
    const isSilent = this.ntfy.fault === 'silent';
    const work = Promise.allSettled([isSilent ? until(() => this.ntfy.requests.length > length) : answer]);
    this.#requests.add(work);
    void work.then(() => this.#requests.delete(work));
    return request;
  }

  async #idle() {
    do {
      await Promise.all(this.#requests);
      await nextTurn();
      await nextTurn();
    } while (this.#requests.size > 0);
  }
}

/** Returns a function that opens a bench, which is stopped after the test. */
function notifierBenches() {
  let bench;
  afterEach(() => bench?.stop());
  return async (settings, serverOptions) => {
    bench = await new NotifierBench().open(serverOptions);
    await bench.deploy(settings);
    return bench;
  };
}

/** An alert's message, as it might come from another Pi. */
const alertOf = (topic, state, more = {}) => ({
  topic,
  payload: `${topic} ${state}`,
  alert: { state, since: 1, ...more },
});

module.exports = { TOPIC, alertOf, notifierBenches };
