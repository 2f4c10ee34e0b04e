// The nodes as they are in the editor, deployed or not.
import { parseId } from '../onewire/ids';
import type { EditorNode, HistoryEvent, Tab, Values } from './red';
import { rowsIn, textOf } from './rows';

const tabOf = (node: EditorNode): Tab | undefined => RED.nodes.workspace(node.z ?? '');

export const isEnabled = (node: EditorNode): boolean => node.d !== true && tabOf(node)?.disabled !== true;

/** In the order in which the runtime consults them. */
export const sensorNodes = (): EditorNode[] =>
  RED.nodes
    .filterNodes({ type: 'ds18b20-in' })
    .filter(isEnabled)
    .sort((a, b) => (a.id < b.id ? -1 : 1));

export const idsIn = (cell: unknown): readonly string[] => parseId(textOf(cell)) ?? [];

/** The rows of every sensor node, or of every other. */
export const probeRows = (except?: EditorNode): Values[] =>
  sensorNodes().flatMap((node) => (node.id === except?.id ? [] : rowsIn(node.sensors, 'id')));

/** As a person would point at it: its label, and its tab where there are several. */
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
  // Node-RED 4.0 takes no steps from oneditsave, so they join the dialog's own once that is recorded.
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
