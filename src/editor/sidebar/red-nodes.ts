import { isOurType } from '../../common/messages';
import type { EditorNode } from '../red';

/**
 * Calls `show` when a person clicks a red node of this package, whose few words of status can't say what to do.
 * Only once for each status, so that the node can be worked on with another tab open. Returns the way to stop.
 */
export function onRedNodeClicked(show: () => void): () => void {
  const shownFor = new Map<string, string | undefined>();
  const onSelection = ({ nodes = [] }: { nodes?: EditorNode[] }): void => {
    const [node] = nodes;
    if (!node || nodes.length > 1 || !isOurType(node.type)) return;
    const status = node.status?.fill === 'red' ? (node.status.text ?? '') : undefined;
    if (status !== undefined && shownFor.get(node.id) !== status) show();
    shownFor.set(node.id, status);
  };
  RED.events.on('view:selection-changed', onSelection);
  return () => RED.events.off('view:selection-changed', onSelection);
}
