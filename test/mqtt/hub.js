// A receiver for the tests of ds18b20-from-mqtt, without Node-RED.
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');

const { Receiver } = lib('mqtt/receiving/receiver');
const { parseReceiverSettings } = lib('mqtt/receiving/settings');
const { readStoredRemotes } = lib('mqtt/receiving/stored');

/** Stands in for a stored file. `writes` counts the changes. */
const fileWith = (read, content) => ({
  text: content && JSON.stringify(content),
  writes: 0,
  async load() {
    return this.text && { value: read(JSON.parse(this.text)) };
  },
  async save(make) {
    const text = JSON.stringify(make());
    this.writes += Number(text !== this.text);
    this.text = text;
  },
});

/** A receiver on a fake clock. `said` is what it has sent since it was last asked. */
async function hubWith(settings = {}, file = fileWith(readStoredRemotes), clock = new FakeClock(), former) {
  const [messages, skipped, warnings] = [[], [], []];
  const note = (message) => messages.push(message);
  const host = {
    reading: note,
    health: note,
    changed() {},
    isOwnName: (name) => name === 'here',
    allRetained: () => warnings.push('all retained'),
    leftOut: (id) => skipped.push(id),
  };
  const receiver = new Receiver(parseReceiverSettings(settings), host, file, clock, former);
  await receiver.loading;
  const isNews = ({ health }) => health?.state !== 'ok' || health.previous !== null;
  return {
    ...{ clock, file, messages, skipped, warnings, receiver, remotes: receiver.remotes },
    live: (topic, payload) => receiver.take(topic, payload, false),
    replayed: (topic, payload) => receiver.take(topic, payload, true),
    said: () =>
      messages
        .splice(0)
        .filter(isNews)
        .map(({ topic, payload }) => `${topic}: ${payload}`),
    alsoHeard: () => [...receiver.selector.alsoHeard.values()].map(({ id, reason }) => `${id}: ${reason}`),
    wait: (seconds) => clock.jump(seconds * 1000),
    async deploy(changed = settings, seconds = 1) {
      const run = await receiver.close();
      clock.jump(seconds * 1000);
      return hubWith(changed, file, clock, run);
    },
    restart: async (changed = settings) => (await receiver.close(), hubWith(changed, file)),
  };
}

module.exports = { fileWith, hubWith };
