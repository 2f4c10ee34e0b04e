import type { LiveRemoteNode } from '../../../api/sensors';
import { dialogFor } from '../../../editor/dialog';
import { CATEGORY, italicWhenNamed, labelsOf } from '../../../editor/red';
import { get, poll } from '../../../editor/requests';
import { checkOnlyListed } from '../../../editor/rows';
import { parseReceiverSettings, receiverFields } from '../../../mqtt/receiving/settings';
import { RemoteList } from './remote-list';

const t = labelsOf('ds18b20-from-mqtt');
const POLL_MS = 2000;

RED.nodes.registerType('ds18b20-from-mqtt', {
  category: CATEGORY,
  color: '#c9a8d4',
  icon: 'thermopanel-from-mqtt.svg',
  inputs: 1,
  outputs: 2,
  label() {
    return this.name || t('node.label');
  },
  labelStyle: italicWhenNamed,
  inputLabels: () => t('node.input'),
  outputLabels: (index) => t(index === 0 ? 'node.readings' : 'node.health'),
  ...dialogFor({
    fields: receiverFields,
    prefix: 'node-input',
    checks: { onlyListed: checkOnlyListed('sensors', receiverFields.onlyListed, parseReceiverSettings) },
    prepare(form, node) {
      const list = new RemoteList(node.id, node.sensors, t, () => form.changed());
      form.addWidget('sensors', list);
      poll(list.root, POLL_MS, form.signal, async () => {
        // The editor says so itself when it has lost the server.
        const nodes = await get<LiveRemoteNode[]>('live/remote-sensors').catch(() => []);
        if (!form.signal.aborted) list.showLive(nodes.find(({ nodeId }) => nodeId === node.id)?.sensors ?? []);
      });
    },
  }),
});
