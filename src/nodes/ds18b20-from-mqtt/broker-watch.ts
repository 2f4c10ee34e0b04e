// Follows the connections of the `mqtt in` nodes that are wired to one ds18b20-from-mqtt node.
import type { Node, NodeAPI } from 'node-red';
import { systemClock } from '../../common/clock';
import type { Problem } from '../../common/problem';
import { Replays } from '../../mqtt/receiving/connection';
import { BrokerLink, brokerOf, nodesBehind, type BrokerNode, type MqttNode } from '../support/mqtt-broker';

export class BrokerWatch {
  readonly replays = new Replays();
  private readonly links = new Map<BrokerNode, BrokerLink>();
  /** The brokers whose live messages come marked as retained, as they do through a new `mqtt in` on MQTT 5. */
  private marking = new Set<BrokerNode>();

  /** `connectionChanged` is told whether every one of the brokers is connected. */
  constructor(
    private readonly RED: NodeAPI,
    private readonly node: Node,
    private readonly connectionChanged: (isConnected: boolean) => void,
  ) {}

  get problem(): Problem | undefined {
    return [...this.links.values()].find(({ problem }) => problem)?.problem;
  }

  deployed(): void {
    const inputs = this.wiredInputs();
    const brokers = new Set(inputs.map(({ broker }) => broker));
    for (const [broker, link] of this.links) if (!brokers.has(broker) && this.links.delete(broker)) link.close(true);
    for (const broker of [...brokers].filter((each) => !this.links.has(each)))
      this.links.set(broker, new BrokerLink(broker, this.node.id, () => this.changed(broker)));
    this.marking = new Set(
      inputs.flatMap(({ broker, keepsFlag }) => (keepsFlag && broker.options?.protocolVersion === 5 ? broker : [])),
    );
    this.replays.marksLiveMessages = this.marking.size > 0;
    this.changed();
  }

  close(isRemoved: boolean): void {
    for (const link of this.links.values()) link.close(isRemoved);
    this.links.clear();
  }

  /** A deploy and a new connection both subscribe anew, and the broker then replays what it has retained. */
  private changed(broker?: BrokerNode): void {
    if (!broker || this.marking.has(broker)) this.replays.subscribed(systemClock.now());
    this.connectionChanged([...this.links.keys()].every(({ connected }) => connected));
  }

  private wiredInputs(): { broker: BrokerNode; keepsFlag: boolean }[] {
    const { RED, node } = this;
    const inputs: { broker: BrokerNode; keepsFlag: boolean }[] = [];
    RED.nodes.eachNode(({ id, type }) => {
      const input: MqttNode | null = type === 'mqtt in' ? RED.nodes.getNode(id) : null;
      const broker = input && brokerOf(input);
      if (broker && nodesBehind(RED, input).includes(node))
        inputs.push({ broker, keepsFlag: String(input.rap) === 'true' });
    });
    return inputs;
  }
}
