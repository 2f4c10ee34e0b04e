// The ids under which the flows' nodes run, and which new id stands for which old one after a deploy.
import type { NodeDef } from 'node-red';

/** A node at one place in the flows. A node in a subflow has a place in each instance. */
export interface PlacedNode {
  readonly config: NodeDef;
  /** The subflow instances that it is in, the outermost first. */
  readonly instances: readonly NodeDef[];
}

const INSTANCE_TYPE = 'subflow:';
/** The properties that say where a node is and how it is drawn. A new import gives some of them new values. */
const NOT_SETTINGS = ['id', 'z', 'g', 'x', 'y', 'l', 'd', 'wires', 'info', 'icon', 'credentials'];

/** The nodes of one type or of all, enabled or not. Each runs under the ids of its instances and its own, joined by hyphens. */
export function placedNodes(configured: ReadonlyMap<string, NodeDef>, type?: string): Map<string, PlacedNode> {
  const bySubflow = new Map<string | undefined, NodeDef[]>();
  for (const node of configured.values()) {
    const subflowId = configured.get(node.z)?.type === 'subflow' ? node.z : undefined;
    if (!bySubflow.get(subflowId)?.push(node)) bySubflow.set(subflowId, [node]);
  }
  const placed = new Map<string, PlacedNode>();
  const place = (subflowId: string | undefined, instances: readonly NodeDef[]): void => {
    for (const config of bySubflow.get(subflowId) ?? []) {
      if (type === undefined || config.type === type)
        placed.set(idsOf({ config, instances }).join('-'), { config, instances });
      // A flow file that was written by hand may have a subflow within itself.
      if (config.type.startsWith(INSTANCE_TYPE) && !instances.includes(config))
        place(config.type.slice(INSTANCE_TYPE.length), [...instances, config]);
    }
  };
  place(undefined, []);
  return placed;
}

const idsOf = ({ config, instances }: PlacedNode): string[] => [...instances, config].map(({ id }) => id);

/** Whether a subflow was put around the node, or taken from around it. */
function isSameNode(a: PlacedNode, b: PlacedNode): boolean {
  const isWithin = (some: PlacedNode, all: PlacedNode): boolean => idsOf(some).every((id) => idsOf(all).includes(id));
  return a.config.id === b.config.id && (isWithin(a, b) || isWithin(b, a));
}

/** Its name and settings, and the variables of its instances, which may fill those settings in. */
function settingsOf({ config, instances }: PlacedNode): string {
  const own = Object.entries(config).filter(([key]) => !NOT_SETTINGS.includes(key));
  const variables = instances.flatMap((instance) => (instance as { env?: unknown[] }).env ?? []);
  return JSON.stringify([own.sort(([a], [b]) => (a < b ? -1 : 1)), variables]);
}

/**
 * By the id of a node that has come: the id of the one that has gone in its favour. That is the same node, moved into or
 * out of a subflow. Otherwise it has the same name and settings, and no other that came or went has them.
 */
export function predecessors(
  before: ReadonlyMap<string, PlacedNode>,
  after: ReadonlyMap<string, PlacedNode>,
): Map<string, string> {
  const gone = [...before].filter(([id]) => !after.has(id));
  const come = [...after].filter(([id]) => !before.has(id));
  const found = new Map<string, string>();
  for (const [id, node] of come) {
    const [moved, ...others] = gone.filter(([, each]) => isSameNode(each, node));
    if (moved && others.length === 0) found.set(id, moved[0]);
  }
  const movedIds = new Set([...found].flat());
  const withSettingsOf = (node: PlacedNode, among: typeof gone): string[] =>
    among.filter(([id, each]) => !movedIds.has(id) && settingsOf(each) === settingsOf(node)).map(([id]) => id);
  for (const [id, node] of come.filter(([each]) => !movedIds.has(each))) {
    const [twin, ...others] = withSettingsOf(node, gone);
    if (twin !== undefined && others.length === 0 && withSettingsOf(node, come).length === 1) found.set(id, twin);
  }
  return found;
}
