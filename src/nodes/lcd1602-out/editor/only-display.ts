// A new or imported node takes the display that is already configured, where there is just one.
import { isBlank, isEnvReference } from '../../../common/fields';
import { isEnabled, isLocked } from '../../../editor/flows';
import type { EditorNode, HistoryEvent } from '../../../editor/red';

function takeOnlyDisplay(node: EditorNode): void {
  const { display } = node;
  if (!isBlank(display) && (isEnvReference(display) || RED.nodes.node(String(display)))) return;
  const usable: EditorNode[] = [];
  RED.nodes.eachConfig((each) => {
    // A configuration node that belongs to a tab can be used only on that tab.
    if (each.type === 'lcd1602-display' && isEnabled(each) && (!each.z || each.z === node.z)) usable.push(each);
  });
  if (usable.length === 1) node.display = usable[0]?.id;
}

/** Node-RED calls this for a node from the palette before it is added, but only for some imported ones. */
export function onNewNode(this: EditorNode): void {
  if (!RED.nodes.node(this.id)) takeOnlyDisplay(this);
}

const adds = (step: HistoryEvent | undefined, id: string): boolean =>
  step?.t === 'add' ? !!step.nodes?.includes(id) : !!step?.events?.some((each) => adds(each, id));

/** Loading the flows and undoing also add nodes, which must stay as they are. Only an import records a new undo step. */
export function onAnyNodeAdded(node: EditorNode): void {
  if (node.type !== 'lcd1602-out') return;
  const depth = RED.history.depth();
  queueMicrotask(() => {
    if (RED.history.depth() <= depth || !adds(RED.history.peek(), node.id) || isLocked(node)) return;
    takeOnlyDisplay(node);
    RED.nodes.updateConfigNodeUsers(node);
    Object.assign(node, { dirty: true, resize: true });
    RED.editor.validateNode(node);
    RED.events.emit('nodes:change', node);
    RED.view.redraw();
  });
}
