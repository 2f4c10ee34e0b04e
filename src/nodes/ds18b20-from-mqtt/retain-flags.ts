import type { Node, NodeAPI } from 'node-red';
import { systemClock } from '../../common/clock';
import type { Replays } from '../../mqtt/receiving/replays';
import { BrokerLink, brokerOf, nodesBehind, type BrokerNode, type MqttNode } from '../ds18b20-to-mqtt/broker';

/** Finds the `mqtt in` nodes that mark live messages as retained, as a new one on MQTT 5 does, and follows their connections. */
export class RetainFlags {
  private links: BrokerLink[] = [];

  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly replays: Replays,
  ) {}

  deployed(): void {
    const subscribed = (): void => this.replays.subscribed(systemClock.now());
    this.close();
    this.links = [...this.markingBrokers()].map((broker) => new BrokerLink(broker, this.node.id, subscribed));
    this.replays.marksLiveMessages = this.links.length > 0;
    subscribed();
  }

  close(): void {
    for (const link of this.links.splice(0)) link.close(false);
  }

  private markingBrokers(): Set<BrokerNode> {
    const { RED, node } = this;
    const brokers = new Set<BrokerNode>();
    RED.nodes.eachNode(({ id, type }) => {
      const input: MqttNode | null = type === 'mqtt in' ? RED.nodes.getNode(id) : null;
      const broker = input && String(input.rap) === 'true' && brokerOf(input);
      if (broker && broker.options?.protocolVersion === 5 && nodesBehind(RED, input).includes(node))
        brokers.add(broker);
    });
    return brokers;
  }
}
