import type { Node, NodeAPI, NodeDef } from 'node-red';

export function register(RED: NodeAPI): void {
  RED.nodes.registerType('ds18b20-from-mqtt', function (this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
  });
}
