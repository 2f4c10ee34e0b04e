// A real Node-RED in this process, whose node types from this package can be swapped as at a restart.
const { EventEmitter } = require('node:events');
const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const RED = require('node-red');
const flows = require('@node-red/runtime/lib/flows');
const manifest = require('../../package.json');

/** What the running copy of the package has registered, and who hears what it does. */
const current = { constructors: new Map(), listener: undefined };

async function start() {
  const userDir = fs.mkdtempSync(path.join(os.tmpdir(), 'thermopanel-laws-'));
  fs.writeFileSync(path.join(userDir, 'package.json'), '{}');
  const nothing = async () => {};
  const storageModule = {
    init: nothing,
    getFlows: async () => [],
    saveFlows: nothing,
    getCredentials: async () => ({}),
    saveCredentials: nothing,
  };
  const logging = { console: { level: 'off' } };
  RED.init({ userDir, storageModule, logging, credentialSecret: false, httpAdminRoot: false, httpNodeRoot: false });
  for (const type of Object.keys(manifest['node-red'].nodes)) {
    RED.nodes.registerType('laws/types', type, function (config) {
      current.constructors.get(type).call(this, config);
    });
  }
  RED.nodes.registerType('laws/types', 'mail', function (config) {
    RED.nodes.createNode(this, config);
    this.on('input', (message) => current.listener?.mail(this.id, message));
  });
  RED.events.on('node-status', ({ id, status }) => current.listener?.status(id, status));
  RED.log.addHandler(new EventEmitter().on('log', (entry) => current.listener?.logged(entry)));
  const started = whenStarted();
  await RED.start();
  await started;
  await flows.stopFlows();
  fs.rmSync(userDir, { recursive: true });
}

const whenStarted = () => new Promise((resolve) => RED.events.once('flows:started', resolve));

function deploy(config, type) {
  const started = whenStarted();
  return RED.nodes.setFlows(config, undefined, type, true).then(() => started);
}

async function startFlows(config) {
  await RED.nodes.setFlows(config, undefined, 'full', true);
  await flows.startFlows();
}

module.exports = { RED, current, start, deploy, startFlows, stopFlows: () => flows.stopFlows() };
