// The sidebar's tab, and the ways to it.
import type { Translate } from '../red';
import { sidebarContent } from './content';
import { onRedNodeClicked } from './red-nodes';

const TAB = 'thermopanel';
const ACTION = 'thermopanel:show-thermopanel-tab';

/** Returns the way to remove it. */
export function addSidebar(t: Translate): () => void {
  const removal = new AbortController();
  const content = sidebarContent(t, removal.signal);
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
  const stopLeading = onRedNodeClicked(() => {
    show();
    content.scrollTop = 0;
  });

  return () => {
    stopLeading();
    removal.abort();
    RED.events.off('flows:loaded', showSoon);
    RED.sidebar.removeTab(TAB);
    RED.actions.remove(ACTION);
  };
}
