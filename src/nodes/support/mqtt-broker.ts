// The one place that knows Node-RED's `mqtt-broker` node, by the calls that its own `mqtt in` and `mqtt out` make.
// Where a release of Node-RED has changed them no broker is found, and the nodes work without.
import type { EventEmitter } from 'node:events';
import type { Node, NodeAPI, NodeStatus } from 'node-red';
import { isOurType } from '../../common/messages';
import { Problem } from '../../common/problem';
import type { Publication } from '../../mqtt/sending/host';
import { reachable } from '../../registry/paths';

type Listener = (topic: string, payload: string, isRetained: boolean) => void;
type OnMessage = (topic: string, payload: Buffer, packet?: { retain?: boolean }) => void;

interface User {
  readonly id: string;
  status(status: NodeStatus): void;
}

export interface BrokerNode {
  readonly connected: boolean;
  /** The MQTT library's client. The broker node itself drops its errors. */
  readonly client?: EventEmitter | null;
  readonly options?: { protocolVersion?: number; will?: { topic: string; payload: unknown; retain: boolean } };
  register(user: User): void;
  deregister(user: User, done: () => void, disconnectIfLast: boolean): void;
  subscribe(filter: string, options: { qos: number }, callback: OnMessage, ref: string): void;
  unsubscribe(filter: string, ref: string, atBroker: boolean): void;
  publish(message: Publication & { qos: number }, done: () => void): void;
}

export interface MqttNode extends Node {
  readonly brokerConn?: BrokerNode | null;
  readonly topic?: string;
  readonly retain?: unknown;
  readonly rap?: unknown;
}

/** The names under which this Node-RED publishes its probes, by ds18b20-to-mqtt node. */
export const ownPiNames = new Map<object, string>();

const CALLS = ['register', 'deregister', 'subscribe', 'unsubscribe', 'publish'] as const;

export const brokerOf = ({ brokerConn }: MqttNode): BrokerNode | undefined =>
  brokerConn && CALLS.every((call) => typeof brokerConn[call] === 'function') ? brokerConn : undefined;

/** The running nodes that a node's messages can reach without passing through another node of this package. */
export function nodesBehind(RED: NodeAPI, start: Node): MqttNode[] {
  const nodeWith = (id: string): (Node & { wires?: string[][] }) | null => RED.nodes.getNode(id);
  const next = (id: string): string[] => {
    const node = nodeWith(id);
    return node && (id === start.id || !isOurType(node.type)) ? (node.wires ?? []).flat() : [];
  };
  return [...reachable(next(start.id), next)].flatMap((id) => nodeWith(id) ?? []);
}

/** What a broker answers to a wrong or missing login, in MQTT 3.1.1 and in MQTT 5. */
const LOGIN_REFUSED: readonly unknown[] = [4, 5, 0x86, 0x87];
const DENIED =
  'The MQTT broker refuses the login. Open the "mqtt in" or "mqtt out" node, press the pencil beside its server, and correct the user name and the password under Security.';

/** Uses the connection that an `mqtt in` or `mqtt out` node has, and reports when it goes up or down. */
export class BrokerLink {
  /** Set from a refused login until the broker is connected. */
  problem: Problem | undefined;
  private readonly user: User;
  private readonly filters = new Set<string>();
  private isUp: boolean;
  private client: EventEmitter | undefined;

  constructor(
    readonly broker: BrokerNode,
    nodeId: string,
    private readonly connectionChanged: (isUp: boolean) => void,
  ) {
    this.isUp = broker.connected;
    const status = (): void => {
      this.watch(broker.client);
      if (broker.connected) this.problem = undefined;
      if (broker.connected !== this.isUp) connectionChanged((this.isUp = broker.connected));
    };
    this.user = { id: nodeId, status };
    broker.register(this.user);
    this.watch(broker.client);
  }

  listen(filters: readonly string[], listener: Listener): void {
    const wanted = new Set(filters);
    for (const filter of [...this.filters].filter((each) => !wanted.has(each))) {
      this.broker.unsubscribe(filter, this.user.id, true);
      this.filters.delete(filter);
    }
    for (const filter of [...wanted].filter((each) => !this.filters.has(each))) {
      const onMessage: OnMessage = (topic, payload, packet) =>
        listener(topic, String(payload), packet?.retain === true);
      this.broker.subscribe(filter, { qos: 0 }, onMessage, this.user.id);
      this.filters.add(filter);
    }
  }

  publish(publication: Publication): void {
    this.broker.publish({ ...publication, qos: 1 }, () => undefined);
  }

  close(disconnectIfLast: boolean): void {
    this.listen([], () => undefined);
    this.user.status = () => undefined;
    this.watch(undefined);
    this.broker.deregister(this.user, () => undefined, disconnectIfLast);
  }

  private watch(client: BrokerNode['client']): void {
    this.client?.off('error', this.noteError);
    this.client = client?.on('error', this.noteError);
  }

  private readonly noteError = ({ code }: { code?: unknown }): void => {
    if (this.problem || !LOGIN_REFUSED.includes(code)) return;
    this.problem = new Problem('BROKER_DENIED', 'login refused', DENIED);
    this.connectionChanged(false);
  };
}
