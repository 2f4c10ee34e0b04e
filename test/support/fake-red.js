// As much of Node-RED's API as the code in src/nodes/support uses, for tests that need no running flow.
const { EventEmitter } = require('node:events');

/** A running node that records what it sends, receives, shows and logs. */
function fakeNode(config) {
  const node = Object.assign(new EventEmitter(), { sent: [], received: [], statuses: [], logged: [] }, config);
  const logAs = (level) => (what) => void node.logged.push([level, what.message ?? what]);
  return Object.assign(node, {
    send: (message) => void node.sent.push(message),
    receive: (message) => void node.received.push(message),
    status: (status) => void node.statuses.push(status),
    log: logAs('info'),
    warn: logAs('warn'),
    error: logAs('error'),
  });
}

class FakeRed {
  events = new EventEmitter();
  errors = [];
  log = { error: (text) => this.errors.push(text) };
  configured = [];
  running = new Map();
  nodes = {
    eachNode: (visit) => this.configured.forEach(visit),
    getNode: (id) => this.running.get(id) ?? null,
  };

  /** A node with `d` is disabled: it is in the flows, and doesn't run. */
  setFlows(configs) {
    this.configured = configs;
    this.running = new Map(configs.filter(({ d }) => !d).map((config) => [config.id, fakeNode(config)]));
  }

  deploy(configs) {
    this.events.emit('flows:stopping', { type: 'full' });
    this.setFlows(configs);
    this.events.emit('flows:started');
  }
}

module.exports = { FakeRed, fakeNode };
