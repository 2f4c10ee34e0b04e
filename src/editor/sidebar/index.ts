// Adds the Thermopanel tab to the sidebar, and opens it when it is wanted.
import { isOurType } from '../../common/messages';
import type { EditorNode } from '../red';
import { sidebarContent } from './content';
import { t } from './parts';

const TAB = 'thermopanel';
const ACTION = 'thermopanel:show-thermopanel-tab';

/**
 * Calls `show` when a person clicks a red node of this package, whose few words of status can't say what to do.
 * Only once for each status, so that the node can be worked on with another tab open. Returns a function that stops it.
 */
function onRedNodeClicked(show: () => void): () => void {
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

/** Returns a function that removes it. */
export function addSidebar(): () => void {
  const removal = new AbortController();
  const content = sidebarContent(removal.signal);
  const name = t('sidebar.name');
  const show = (): void => RED.sidebar.show(TAB);

  RED.actions.add(ACTION, show);
  RED.sidebar.addTab({
    id: TAB,
    label: name,
    name,
    iconClass: 'fa fa-thermometer-half',
    content,
    pinned: true,
    enableOnEdit: true,
    action: ACTION,
  });
  // The editor chooses its own first tab while it loads the flows.
  const showSoon = (): void => void setTimeout(show);
  if (RED.settings.ds18b20InShowSidebar === true) RED.events.on('flows:loaded', showSoon);
  const stopWatchingClicks = onRedNodeClicked(() => {
    show();
    content.scrollTop = 0;
  });

  return () => {
    stopWatchingClicks();
    removal.abort();
    RED.events.off('flows:loaded', showSoon);
    RED.sidebar.removeTab(TAB);
    RED.actions.remove(ACTION);
  };
}
