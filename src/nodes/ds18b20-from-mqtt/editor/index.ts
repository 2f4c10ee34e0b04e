// The ds18b20-from-mqtt node in the editor: its look and its dialog.
import type { LiveReceiver } from '../../../api/mqtt';
import { registerNode } from '../../../editor/dialog';
import { element } from '../../../editor/dom';
import { labelsOf } from '../../../editor/red';
import { get, poll } from '../../../editor/requests';
import { receiverFields } from '../../../mqtt/receiving/settings';
import { AlsoHeardList, alsoHeardFrame } from './also-heard';
import { RemoteList } from './remote-list';

const t = labelsOf('ds18b20-from-mqtt');
const POLL_MS = 2000;
const UNITS = ['C', 'F', 'K'];

function searchBox(): HTMLElement {
  const label = t('list.search');
  return element('input', { type: 'text', id: 'thermopanel-remotes-search', placeholder: label, 'aria-label': label });
}

registerNode(
  'ds18b20-from-mqtt',
  {
    color: '#c9a8d4',
    icon: 'thermopanel-from-mqtt.svg',
    outputs: 2,
    outputLabels: (index) => t(index === 0 ? 'node.readings' : 'node.health'),
  },
  {
    fields: receiverFields,
    lists: { sensors: 'id' },
    rows: (row) => [
      row.list('sensors', { id: 'thermopanel-remotes', columns: ['name', 'now', 'interval'], foot: [searchBox()] }),
      alsoHeardFrame(),
      row.select('unit', 'thermometer-half', UNITS, { short: true }),
      row.short('interval', 'clock-o'),
      row.more(
        row.text('property', 'ellipsis-h'),
        row.select('deviceUnit', 'question', UNITS, { short: true }),
        row.checkbox('onlyListed'),
        row.checkbox('ownAsLocal'),
      ),
    ],
    prepare(form, node) {
      const list = new RemoteList(form);
      const alsoHeard = new AlsoHeardList(list);
      poll(list.root, POLL_MS, form.signal, async () => {
        // A failed request shows no error here, as the editor itself reports a lost connection.
        const nodes = await get<LiveReceiver[]>('live/remote-sensors').catch(() => []);
        if (form.signal.aborted) return;
        const live = nodes.find(({ nodeId }) => nodeId === node.id);
        list.showLive(live?.sensors ?? []);
        alsoHeard.show(live?.alsoHeard ?? []);
      });
    },
  },
);
