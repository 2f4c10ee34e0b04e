// The one way to declare a node type: how it starts, what it stores, and how a bad setting is reported.
import type { Node, NodeAPI, NodeDef } from 'node-red';
import { brokenSource } from '../../registry/source';
import type { StateFile, StateFormat } from '../../storage/state-file';
import { openNames, registerNames } from './names';
import { NodeFiles } from './node-files';
import { registerSource, trackDeploys, trackNode } from './registry';
import { startOrExplain, type Reporter } from './reporter';
import { notDeployed } from './routes';
import { Storage } from './storage';

/** What a node is given as it starts. */
export interface NodeContext<State = never> {
  readonly RED: NodeAPI;
  readonly node: Node;
  /** The settings as the flow has them, not yet parsed. */
  readonly config: NodeDef & Record<string, unknown>;
  readonly reporter: Reporter;
  /** For a file that is not this node's own. */
  readonly storage: Storage;
  /** The node's own file, where its type declares `state`. */
  readonly openStateFile: () => StateFile<State>;
}

/** Each node has one file of this format, `folder/ID.json`, which follows the node and is deleted with it. */
export type NodeStateFormat<State> = Omit<StateFormat<State>, 'file'> & { readonly folder: string };

export interface NodeType<Running, State> {
  readonly type: string;
  readonly state?: NodeStateFormat<State>;
  /** The node owns probes. If it can't start, the nodes behind it are told that there is no sensor. */
  readonly isSource?: boolean;
  /** Node-RED's own options for a type: `credentials` and `settings`. */
  readonly options?: Parameters<NodeAPI['nodes']['registerType']>[2];
  /** If this throws, the node turns red and fails each message with that error. */
  start(context: NodeContext<State>): Running;
  /** About settings that run, but perhaps not as they were meant. Logged after a successful start. */
  warnings?(config: object): string[];
}

/** The nodes of one type that have started, by id. */
export class RunningNodes<Running> extends Map<string, Running> {
  /** For admin routes: throws NOT_DEPLOYED where there is no such node. */
  require(id: string | undefined): Running {
    const running = this.get(id ?? '');
    if (running === undefined) throw notDeployed();
    return running;
  }
}

export function registerNodeType<Running, State = never>(
  RED: NodeAPI,
  definition: NodeType<Running, State>,
): RunningNodes<Running> {
  const { type, state } = definition;
  const running = new RunningNodes<Running>();
  const storage = new Storage(RED);
  const files = state && new NodeFiles(RED, type, state.folder, storage);
  trackDeploys(RED);
  if (definition.isSource) registerNames(RED);

  function construct(this: Node, config: NodeDef): void {
    RED.nodes.createNode(this, config);
    trackNode(this);
    const format = state && files && { ...state, file: files.fileToOpen(this.id) };
    const problem = startOrExplain(this, (reporter) => {
      if (state || definition.isSource) openNames(storage, this, reporter);
      const openStateFile = (): StateFile<State> => {
        if (!format) throw new Error(`${type} declares no state`);
        return storage.keep(format, this, reporter);
      };
      running.set(
        this.id,
        definition.start({ RED, node: this, config: { ...config }, reporter, storage, openStateFile }),
      );
      for (const warning of definition.warnings?.(config) ?? []) this.warn(warning);
    });
    if (problem && definition.isSource) registerSource(this, brokenSource(problem));
    this.on('close', () => void running.delete(this.id));
  }

  RED.nodes.registerType(type, construct, definition.options);
  return running;
}
