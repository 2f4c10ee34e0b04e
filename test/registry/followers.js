// A thermostat and an MQTT sender as nodes of a Site, beside its alert node and its display.
const lib = require('../support/lib');

const { parseFields } = lib('common/fields');
const { bareNumberIn, observationsIn } = lib('common/observations');
const { MqttSender } = lib('mqtt/sending/sender');
const { parseSenderSettings } = lib('mqtt/sending/settings');
const { readStoredSender } = lib('mqtt/sending/stored');
const { Upstream } = lib('registry/upstream');
const { thermostatFields } = lib('thermostat/settings');
const { thermostatFormat } = lib('thermostat/stored');
const { Thermostat } = lib('thermostat/thermostat');

/** Its `view` and `problem` are what it last said. */
const thermostat = (config) => ({
  role: 'ours',
  wires: [],
  start(id, { registry, card, clock }) {
    const upstream = new Upstream(registry, id);
    const settings = parseFields(thermostatFields, { target: 19, coolDelay: 0, ...config });
    const node = {};
    const running = new Thermostat(
      settings,
      upstream,
      registry,
      card.keep({ ...thermostatFormat, file: `${id}.json` }),
      clock,
      {
        update: (view, problem) => Object.assign(node, { view, problem }),
        warning() {},
        isWired: () => true,
        mayGetCommands: () => true,
      },
    );
    const unsubscribe = registry.subscribe(running);
    node.receive = (message) => running.observe(upstream.read(message));
    node.close = () => (unsubscribe(), running.close());
    return node;
  },
});

/** Its `retained` is what the broker holds, by topic. */
const toMqtt = (retained = {}) => ({
  role: 'ours',
  wires: [],
  start(nodeId, { registry, card, clock }) {
    function publish({ topic, payload }) {
      if (payload === '') delete retained[topic];
      else retained[topic] = String(payload);
    }
    const host = { nodeId, token: 'me', publish, publishDirect: publish, listen() {}, warning() {}, changed() {} };
    const file = card.keep({ file: `${nodeId}.json`, key: nodeId, what: 'sender', read: readStoredSender });
    const sender = new MqttSender(parseSenderSettings({}), host, registry, file, clock);
    const unsubscribe = registry.subscribe(sender);
    sender.publisher.setConnection('up');
    return {
      retained,
      sender,
      receive: (message) => sender.observe(observationsIn(message) ?? bareNumberIn(message)),
      close: () => (unsubscribe(), sender.close()),
    };
  },
});

module.exports = { thermostat, toMqtt };
