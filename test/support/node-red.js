const { spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { freePort } = require('./ports');
const { until } = require('./until');

const ROOT = path.join(__dirname, '..', '..');

const temporaryFolder = () => fs.mkdtempSync(path.join(os.tmpdir(), 'thermopanel-'));

/** Puts the nodes on one tab, unless they bring their own. */
function onTab(nodes) {
  if (nodes.some(({ type }) => type === 'tab')) return nodes;
  const place = (node, index) =>
    node.type === 'lcd1602-display'
      ? node
      : { z: 'tab', x: 200 + 200 * (index % 3), y: 80 + 60 * index, wires: [], ...node };
  return [{ id: 'tab', type: 'tab', label: 'Test' }, ...nodes.map(place)];
}

/**
 * A busy machine can make any sweep outlast an interval of a second or less, which tests use to save time, and the
 * warning is then true. At a longer interval, or with numbers that contradict it, the warning counts.
 */
function isOfBusyMachine(line) {
  const [, sweep, interval] = /A sweep takes ([\d.]+) s, longer than the interval of ([\d.]+) s/.exec(line) ?? [];
  return Number(interval) <= 1 && Number(sweep) > Number(interval);
}

/** A real Node-RED in a process of its own, on loopback, and on a rig if one is given. */
class NodeRed {
  events = [];
  log = '';
  #tickets = new Map();
  #lastTicket = 0;

  static async start(options) {
    const nodeRed = new NodeRed();
    await nodeRed.#launch(options);
    return nodeRed;
  }

  async #launch({
    flows,
    rig,
    env,
    settings,
    userDir,
    patienceMs = 30_000,
    home = process.env.NODE_RED_PACKAGE ?? path.dirname(require.resolve('node-red/package.json')),
  }) {
    this.ownFolder = userDir ? undefined : temporaryFolder();
    this.userDir = userDir ?? this.ownFolder;
    const uiPort = await freePort();
    this.url = `http://127.0.0.1:${uiPort}${settings?.httpAdminRoot ?? ''}`;
    const allSettings = {
      uiHost: '127.0.0.1',
      uiPort,
      flowFile: 'flows.json',
      nodesDir: [ROOT],
      credentialSecret: false,
      mqttReconnectTime: 500,
      fileWorkingDirectory: this.userDir,
      telemetry: { enabled: false },
      editorTheme: { tours: false, palette: { catalogues: [] } },
      ...settings,
    };
    fs.writeFileSync(path.join(this.userDir, 'settings.js'), `module.exports = ${JSON.stringify(allSettings)};`);
    if (flows) fs.writeFileSync(path.join(this.userDir, 'flows.json'), JSON.stringify(onTab(flows)));

    const command = [
      process.execPath,
      '--expose-gc',
      path.join(__dirname, 'node-red-host.js'),
      '--userDir',
      this.userDir,
    ];
    const [program, ...args] = rig ? rig.wrap(command, this.userDir) : command;
    this.process = spawn(program, args, {
      cwd: this.userDir,
      env: { ...process.env, THERMOPANEL_SIMULATE: '', NODE_RED_PACKAGE: home, ...env },
      stdio: ['ignore', 'pipe', 'pipe', 'ipc'],
    });
    this.exited = once(this.process, 'close');
    this.process.on('close', () =>
      this.#tickets.forEach((answer) => answer({ error: `Node-RED ended:\n${this.log}` })),
    );
    for (const stream of [this.process.stdout, this.process.stderr]) stream.on('data', (text) => (this.log += text));
    this.process.on('message', (event) =>
      event.ticket ? this.#tickets.get(event.ticket)(event) : this.events.push(event),
    );
    await until(() => !this.isRunning || this.events.some(({ kind }) => kind === 'started'), patienceMs).catch(() =>
      this.kill(),
    );
    if (!this.isRunning) throw new Error(`Node-RED did not start:\n${this.log}`);
  }

  get isRunning() {
    return this.process.exitCode === null && this.process.signalCode === null;
  }

  async command(command, ...args) {
    const ticket = ++this.#lastTicket;
    const answer = new Promise((resolve) => this.#tickets.set(ticket, resolve));
    this.process.send({ ticket, command, args });
    const { result, error } = await answer;
    this.#tickets.delete(ticket);
    if (error) throw new Error(error);
    return result;
  }

  /** Resolves when the node is done with the message: to its error, or to null. */
  send = async (id, message = {}) => (await this.command('send', id, [message])).errors[0] ?? null;

  deploy = (flows, type = 'full') => this.command('deploy', onTab(flows), type);

  /** To one of the package's admin routes. */
  post = (route, body = {}) =>
    fetch(`${this.url}/thermopanel/${route}`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });

  /** What has been sent to a node. */
  received = (id) => this.events.filter(({ kind, to }) => kind === 'send' && to === id).map(({ msg }) => msg);

  status = (id) => this.events.findLast((event) => event.kind === 'status' && event.id === id)?.status;

  logLines = (pattern) => this.log.split('\n').filter((line) => pattern.test(line) && !isOfBusyMachine(line));

  /** The log lines of this package's nodes. */
  logged = (level) => this.logLines(new RegExp(`\\[${level}\\] \\[(ds18b20|lcd1602)-`));

  async stop(signal = 'SIGINT') {
    this.process.kill(signal);
    await this.exited;
    if (this.ownFolder) fs.rmSync(this.ownFolder, { recursive: true, force: true });
  }

  kill = () => this.stop('SIGKILL');
}

/** A node that only receives. */
const sink = (id) => ({ id, type: 'debug', active: false });

module.exports = { NodeRed, ROOT, temporaryFolder, sink };
