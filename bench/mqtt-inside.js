// The part of the hub's benchmark that runs inside its Node-RED.
const { timed } = require('./stalls');

const raisedTopics = new Set();
let finish, measuring;

function begin(RED, receiverId, alertId) {
  const readings = new Set();
  RED.hooks.add('onSend.bench', (events) => {
    for (const { source, msg } of events) {
      if (source.id === receiverId && source.port === 0) readings.add(msg._msgid);
      if (source.id === alertId) raisedTopics[msg.alert.state === 'ok' ? 'delete' : 'add'](msg.topic);
    }
  });
  const before = process.cpuUsage();
  const finished = new Promise((resolve) => (finish = resolve));
  measuring = timed(async () => {
    await finished;
    RED.hooks.remove('onSend.bench');
    const { user, system } = process.cpuUsage(before);
    return { readings: readings.size, processorMs: (user + system) / 1000 };
  });
}

module.exports = { begin, end: () => (finish(), measuring), raised: () => [...raisedTopics] };
