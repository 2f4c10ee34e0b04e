// A Pi with a clock, an SD card and probes of its own, on which the built package runs unchanged in a real Node-RED.
const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');
const { createClock } = require('@sinonjs/fake-timers');
const { FakeDisk, failure } = require('../support/fake-disk');
const { ds18b20, w1Slave } = require('../support/scratchpads');
const { RED, current, deploy, startFlows, stopFlows } = require('./node-red');
const { Places } = require('./places');

const DEVICES = '/sys/bus/w1/devices';
const FIRST_DATE = 1797724800000;
const CLOCK_GLOBALS = ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'performance', 'Date'];
/** What a module is given in place of Node's own. */
const GLOBALS = ['require', 'module', '__dirname', 'process', ...CLOCK_GLOBALS];

const turn = () => new Promise((resolve) => setImmediate(resolve));
/** Node-RED reads real files in a deploy. If time passed meanwhile, a history would depend on the machine's load. */
const isProcessBusy = () => process.getActiveResourcesInfo().some((name) => /^(Immediate|FSReq|CloseReq)/.test(name));
const noNetwork = () => {
  throw failure('ENETUNREACH');
};
const absent = () => Promise.reject(failure('ENOENT'));

/** Returns a function that loads the file afresh, with the given globals, and gives its exports. */
function compile(filename) {
  const run = vm.compileFunction(fs.readFileSync(filename, 'utf8'), GLOBALS, { filename });
  return (globals) => {
    const all = { ...globals, module: { exports: {} } };
    run(...GLOBALS.map((name) => all[name]));
    return all.module.exports;
  };
}

const loadDelayNode = compile(require.resolve('@node-red/nodes/core/function/89-delay.js'));

/** A node's `credentials` travel as an ordinary property, because Node-RED's store of them outlives a history. */
const forNodeRed = (flows) =>
  structuredClone(flows).map(({ credentials, ...node }) => ({ ...node, secrets: credentials }));

class Pi {
  disk = new FakeDisk();
  /** Milliseconds since the history began. Unlike the package's own clock, this goes on through restarts. */
  now = 0;
  /** How much of that time Node-RED was held up. */
  stalledMs = 0;
  /** False while a power cut is taking Node-RED down. */
  isPowered = true;
  isCardReadOnly = false;
  places = new Places();
  /** Replaced probes that are still on the bus, as `{id, celsius, fault}`. */
  leftWired = [];
  statuses = new Map();
  errors = [];
  #boot;
  #realWork = new Set();

  /**
   * `probes` is a list of `{id, celsius, fault}`, which the caller goes on changing.
   * `listener` has `measured(probe)`, `tapped(tapId, message)`, `settled()` and `globals()`.
   */
  constructor(loadPackage, probes, listener) {
    Object.assign(this, { loadPackage, probes, listener });
  }

  get date() {
    return FIRST_DATE + this.now;
  }

  /** The rows of the display. */
  get glass() {
    const { displays, textOf } = this.#boot.package;
    const frame = displays.all()[0]?.frame;
    return frame ? textOf(frame, 'A00').map((row) => row.trimEnd()) : [];
  }

  /** The file system: the card, and the kernel's files for the probes. */
  #fileModules(clock) {
    const sleep = (ms) => new Promise((resolve) => clock.setTimeout(resolve, ms));
    const card = this.disk.calls(async () => {
      await sleep(3);
      if (this.isCardReadOnly) throw failure('EROFS');
    });
    const onTheBus = () => {
      const inPlace = this.probes.map((probe) => [this.places.hardwareId(probe.id), probe]);
      const all = [...inPlace, ...this.leftWired.map((probe) => [probe.id, probe])];
      return new Map(all.filter(([, { fault }]) => fault !== 'gone'));
    };
    const measure = async (probe) => {
      do await sleep(750);
      while (probe.fault === 'hang');
      if (probe.fault) return '';
      if (this.isPowered) this.listener.measured(probe);
      return w1Slave(ds18b20(probe.celsius));
    };
    const openAttribute = (name) => {
      const id = path.basename(path.dirname(name));
      const probe = onTheBus().get(id);
      if (!probe) return absent();
      const read = async (buffer) => ({
        buffer,
        bytesRead: buffer.write(name.endsWith('w1_slave') ? await measure(probe) : '12\n'),
      });
      return { read, close: async () => {} };
    };
    const entries = (name) => (name === DEVICES ? ['w1_bus_master1'] : [...onTheBus().keys()]);
    const promises = {
      ...card.promises,
      constants: fs.constants,
      access: absent,
      writeFile: absent,
      readdir: async (name) => (name.startsWith(DEVICES) ? entries(name) : card.promises.readdir(name)),
      open: async (name, flags) => (name.startsWith(DEVICES) ? openAttribute(name) : card.promises.open(name, flags)),
    };
    return { 'node:fs': card, 'node:fs/promises': promises };
  }

  /** Node-RED as a node type sees it. What the package adds to it is noted in `boot`, and ends with this run. */
  #api(boot) {
    const route = (method) => (name, _permission, handler) => boot.routes.set(`${method} ${name}`, handler);
    return {
      util: RED.util,
      log: RED.log,
      hooks: RED.hooks,
      settings: { userDir: '/pi' },
      auth: { needsPermission() {} },
      httpAdmin: { get: route('GET'), post: route('POST') },
      nodes: {
        ...RED.nodes,
        registerType: (type, constructor) => current.constructors.set(type, constructor),
        createNode(node, config) {
          RED.nodes.createNode(node, config);
          node.credentials = { ...config.secrets };
        },
      },
      events: {
        on(event, listener) {
          boot.listeners.push([event, listener]);
          RED.events.on(event, listener);
        },
        removeListener: (event, listener) => RED.events.removeListener(event, listener),
      },
    };
  }

  async start(flows) {
    const clock = createClock(this.date, Infinity);
    const { httpRequest = noNetwork } = this.listener.globals();
    const network = { 'node:http': { request: httpRequest }, 'node:https': { request: noNetwork } };
    const modules = { ...this.#fileModules(clock), ...network };
    const globals = {
      ...Object.fromEntries(CLOCK_GLOBALS.map((name) => [name, clock[name]])),
      require: (name) => modules[name] ?? require(name),
      __dirname: '/package/nodes/lib',
      process,
    };
    this.#boot = { clock, routes: new Map(), listeners: [], package: this.loadPackage(globals) };
    const api = this.#api(this.#boot);
    for (const register of Object.values(this.#boot.package.nodeTypes)) register(api);
    // The Delay node writes -1 for "no timer", which the fake clock would warn about.
    const clearInterval = (timer) => timer !== -1 && clock.clearInterval(timer);
    loadDelayNode({ ...globals, clearInterval, process: { hrtime: clock.hrtime } })(api);
    this.statuses.clear();
    current.listener = {
      tapped: (id, message) => this.listener.tapped(id, this.places.translated(message)),
      status: (id, status) => this.statuses.set(id, status),
      logged: ({ level, msg }) => level <= RED.log.ERROR && this.errors.push(msg),
    };
    await this.#waitFor(startFlows(forNodeRed(this.places.inFlows(flows))));
  }

  deploy(flows, type) {
    return this.#waitFor(deploy(forNodeRed(this.places.inFlows(flows)), type));
  }

  async stop() {
    await this.#waitFor(stopFlows());
    for (const [event, listener] of this.#boot.listeners) RED.events.removeListener(event, listener);
  }

  /** Node-RED has to be stopped in good order, so it is given a card that nobody will read, and nobody listens. */
  async cutPower(isLucky) {
    const survivor = new FakeDisk();
    this.disk.cutPower(isLucky);
    survivor.files = new Map([...this.disk.files].map(([name, file]) => [name, { ...file }]));
    survivor.cutPower(() => true);
    current.listener = undefined;
    this.isPowered = false;
    await this.stop();
    this.isPowered = true;
    this.disk = survivor;
  }

  /** The Pi's time stands still until `work`, which is real I/O, has settled. Returns it. */
  holdClock(work) {
    const settled = Promise.allSettled([work]).then(() => this.#realWork.delete(settled));
    this.#realWork.add(settled);
    return work;
  }

  /** Lets time pass, from timer to timer. Ends early once `isOver` says so. */
  async wait(ms, isOver = () => false) {
    const { clock } = this.#boot;
    const end = clock.now + ms;
    await this.#settle(isOver);
    while (clock.now < end && !isOver()) {
      let next = end;
      for (const { callAt } of clock.timers?.values() ?? []) next = Math.min(next, callAt);
      this.now += next - clock.now;
      clock.tick(next - clock.now);
      await this.#settle(isOver);
    }
  }

  /** Another flow blocks the process: time passes and nothing runs, and then every overdue timer fires at once. */
  stall(ms) {
    this.now += ms;
    this.stalledMs += ms;
    this.#boot.clock.jump(ms);
  }

  /** Calls an admin route. Undefined where the package has no such route. */
  ask(route, params = {}, body = {}) {
    const handler = this.#boot.routes.get(route.replace(' ', ' /thermopanel/'));
    const answer = (resolve) => {
      const response = { set() {}, status: () => response, json: (said) => resolve(this.places.translated(said)) };
      handler({ params, query: {}, body }, response);
    };
    return handler && this.#waitFor(new Promise(answer));
  }

  tell(nodeId, message) {
    RED.nodes.getNode(nodeId)?.receive(message);
  }

  /** Runs all that takes no time, such as messages on their way along wires. */
  async #settle(isOver) {
    do {
      if (this.#realWork.size > 0) await Promise.all(this.#realWork);
      await turn();
      if (isOver()) return;
    } while (this.#realWork.size > 0 || isProcessBusy());
    if (this.isPowered) this.listener.settled();
  }

  /** Lets time pass until `work` is done. */
  async #waitFor(work) {
    let isDone = false;
    const result = work.finally(() => (isDone = true));
    await this.wait(0);
    while (!isDone) await this.wait(5);
    return result;
  }
}

module.exports = { Pi, compile };
