// The ds18b20-to-mqtt node: joins an MqttSender to Node-RED and to the broker of the `mqtt out` node behind it.
import { randomUUID } from 'node:crypto';
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { probeClock } from '../../common/clock';
import { asProblem, Problem, quote } from '../../common/problem';
import type { Publication, SenderHost } from '../../mqtt/sending/host';
import { MqttSender } from '../../mqtt/sending/sender';
import { parseSenderSettings, statusTopicOf, type SenderSettings } from '../../mqtt/sending/settings';
import { readStoredSender, type StoredSender } from '../../mqtt/sending/stored';
import { ROOT } from '../../mqtt/topics';
import { observationsOf, takeOnceLoaded, type Done } from '../support/inputs';
import { BrokerLink, brokerOf, nodesBehind, ownPiNames, type MqttNode } from '../support/mqtt-broker';
import { registry, subscribe } from '../support/registry';
import { registerNodeType, type NodeContext } from '../support/node-type';
import type { Reporter } from '../support/reporter';
import { routesFor } from '../support/routes';

export function register(RED: NodeAPI): void {
  const running = registerNodeType<SenderNode, StoredSender>(RED, {
    type: 'ds18b20-to-mqtt',
    state: { folder: 'to-mqtt', key: 'published', what: 'list of published topics', read: readStoredSender },
    start: (context) => new SenderNode(context),
  });
  routesFor(RED, 'ds18b20-to-mqtt').post('publisher-nodes/:nodeId/forget-absent', ({ params }) => ({
    forgotten: running.require(params.nodeId).sender.forgetAbsent(),
  }));
}

/** Tells this process from any other. It is not stored, as a copied SD card would then have the same one. */
const PROCESS_TOKEN = randomUUID();

class SenderNode implements SenderHost {
  readonly nodeId: string;
  readonly token: string;
  readonly sender: MqttSender;
  private readonly RED: NodeAPI;
  private readonly node: Node;
  private readonly reporter: Reporter;
  private readonly settings: SenderSettings;
  private link: BrokerLink | undefined;
  private problem: Problem | undefined;
  private isClosed = false;

  constructor({ RED, node, config, reporter, openStateFile }: NodeContext<StoredSender>) {
    this.RED = RED;
    this.node = node;
    this.reporter = reporter;
    this.settings = parseSenderSettings(config);
    this.nodeId = node.id;
    this.token = `${PROCESS_TOKEN} ${node.id}`;
    const sender = (this.sender = new MqttSender(this.settings, this, registry, openStateFile(), probeClock));
    if (this.settings.plainTopics) ownPiNames.set(this, this.settings.piName);
    takeOnceLoaded(node, sender, (message, done) => this.take(message, done));
    subscribe(node, { reconcile: () => sender.reconcile(), deployed: () => this.deployed() });
    node.on('close', (isRemoved: boolean, done: () => void) => {
      this.isClosed = true;
      ownPiNames.delete(this);
      const closing = sender.close();
      this.link?.close(isRemoved);
      void closing.then(done, done);
    });
  }

  publish(publication: Publication): void {
    this.node.send({ ...publication, qos: 1 });
  }

  publishDirect(publication: Publication): void {
    this.link?.publish(publication);
  }

  listen(filters: readonly string[]): void {
    this.link?.listen(filters, (topic, payload, isRetained) => this.sender.publisher.hear(topic, payload, isRetained));
  }

  warning(text: string): void {
    this.reporter.warnOnce(text);
  }

  changed(): void {
    const { reporter } = this;
    const { publisher, published } = this.sender;
    const problem = this.findProblem();
    if (problem?.code !== this.problem?.code) {
      this.problem = problem;
      if (problem) reporter.error(problem);
    }
    const { present } = published;
    const online = present.filter(({ state }) => state === 'ok').length;
    const isSimulated = present.some(({ ref }) => ref.isSimulated);
    if (this.problem) reporter.statusOf(this.problem);
    else if (publisher.connection === 'down') reporter.status('yellow', 'waiting for broker', 'ring');
    else if (present.every(({ state }) => state === null)) reporter.status('grey', 'waiting', 'ring');
    else if (online < present.length) reporter.status('yellow', `${online} of ${present.length} online`);
    else reporter.status(isSimulated ? 'blue' : 'green', `${online} ${isSimulated ? 'simulated' : 'online'}`);
  }

  private findProblem(): Problem | undefined {
    const { piName } = this.settings;
    const { hasNameConflict, isUndelivered } = this.sender.publisher.monitor;
    if (this.link?.problem) return this.link.problem;
    if (isUndelivered) {
      const message = `The broker is connected, but sends back nothing that this node publishes, so it probably drops it all. In the broker's access rules (ACL), let this Pi's user write and read ${ROOT}/${piName}/#.`;
      return new Problem('NOT_DELIVERED', 'broker drops topics', message);
    }
    if (!hasNameConflict) return undefined;
    const message = `Another Pi, or another node on this one, also publishes as ${quote(piName)}, so their topics get mixed. Give each its own "Name of this Pi" (in the examples, PI_NAME on the flow's tab).`;
    return new Problem('NAME_IN_USE', 'Pi name used twice', message);
  }

  private deployed(): void {
    const { publisher } = this.sender;
    const outs = nodesBehind(this.RED, this.node).filter(({ type }) => type === 'mqtt out');
    for (const text of outs.flatMap((out) => warningsAboutOutput(out, this.settings))) this.warning(text);
    const brokers = new Set(outs.map(brokerOf));
    const [broker] = brokers.size === 1 ? brokers : [];
    if (broker !== this.link?.broker) {
      this.link?.close(true);
      this.link =
        broker && new BrokerLink(broker, this.nodeId, (isUp) => publisher.setConnection(isUp ? 'up' : 'down'));
    }
    publisher.setConnection(broker ? (broker.connected ? 'up' : 'down') : 'unknown');
    this.sender.deployed();
  }

  private take(message: NodeMessage, done: Done): void {
    if (this.isClosed) return done();
    try {
      if (!this.sender.alerts.take(message)) {
        const observations = observationsOf(message, "This node can't publish", 'readings, health messages or alerts');
        return this.reporter.finish(done, this.sender.observe(observations));
      }
      registry.changed();
      done();
    } catch (error) {
      this.reporter.finish(done, asProblem(error));
    }
  }
}

/** The settings of an `mqtt out` node and its broker that would spoil what is sent through it. */
function warningsAboutOutput(out: MqttNode, settings: SenderSettings): string[] {
  const status = statusTopicOf(settings);
  const broker = brokerOf(out);
  const will = broker?.options?.will;
  const retain = String(out.retain);
  const advice = [
    out.topic && 'The "mqtt out" node has a topic of its own, which replaces every topic from here. Leave it blank.',
    (retain === 'false' || (retain === 'true' && settings.homeAssistant)) &&
      'The "mqtt out" node overrides which messages are retained. Leave its "Retain" blank.',
    broker &&
      !(will?.topic === status && String(will.payload) === 'offline' && will.retain) &&
      `The broker is not told what to say when this Pi loses power, so "${status}" would stay "online", and others would notice only by the silence. Edit the server of the "mqtt out" node, and under Messages set the one for an unexpected disconnection: topic ${status}, payload offline, retain true.`,
  ];
  return advice.flatMap((each) => each || []);
}
