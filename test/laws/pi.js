// A Pi with a clock, a disk and probes of its own, on which the built package runs unchanged in a real Node-RED.
const fs = require('node:fs');
const path = require('node:path');
const vm = require('node:vm');
const { createClock } = require('@sinonjs/fake-timers');
const { FakeDisk } = require('../support/fake-disk');
const { ds18b20, w1Slave } = require('../support/scratchpads');
const { RED, current, deploy, startFlows, stopFlows } = require('./node-red-here');

const DEVICES = '/sys/bus/w1/devices';
const GLOBALS = ['setTimeout', 'clearTimeout', 'performance', 'Date'];
const turn = () => new Promise((resolve) => setImmediate(resolve));
const absent = () => Promise.reject(Object.assign(new Error('ENOENT'), { code: 'ENOENT' }));

function compile(bundle) {
  return vm.compileFunction(fs.readFileSync(bundle, 'utf8'), ['require', 'module', '__dirname', ...GLOBALS], {
    filename: bundle,
  });
}

class Pi {
  disk = new FakeDisk();
  /** Goes on through restarts, unlike the package's own clock. */
  now = 0;
  statuses = new Map();
  errors = [];
  #boot;

  /** `probes` is a list of `{id, celsius, fault}`, which the caller goes on changing. */
  constructor(compiled, probes, listener) {
    Object.assign(this, { compiled, probes, listener });
  }

  #files(clock) {
    const sleep = (ms) => new Promise((resolve) => clock.setTimeout(resolve, ms));
    const disk = this.disk.calls(() => sleep(3));
    const listed = () => this.probes.filter(({ fault }) => fault !== 'gone');
    const measure = async (id) => {
      await sleep(750);
      const probe = this.probes.find((each) => each.id === id);
      if (probe.fault) return '';
      this.listener.measured(probe);
      return w1Slave(ds18b20(probe.celsius));
    };
    const onWire = (name) => {
      const id = path.basename(path.dirname(name));
      if (!listed().some((probe) => probe.id === id)) return absent();
      const read = async (buffer) => ({
        buffer,
        bytesRead: buffer.write(name.endsWith('w1_slave') ? await measure(id) : '12\n'),
      });
      return { read, close: async () => {} };
    };
    const entries = (name) => (name === DEVICES ? ['w1_bus_master1'] : listed().map(({ id }) => id));
    const promises = {
      ...disk.promises,
      constants: fs.constants,
      access: absent,
      writeFile: absent,
      readdir: async (name) => (name.startsWith(DEVICES) ? entries(name) : disk.promises.readdir(name)),
      open: async (name, flags) => (name.startsWith(DEVICES) ? onWire(name) : disk.promises.open(name, flags)),
    };
    return { 'node:fs': disk, 'node:fs/promises': promises };
  }

  async start(flows) {
    const clock = createClock(1797724800000 + this.now, Infinity);
    const boot = (this.#boot = { clock, routes: new Map(), listeners: [], package: { exports: {} } });
    const modules = this.#files(clock);
    this.compiled(
      (name) => modules[name] ?? require(name),
      boot.package,
      '/package/nodes/lib',
      ...GLOBALS.map((name) => clock[name]),
    );
    const route = (method) => (name, _guard, handler) => boot.routes.set(`${method} ${name}`, handler);
    const api = {
      util: RED.util,
      log: RED.log,
      settings: { userDir: '/pi' },
      auth: { needsPermission() {} },
      httpAdmin: { get: route('GET'), post: route('POST') },
      nodes: { ...RED.nodes, registerType: (type, constructor) => current.constructors.set(type, constructor) },
      events: {
        on: (...listening) => (boot.listeners.push(listening), RED.events.on(...listening)),
        removeListener: (...listening) => RED.events.removeListener(...listening),
      },
    };
    for (const register of Object.values(boot.package.exports.nodeTypes)) register(api);
    current.listener = {
      mail: (id, message) => this.listener.mail(id, message),
      status: (id, status) => this.statuses.set(id, status),
      logged: ({ level, msg }) => level <= RED.log.ERROR && this.errors.push(msg),
    };
    await this.#through(startFlows(structuredClone(flows)));
  }

  /** Lets time pass until `work` is done. */
  async #through(work) {
    let isDone = false;
    const result = work.finally(() => (isDone = true));
    for (await turn(); !isDone;) await this.wait(5);
    return result;
  }

  deploy = (flows, type) => this.#through(deploy(structuredClone(flows), type));

  /** Ends early once `isOver` says so. */
  async wait(ms, isOver = () => false) {
    const { clock } = this.#boot;
    const end = clock.now + ms;
    const settle = async () => {
      for (let turns = 0; turns < 7 && !isOver(); turns++) await turn();
    };
    for (await settle(); clock.now < end && !isOver(); await settle()) {
      const next = Math.min(
        end,
        ...[...(clock.timers?.values?.() ?? Object.values(clock.timers ?? {}))].map(({ callAt }) => callAt),
      );
      this.now += next - clock.now;
      clock.tick(next - clock.now);
    }
  }

  async stop() {
    await this.#through(stopFlows());
    for (const listening of this.#boot.listeners) RED.events.removeListener(...listening);
  }

  /** What the package does while Node-RED is taken down after this happens on a disk that nobody will read. */
  async cutPower(isLucky) {
    const { disk, listener } = this;
    const left = new FakeDisk();
    disk.cutPower(isLucky);
    left.files = new Map([...disk.files].map(([name, file]) => [name, { ...file }]));
    left.cutPower(() => true);
    current.listener = undefined;
    this.listener = { measured() {} };
    await this.stop();
    Object.assign(this, { disk: left, listener });
  }

  /** Undefined where the package has no such route. */
  ask(route, params = {}, body = {}) {
    const handler = this.#boot.routes.get(route.replace(' ', ' /thermopanel/'));
    const answer = (resolve) => {
      const response = { set() {}, status: () => response, json: resolve };
      handler({ params, query: {}, body }, response);
    };
    return handler && this.#through(new Promise(answer));
  }

  tell = (id, message) => RED.nodes.getNode(id)?.receive(message);

  get glass() {
    const { displays, textOf } = this.#boot.package.exports;
    const frame = displays.all()[0]?.frame;
    return frame ? textOf(frame, 'A00').map((row) => row.trimEnd()) : [];
  }
}

module.exports = { Pi, compile };
