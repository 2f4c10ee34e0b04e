import type { LiveHistory } from '../../../api/history';
import { dialogFor } from '../../../editor/dialog';
import { byId, element } from '../../../editor/dom';
import { CATEGORY, italicWhenNamed, labelsOf, type EditorNode } from '../../../editor/red';
import { get } from '../../../editor/requests';
import { historyFields } from '../../../history/settings';

const t = labelsOf('ds18b20-history');

async function suggestNames(list: HTMLElement): Promise<void> {
  // Without suggestions the names can still be typed.
  const probes = await get<LiveHistory[]>('live/history').catch(() => []);
  list.replaceChildren(...[...new Set(probes.map(({ name }) => name))].map((value) => element('option', { value })));
}

RED.nodes.registerType('ds18b20-history', {
  category: CATEGORY,
  color: '#b9b4e4',
  icon: 'thermopanel-history.svg',
  inputs: 1,
  outputs: 1,
  label(this: EditorNode): string {
    return this.name || t('node.label');
  },
  labelStyle: italicWhenNamed,
  inputLabels: () => t('node.input'),
  outputLabels: () => t('node.output'),
  ...dialogFor({
    fields: historyFields,
    prefix: 'node-input',
    spellings: { sensors: (raw) => (Array.isArray(raw) ? JSON.stringify(raw) : raw) },
    prepare(form) {
      void suggestNames(byId('thermopanel-history-names'));
      form.onChange(() => (byId('thermopanel-history-span').hidden = form.values().format === 'overview'));
    },
  }),
});
