// The ds18b20-history node in the editor: its look and its dialog.
import type { LiveHistory } from '../../../api/history';
import { isEnvReference } from '../../../common/fields';
import { registerNode } from '../../../editor/dialog';
import { byId, element } from '../../../editor/dom';
import { get } from '../../../editor/requests';
import { parsedOrDefault } from '../../../editor/rows';
import { FORMATS, historyFields } from '../../../history/settings';

const NAMES = 'thermopanel-history-names';

async function suggestNames(list: HTMLElement): Promise<void> {
  // Without suggestions the names can still be typed.
  const probes = await get<LiveHistory[]>('live/history').catch(() => []);
  list.replaceChildren(...[...new Set(probes.map(({ name }) => name))].map((value) => element('option', { value })));
}

registerNode(
  'ds18b20-history',
  { color: '#b9b4e4', icon: 'thermopanel-history.svg' },
  {
    fields: historyFields,
    spellings: { sensors: (raw) => (Array.isArray(raw) ? JSON.stringify(raw) : raw) },
    rows: (row) => [
      row.text('sensors', 'thermometer-half', { after: [element('datalist', { id: NAMES })] }),
      row.short('span', 'clock-o'),
      row.select('format', 'sign-out', FORMATS),
      row.select('decimalMark', 'table', ['point', 'comma']),
    ],
    prepare(form) {
      form.input('sensors')?.setAttribute('list', NAMES);
      void suggestNames(byId(NAMES));
      form.onChange(() => {
        const format = parsedOrDefault(historyFields.format, form.values().format);
        form.row('span').hidden = format === 'overview';
        form.row('decimalMark').hidden =
          (format === 'chart' || format === 'overview') && !isEnvReference(form.values().format);
      });
    },
  },
);
