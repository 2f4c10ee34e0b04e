// Starts a real Node-RED, and tells the parent process what its nodes send, finish and show.
const { once } = require('node:events');
const path = require('node:path');

const home = process.env.NODE_RED_PACKAGE;
const RED = require(home);
let isQuiet = false;

function tell(event) {
  if (process.connected) process.send({ ...event, at: performance.now() });
}
const record = (event) => isQuiet || tell(event);

const completions = new Map();
RED.hooks.add('onSend.test', (sends) => {
  for (const { source, destination, msg } of sends) {
    record({ kind: 'send', id: source.id, port: source.port, to: destination.id, msg });
  }
});
RED.hooks.add('onComplete.test', ({ node, msg, error }) => {
  completions.get(msg)?.(error && { code: error.code, message: error.message });
  completions.delete(msg);
  record({ kind: 'done', id: node.id, code: error?.code });
});
RED.events.on('node-status', ({ id, status }) => record({ kind: 'status', id, status }));
RED.events.once('flows:started', () => tell({ kind: 'started' }));

let isDeploying = false;
RED.events.on('flows:stopping', () => (isDeploying = true));
RED.events.on('flows:started', () => (isDeploying = false));

const commands = {
  /** Hands a node the messages in one go, and answers when each is done. */
  async send(id, messages) {
    // The editor hears that a deploy is done before the flows have started.
    if (isDeploying) await once(RED.events, 'flows:started');
    const errors = messages.map((msg) => new Promise((resolve) => completions.set(msg, resolve)));
    for (const msg of messages) RED.nodes.getNode(id).receive(msg);
    return { errors: await Promise.all(errors) };
  },
  async deploy(flows, deploymentType) {
    const started = new Promise((resolve) => RED.events.once('flows:started', resolve));
    await RED.runtime.flows.setFlows({ flows: { flows }, deploymentType, req: {} });
    await started;
  },
  quiet: (wanted) => void (isQuiet = wanted),
  /** Runs a module's export inside this process. */
  call: (file, name, ...args) => require(file)[name](RED, ...args),
};

process.on('message', async ({ ticket, command, args }) => {
  try {
    tell({ ticket, result: await commands[command](...args) });
  } catch (error) {
    tell({ ticket, error: error.stack });
  }
});
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));

require(path.join(home, 'red.js'));
