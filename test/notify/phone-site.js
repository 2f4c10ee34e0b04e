// A Site with a notify node behind real alert nodes. It sends by its output, to a node that a test controls.
const lib = require('../support/lib');
const { FREEZER, FRIDGE, Site, alert, sensor } = require('../support/site');

const { Notifier } = lib('notify/notifier');
const { notifierFormat } = lib('notify/stored');

/** In seconds: longer than the node takes to correct a difference. */
const SETTLING = 2.5;

const phone = (config = {}) => ({
  role: 'ours',
  type: 'ds18b20-notify',
  wires: [],
  start(nodeId, site) {
    const { registry, card, clock } = site;
    const stateFile = card.keep({ ...notifierFormat, file: `${nodeId}.json`, key: nodeId });
    const host = {
      nodeId,
      name: config.name ?? '',
      registry,
      clock,
      allowances: site.allowancesOf(clock),
      output: { wiring: () => site.wiring, send: (message) => site.takeOutput(message, nodeId) },
      isInFlows: (id) => id in site.flow || site.disabled.has(id),
      storageProblem: () => site.storageProblem,
      changed() {},
      warning: (text) => site.warnings.add(text),
    };
    const node = {};
    const loading = stateFile.load().then((loaded) => {
      return (node.notifier = new Notifier({ via: 'output', ...config }, loaded, stateFile, host));
    });
    const unsubscribe = registry.subscribe({
      deployed: () => void loading.then((notifier) => notifier.deployed()),
      reconcile: () => void loading.then((notifier) => notifier.reconcile()),
    });
    return Object.assign(node, {
      receive: (message) => void loading.then((notifier) => notifier.take(message)),
      async close() {
        unsubscribe();
        let isClosed = false;
        void loading.then((notifier) => notifier.close()).then(() => (isClosed = true));
        while (!isClosed) await site.wait(0.01);
      },
    });
  },
});

class PhoneSite extends Site {
  wiring = 'round-trip';
  /** The sending node: `works`, `fails` into a Catch node, or is `silent`. */
  sender = 'works';
  /** Every message that has left the output, with its time, and those of them that were delivered. */
  attempts = [];
  delivered = [];
  /** The ids of nodes that are in the flows, and don't run. */
  disabled = new Set();
  storageProblem = undefined;
  #allowances = new Map();

  /** They last as long as the process, as its clock does. */
  allowancesOf(clock) {
    return this.#allowances.get(clock) ?? this.#allowances.set(clock, new Map()).get(clock);
  }

  takeOutput(message, nodeId) {
    this.attempts.push({ ...message, at: this.clock.now() });
    if (this.sender === 'works') this.delivered.push(message);
    if (this.sender === 'silent' || this.wiring !== 'round-trip') return;
    this.deliver({ ...message, ...(this.sender === 'fails' && { error: { message: 'ECONNREFUSED' } }) }, [nodeId]);
  }

  disable(id) {
    this.disabled.add(id);
    return this.deploy({ [id]: null });
  }

  settle() {
    return this.wait(SETTLING);
  }

  get heard() {
    return this.delivered.map(({ payload }) => payload);
  }

  /** What has been delivered since the last call, with any time in it as "TIME". */
  news() {
    return this.delivered.splice(0).map(({ payload }) => payload.replace(/\w{3} \d\d:\d\d/g, 'TIME'));
  }

  get notifier() {
    return this.nodes.phone.notifier;
  }
}

const BOTH = { names: { [FREEZER]: 'Freezer', [FRIDGE]: 'Fridge' }, interval: 0 };

/** A freezer that is read on demand, with a limit of -15 °C, whose alarms go to a phone. It has given a good reading. */
async function freezerPhone(changes) {
  const flow = { sensor: sensor({ interval: 0 }, ['alert']), alert: alert({ high: -15 }, ['phone']), phone: phone() };
  const site = await new PhoneSite().start({ ...flow, ...changes });
  await site.reads(FREEZER, -20);
  return site;
}

const WARM = 'Freezer is -5 °C, above the limit of -15 °C';
const COLD = 'Freezer is -20 °C, back within its limits';

module.exports = { BOTH, COLD, WARM, PhoneSite, freezerPhone, phone };
