// The nodes of a Site. Each is described by its role, its wires and `start`, which gives the running node.
const { Board } = require('./board');
const { FakeSource } = require('./fake-source');
const lib = require('./lib');

const { AlertController } = lib('alert/controller');
const { alertStateFormat } = lib('alert/stored');
const { understoodSettings } = lib('alert/understood-settings');
const { ContentSubscriber } = lib('lcd/content/subscriber');
const { parseOutputSettings } = lib('lcd/content/settings');

const [FREEZER, FRIDGE, SPARE] = ['28-000000000001', '28-000000000002', '28-000000000003'];

/** `config` is that of a FakeSource. */
const sensor = (config, readingsTo, healthTo = []) => ({
  role: 'ours',
  wires: [readingsTo, healthTo],
  start(id, { registry, clock, forgotten }) {
    const surroundings = { clock, forgotten, changed: () => registry.changed() };
    const source = new FakeSource({ names: { [FREEZER]: 'Freezer' }, ...config }, surroundings);
    return { source, close: registry.addSource(id, source) };
  },
});

/** `status` lists the states as they were when the node last showed its status, which is in `shown`. */
const alert = (config, to = ['mail']) => ({
  role: 'ours',
  wires: [to],
  start(nodeId, site) {
    const { registry, card, clock } = site;
    const host = {
      nodeId,
      name: config.name ?? '',
      sendAlert: (message, onlyTo) => site.deliver(message, onlyTo ?? site.flow[nodeId].wires[0]),
      sendAnyRaised: (isRaised) => site.buzzer.push(isRaised),
      typeOf: (id) => ('board' in site.nodes[id] ? 'lcd1602-out' : site.flow[id].type),
      showStatus(shown) {
        const status = controller.alerts().map(({ state, pending }) => (pending ? `${pending} soon` : state));
        Object.assign(node, { shown, status });
      },
      warn: (text) => site.warnings.add(text),
    };
    const stateFile = card.keep({ ...alertStateFormat, file: `${nodeId}.json`, key: nodeId });
    const controller = new AlertController(understoodSettings(config), host, registry, stateFile, clock);
    const node = {
      controller,
      receive: (message, done = (problem) => problem && site.problems.push(problem)) =>
        controller.receive(message, done),
      close: () => controller.close(),
    };
    return node;
  },
});

/** Its `glass` is drawn only for a message, or when the subscriber asks. Give two of them one `board` to share it. */
const display = (config = {}, sharedBoard = undefined) => ({
  role: 'ours',
  wires: [],
  start(id, { registry, clock }) {
    const board = sharedBoard ?? new Board();
    const { geometry } = board.display;
    const settings = parseOutputSettings(config, geometry);
    const node = { board, glass: ['', ''], draws: 0 };
    const draw = () => Object.assign(node, { glass: board.at(clock.now() / 1000).rows, draws: node.draws + 1 });
    const { content } = board;
    const subscriber = new ContentSubscriber({ nodeId: id, settings, content, registry, clock, changed: draw });
    const receive = (message) => {
      node.problem = subscriber.receive(message);
      draw();
    };
    const unsubscribe = registry.subscribe(subscriber);
    const close = () => {
      unsubscribe();
      subscriber.close();
    };
    return Object.assign(node, { subscriber, receive, close });
  },
});

/** A Switch, Change or Function node: `change` gives the message to pass on, or nothing. */
const through = (change, to, settings = String(change)) => ({
  role: 'other',
  wires: [to],
  settings,
  start: (id, site) => ({
    receive(message) {
      const changed = change(message);
      if (changed) site.deliver(changed, site.flow[id].wires[0]);
    },
  }),
});

const junction = (to) => ({ ...through((message) => message, to), role: 'plain' });
const only = (topic, to) => through((message) => message.topic === topic && message, to, topic);
const mail = { role: 'other', wires: [], start: (_id, site) => ({ receive: (message) => site.mail.push(message) }) };

module.exports = { FREEZER, FRIDGE, SPARE, alert, display, junction, mail, only, sensor, through };
