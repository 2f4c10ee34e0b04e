// The running alert nodes behind the node in the dialog. A node in a subflow runs once for each instance.
import type { LiveAlertNode } from '../../../api/alerts';
import type { EditorNode } from '../../../editor/red';
import { liveList, post } from '../../../editor/requests';

/** In a subflow, a node runs under the ids of its instances and its own, joined by hyphens. */
export async function runningAs({ id }: EditorNode): Promise<LiveAlertNode[]> {
  const all = await liveList<LiveAlertNode>('alerts');
  return all.filter(({ nodeId }) => nodeId === id || nodeId.endsWith(`-${id}`));
}

/** Posts to each of them. Where there is none, the runtime's own error says that the node is not running. */
export async function postToEach<Answer>(
  node: EditorNode,
  action: string,
): Promise<{ running: LiveAlertNode | undefined; answer: Answer }[]> {
  const all = await runningAs(node);
  return Promise.all(
    (all.length > 0 ? all : [undefined]).map(async (running) => ({
      running,
      answer: await post<Answer>(`alert-nodes/${encodeURIComponent(running?.nodeId ?? node.id)}/${action}`),
    })),
  );
}
