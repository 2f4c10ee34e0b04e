// Reads and changes the nodes and wires as they are in the editor, deployed or not.
import { isOurType } from '../common/messages';
import { parseId } from '../common/ids';
import type { EditorNode, HistoryEvent, Link, Tab, Values } from './red';
import { rowsIn, textOf } from './rows';

const tabOf = (node: EditorNode): Tab | undefined => RED.nodes.workspace(node.z ?? '');

export const isEnabled = (node: EditorNode): boolean => node.d !== true && tabOf(node)?.disabled !== true;

/** The enabled sensor nodes, in the order in which the runtime searches them for a probe's name. */
export const sensorNodes = (): EditorNode[] =>
  RED.nodes
    .filterNodes({ type: 'ds18b20-in' })
    .filter(isEnabled)
    .sort((a, b) => (a.id < b.id ? -1 : 1));

export const idsIn = (cell: unknown): readonly string[] => parseId(textOf(cell)) ?? [];

/** The rows of every sensor node. */
export const probeRows = (): Values[] => sensorNodes().flatMap(({ sensors }) => rowsIn(sensors, 'id'));

const SOURCE_TYPES = ['ds18b20-in', 'ds18b20-from-mqtt'];
/** The node types that pass on every message unchanged, so that a path through them is still direct. */
const PLAIN_TYPES = ['junction', 'link in', 'link out'];

/** The wires into each node, by its id. Link nodes are joined by a property, which counts as a wire here. */
function wiresByTarget(): Map<string, Link[]> {
  const wires = new Map<string, Link[]>();
  const add = (link: Link): void => void wires.set(link.target.id, [...(wires.get(link.target.id) ?? []), link]);
  RED.nodes.eachLink(add);
  for (const source of RED.nodes.filterNodes({ type: 'link out' })) {
    const targets = Array.isArray(source.links) ? source.links.flatMap((id) => RED.nodes.node(String(id)) ?? []) : [];
    for (const target of targets) add({ source, sourcePort: 0, target });
  }
  return wires;
}

const instancesOf = ({ z }: EditorNode): EditorNode[] =>
  RED.nodes.filterNodes({ type: `subflow:${z}` }).filter(isEnabled);

/** The nodes whose probes' readings lead to `target`, and whether some path from each has only plain nodes on it. */
export function sourcesOf(target: EditorNode): { node: EditorNode; isDirect: boolean }[] {
  const wires = wiresByTarget();
  const sourcesThrough = (passes: (type: string) => boolean): Set<EditorNode> => {
    const [visited, sources] = [new Set([target.id]), new Set<EditorNode>()];
    for (const id of visited) {
      for (const { source, sourcePort } of wires.get(id) ?? []) {
        if (!isEnabled(source)) continue;
        if (SOURCE_TYPES.includes(source.type) && sourcePort === 0) sources.add(source);
        // A subflow's input gets whatever is wired to any of its instances.
        else if (source.type === 'subflow') for (const instance of instancesOf(source)) visited.add(instance.id);
        else if (passes(source.type)) visited.add(source.id);
      }
    }
    return sources;
  };
  const direct = sourcesThrough((type) => PLAIN_TYPES.includes(type));
  return [...sourcesThrough((type) => !isOurType(type))].map((node) => ({ node, isDirect: direct.has(node) }));
}

/** How a person finds the node in the editor: its label, and its tab where there are several. */
export function placeOf(node: EditorNode): string {
  const [label, tab] = [RED.utils.getNodeLabel(node, node.type), tabOf(node)?.label];
  return tab && RED.workspaces.count() > 1 ? `${label} (${tab})` : label;
}

export const isLocked = (node: EditorNode): boolean => RED.workspaces.isLocked(node.z ?? '');

/** Changes a node whose dialog is not open, and returns the step that undoes it. */
export function editNode(node: EditorNode, changes: Values): HistoryEvent {
  const before = Object.fromEntries(Object.keys(changes).map((key) => [key, node[key]]));
  const step = { t: 'edit', node, changes: before, changed: node.changed, dirty: RED.nodes.dirty() };
  Object.assign(node, changes, { changed: true, dirty: true, resize: true });
  RED.editor.validateNode(node);
  RED.events.emit('nodes:change', node);
  return step;
}

/** Call while a dialog saves: one undo then takes back its own changes and those that `edit` makes. */
export function editWithDialog(edit: () => HistoryEvent[]): void {
  const before = RED.history.peek();
  // Node-RED 4.0 takes no undo steps from oneditsave, so ours are joined to the dialog's own once that is recorded.
  const join = (): void => {
    RED.events.off('editor:save', join);
    const [own, events] = [RED.history.peek(), edit()];
    if (events.length === 0) return;
    if (own && own !== before) Object.assign(own, { t: 'multi', events: [{ ...own }, ...events] });
    else RED.history.push({ t: 'multi', events, dirty: RED.nodes.dirty() });
    RED.nodes.dirty(true);
  };
  RED.events.on('editor:save', join);
}
