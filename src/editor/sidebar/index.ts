// The sidebar's tab. It asks the runtime for what it already knows, and only while it can be seen.
import { sleep, systemClock } from '../../common/clock';
import { messageOf } from '../../common/problem';
import type { LiveDisplay } from '../../api/displays';
import type { LiveSensorNode } from '../../api/sensors';
import { element, keyedList, setText } from '../dom';
import type { Translate } from '../red';
import { get, poll } from '../requests';
import { displayView } from './display-view';
import { sensorNodeView } from './sensor-view';

const TAB = 'thermopanel';
const ACTION = 'thermopanel:show-thermopanel-tab';
// Faster than a step of scrolling.
const DISPLAYS_MS = 250;
const SENSORS_MS = 750;
const AFTER_ERROR_MS = 2000;

function section<Item>(
  name: 'displays' | 'sensors',
  everyMs: number,
  t: Translate,
  signal: AbortSignal,
  listIn: (list: HTMLElement) => (items: Item[]) => void,
): HTMLElement {
  const [list, note] = [element('div'), element('p', { class: 'thermopanel-note' })];
  const root = element('section', {}, element('h3', {}, t(`sidebar.${name}`)), note, list);
  const show = listIn(list);
  poll(root, everyMs, signal, async () => {
    try {
      const items = await get<Item[]>(`live/${name}`);
      show(items);
      setText(note, items.length > 0 ? '' : t(`sidebar.no-${name}`));
    } catch (error) {
      // Values that can't be refreshed must not pass for live ones.
      show([]);
      setText(note, messageOf(error));
      await sleep(systemClock, AFTER_ERROR_MS);
    }
  });
  return root;
}

/** Returns the way to remove it. */
export function addSidebar(t: Translate): () => void {
  const removal = new AbortController();
  const displays = section<LiveDisplay>('displays', DISPLAYS_MS, t, removal.signal, (list) =>
    keyedList(
      list,
      ({ simulated, bus, address }) => `${simulated} ${bus} ${address}`,
      () => displayView(t),
    ),
  );
  const sensors = section<LiveSensorNode>('sensors', SENSORS_MS, t, removal.signal, (list) =>
    keyedList(
      list,
      ({ nodeId }) => nodeId,
      () => sensorNodeView(t),
    ),
  );
  const content = element('div', { class: 'thermopanel-sidebar' }, displays, sensors);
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

  return () => {
    removal.abort();
    RED.events.off('flows:loaded', showSoon);
    RED.sidebar.removeTab(TAB);
    RED.actions.remove(ACTION);
  };
}
