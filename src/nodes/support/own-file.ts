import type { Node, NodeAPI } from 'node-red';
import { configOf, configuredNodes, directory } from './standing';
import type { Storage } from './storage';

/** Only the next deploy shows whether a node that has closed is deleted. One that is disabled keeps its file. */
export function discardWithNode(RED: NodeAPI, node: Node, storage: Storage, file: string): void {
  node.on('close', () => {
    const leave = directory.follow({
      reconcile() {
        if (!configOf(node.id, configuredNodes(RED))) storage.discard(file);
        leave();
      },
    });
  });
}
