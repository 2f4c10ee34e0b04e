// A sender for the tests of ds18b20-to-mqtt, without Node-RED.
const { FakeClock } = require('../support/fake-clock');
const lib = require('../support/lib');
const { fileWith } = require('./hub');

const { bareNumberIn } = lib('common/observations');
const { probeRefOf } = lib('common/probe-ref');
const { MqttSender } = lib('mqtt/sending/sender');
const { parseSenderSettings } = lib('mqtt/sending/settings');
const { readStoredSender } = lib('mqtt/sending/stored');
const { Registry } = lib('registry/registry');

/** A sender on a fake clock, behind a source whose probes the test sets, and before a broker that is one object. */
async function piWith({ settings = {}, file = fileWith(readStoredSender), retained = {}, between = 'plain' } = {}) {
  const clock = new FakeClock();
  const registry = new Registry(clock, (error) => {
    throw error;
  });
  const [probes, forgotten, sent] = [new Map(), new Set(), []];
  registry.addSource('in', {
    isReady: true,
    probes: () => [...probes.values()],
    probe: (id) => probes.get(id),
    hasForgotten: (id) => forgotten.has(id),
    forget: (id) => (probes.delete(id), forgotten.add(id)),
  });
  function publish({ topic, payload, retain }) {
    sent.push(`${topic} ${payload}`);
    if (payload === '') delete retained[topic];
    else if (retain) retained[topic] = String(payload);
  }
  const host = { nodeId: 'out', token: 'me', publish, publishDirect: publish, listen() {}, warning() {}, changed() {} };
  const sender = new MqttSender(parseSenderSettings(settings), host, registry, file, clock);
  await sender.loading;
  registry.subscribe(sender);
  const wiring = {
    in: { role: 'ours', wires: [['mid']] },
    mid: { role: between, wires: [['out']] },
    out: { role: 'ours', wires: [] },
  };
  const pi = {
    ...{ sender, registry, file, retained, sent, publisher: sender.publisher },
    start(connection = 'up') {
      sender.publisher.setConnection(connection);
      registry.deployed((id) => wiring[id]);
    },
    wait: (seconds) => clock.jump(seconds * 1000),
    /** The source knows it, and sends nothing. */
    has(id, name, state) {
      const sensor = { id, name, unit: 'C', interval: 10, simulated: false };
      probes.set(id, { ref: probeRefOf({ sensor }), state, hint: '', at: clock.now() });
      registry.changed();
      return sensor;
    },
    send: (message) => (sender.observe(bareNumberIn(message)), pi.wait(0.2)),
    reads: (id, name, payload) => pi.send({ topic: name, payload, sensor: pi.has(id, name, 'ok') }),
    topics: () =>
      Object.entries(retained)
        .flatMap(([topic, payload]) =>
          /probes|status|config/.test(topic) ? [] : `${topic.replace('thermopanel/', '')} ${payload}`,
        )
        .sort(),
    manifest: (name = 'pi1') => JSON.parse(retained[`thermopanel/${name}/probes`]),
    restart: async (changed = settings) => (
      await sender.close(),
      piWith({ settings: changed, file, retained, between })
    ),
  };
  return pi;
}

module.exports = { piWith };
