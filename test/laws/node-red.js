// A real Node-RED in this process. The constructors of this package's nodes can be swapped, as at a restart.
const { EventEmitter } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const RED = require('node-red');
const flows = require('@node-red/runtime/lib/flows');
const context = require('@node-red/runtime/lib/nodes/context');

/** The Pi that is running: its constructors by node type, and its listener for what the nodes do. */
const current = { constructors: new Map(), listener: undefined };

const once = (event) => new Promise((resolve) => RED.events.once(event, resolve));

/** `types` are the package's node types. The Delay node is swapped with them, so that it runs on the Pi's clock. */
async function start(types) {
  const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'thermopanel-laws-'));
  fs.writeFileSync(path.join(userDir, 'package.json'), '{}');
  const nothing = async () => {};
  RED.init({
    userDir,
    storageModule: {
      init: nothing,
      getFlows: async () => [],
      saveFlows: nothing,
      getCredentials: async () => ({}),
      saveCredentials: nothing,
    },
    logging: { console: { level: 'off' } },
    nodesIncludes: ['05-junction.js', '60-link.js', '10-function.js', '10-switch.js', '15-change.js', 'rbe.js'],
    credentialSecret: false,
    httpAdminRoot: false,
    httpNodeRoot: false,
  });
  for (const type of [...types, 'delay']) {
    RED.nodes.registerType('laws/types', type, function (config) {
      current.constructors.get(type).call(this, config);
    });
  }
  // A tap stands where a person would put a Debug node.
  RED.nodes.registerType('laws/types', 'tap', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (message) => current.listener?.tapped(this.id, message));
  });
  RED.events.on('node-status', ({ id, status }) => current.listener?.status(id, status));
  RED.log.addHandler(new EventEmitter().on('log', (entry) => current.listener?.logged(entry)));
  const started = once('flows:started');
  await RED.start();
  await started;
  await flows.stopFlows();
  fs.rmSync(userDir, { recursive: true });
}

/** Also resolves for a deploy that fails, after which Node-RED never says that the flows have started. */
async function deploy(config, type) {
  let onEvent;
  const isOver = new Promise((resolve) => (onEvent = ({ id }) => id === 'runtime-deploy' && resolve()));
  RED.events.on('runtime-event', onEvent);
  await RED.nodes.setFlows(config, undefined, type, true);
  await isOver;
  RED.events.removeListener('runtime-event', onEvent);
}

/** Starts as a new process would, with nothing in context. */
async function startFlows(config) {
  await context.clean({ allNodes: {} });
  const globals = context.get('global');
  for (const key of globals.keys()) globals.set(key, undefined);
  await RED.nodes.setFlows(config, undefined, 'full', true);
  await flows.startFlows();
}

module.exports = { RED, current, start, deploy, startFlows, stopFlows: () => flows.stopFlows() };
