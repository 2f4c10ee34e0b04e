import type { Node, NodeAPI } from 'node-red';
import { afterNextDeploy, configOf, configuredNodes } from './registry';
import type { Storage } from './storage';

/** A node that is disabled keeps its file. */
export function discardWithNode(RED: NodeAPI, node: Node, storage: Storage, file: string): void {
  node.on('close', () => afterNextDeploy(() => configOf(node.id, configuredNodes(RED)) ?? storage.discard(file)));
}
