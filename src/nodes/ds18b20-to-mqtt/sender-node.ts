import { randomUUID } from 'node:crypto';
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { systemClock } from '../../common/clock';
import { asProblem, Problem, quote } from '../../common/problem';
import type { Publication } from '../../mqtt/sending/retained';
import { Sender, type SenderHost } from '../../mqtt/sending/sender';
import type { SenderSettings } from '../../mqtt/sending/settings';
import type { StoredSender } from '../../mqtt/sending/stored';
import type { StateFile } from '../../storage/state-file';
import { observationsOf, takeOnceLoaded, type Done } from '../support/inputs';
import { registry, subscribe } from '../support/registry';
import type { Reporter } from '../support/reporter';
import { adviceOn } from './advice';
import { BrokerLink, brokerOf, nodesBehind } from './broker';

/** Not stored, as a copied SD card would have the same. */
const PROCESS_TOKEN = randomUUID();

/** Joins a sender to Node-RED: messages in, messages, errors and status out. */
export class SenderNode implements SenderHost {
  readonly nodeId: string;
  readonly token: string;
  readonly sender: Sender;
  private link: BrokerLink | undefined;
  private namesake: Problem | undefined;
  private isClosed = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly settings: SenderSettings,
    private readonly reporter: Reporter,
    stateFile: StateFile<StoredSender>,
  ) {
    this.nodeId = node.id;
    this.token = `${PROCESS_TOKEN} ${node.id}`;
    const sender = (this.sender = new Sender(settings, this, registry, stateFile, systemClock));
    takeOnceLoaded(node, sender, (message, done) => this.take(message, done));
    subscribe(node, { reconcile: () => sender.reconcile(), deployed: () => this.deployed() });
    node.on('close', (isRemoved: boolean, done: () => void) => {
      this.isClosed = true;
      const closing = sender.close();
      this.link?.close(isRemoved);
      void closing.then(done, done);
    });
  }

  publish(publication: Publication): void {
    this.node.send({ ...publication, qos: 1 });
  }

  whisper(publication: Publication): void {
    this.link?.publish(publication);
  }

  listen(filters: readonly string[]): void {
    this.link?.listen(filters, (topic, payload, isRetained) => this.sender.courier.hear(topic, payload, isRetained));
  }

  warning(text: string): void {
    this.reporter.warnOnce(text);
  }

  changed(): void {
    const { reporter, settings } = this;
    const { courier, roll } = this.sender;
    if (courier.echo.hasNamesake && !this.namesake) {
      const message = `Another Pi, or another node on this one, also publishes as ${quote(settings.piName)}, so their topics get mixed. Give each its own "Name of this Pi" (in the examples, PI_NAME on the flow's tab).`;
      reporter.error((this.namesake = new Problem('NAME_IN_USE', 'Pi name used twice', message)));
    } else if (!courier.echo.hasNamesake) this.namesake = undefined;
    const { present } = roll;
    const online = present.filter(({ state }) => state === 'ok').length;
    const isSimulated = present.some(({ ref }) => ref.isSimulated);
    if (this.namesake) reporter.statusOf(this.namesake);
    else if (courier.connection === 'down') reporter.status('yellow', 'waiting for broker', 'ring');
    else if (present.every(({ state }) => state === null)) reporter.status('grey', 'waiting', 'ring');
    else if (online < present.length) reporter.status('yellow', `${online} of ${present.length} online`);
    else reporter.status(isSimulated ? 'blue' : 'green', `${online} ${isSimulated ? 'simulated' : 'online'}`);
  }

  private deployed(): void {
    const { courier } = this.sender;
    const outs = nodesBehind(this.RED, this.node).filter(({ type }) => type === 'mqtt out');
    for (const text of outs.flatMap((out) => adviceOn(out, this.settings))) this.warning(text);
    const brokers = new Set(outs.map(brokerOf));
    const [broker] = brokers.size === 1 ? brokers : [];
    if (broker !== this.link?.broker) {
      this.link?.close(true);
      this.link = broker && new BrokerLink(broker, this.nodeId, (isUp) => courier.connectionIs(isUp ? 'up' : 'down'));
    }
    courier.connectionIs(broker ? (broker.connected ? 'up' : 'down') : 'unknown');
    this.sender.deployed();
  }

  private take(message: NodeMessage, done: Done): void {
    if (this.isClosed) return done();
    try {
      if (!this.sender.alarms.take(message)) {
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
