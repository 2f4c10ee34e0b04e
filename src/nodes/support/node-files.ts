// Keeps each node's own file with its node: it follows the node to a new id, and is deleted with it.
import type { NodeAPI } from 'node-red';
import type { Cancel } from '../../common/clock';
import type { Deploy, Subscriber } from '../../registry/registry';
import { asFileName } from '../../storage/folder';
import { placedNodes, predecessors, type PlacedNode } from './placed-nodes';
import { configuredNodes, registry } from './registry';
import type { Storage } from './storage';

/** By node type. A type that registers again takes the place of its former self. */
const subscriptions = new Map<string, Cancel>();

/** The files of one node type. */
export class NodeFiles implements Subscriber {
  /** The nodes that may have a file: those of the last deploy, enabled or not. */
  private placed = new Map<string, PlacedNode>();
  private hasFollowedDeploy = false;

  constructor(
    private readonly RED: NodeAPI,
    private readonly type: string,
    private readonly folder: string,
    private readonly storage: Storage,
  ) {
    subscriptions.get(type)?.();
    subscriptions.set(type, registry.subscribe(this));
  }

  /** For a node that starts. The first call of a deploy moves the files, as the nodes that have gone are closed by then. */
  fileToOpen(nodeId: string): string {
    this.followDeploy();
    return this.fileOf(nodeId);
  }

  deployed({ hasFailed }: Deploy): void {
    if (!hasFailed) this.followDeploy();
    this.hasFollowedDeploy = false;
  }

  private followDeploy(): void {
    if (this.hasFollowedDeploy) return;
    this.hasFollowedDeploy = true;
    const before = this.placed;
    this.placed = placedNodes(configuredNodes(this.RED), this.type);
    const successions = [...predecessors(before, this.placed)];
    for (const [id, formerId] of successions) {
      registry.noteNewId(formerId, id);
      this.RED.log.info(`[thermopanel] The ${this.type} node ${id} goes on with what ${formerId} has stored.`);
    }
    for (const goneId of [...before.keys()].filter((id) => !this.placed.has(id))) {
      const newFiles = successions.filter(([, formerId]) => formerId === goneId).map(([id]) => this.fileOf(id));
      this.storage.move(this.fileOf(goneId), newFiles);
    }
  }

  private fileOf(nodeId: string): string {
    return `${this.folder}/${asFileName(nodeId)}.json`;
  }
}
