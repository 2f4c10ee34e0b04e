// The ds18b20-history node in the editor: its look and its dialog.
import type { LiveHistory } from '../../../api/history';
import { isEnvReference } from '../../../common/fields';
import { registerNode } from '../../../editor/dialog';
import { byId, element, setText } from '../../../editor/dom';
import type { Form } from '../../../editor/form';
import { loadNames, oldNameNote } from '../../../editor/old-names';
import { get } from '../../../editor/requests';
import { parsedOrDefault } from '../../../editor/rows';
import { FORMATS, historyFields } from '../../../history/settings';

const NAMES = 'thermopanel-history-names';
const OLD_NAMES = 'thermopanel-history-old-names';

/** Suggests the probes' names, and says whom each old name in the box means. */
async function helpWithNames(form: Form): Promise<void> {
  // Without suggestions the names can still be typed.
  const [probes, names] = await Promise.all([get<LiveHistory[]>('live/history').catch(() => []), loadNames()]);
  if (form.signal.aborted) return;
  byId(NAMES).replaceChildren(
    ...[...new Set(probes.map(({ name }) => name))].map((value) => element('option', { value })),
  );
  const showOldNames = (): void => {
    const given = parsedOrDefault(historyFields.sensors, form.values().sensors) ?? [];
    const notes = [...new Set(given.flatMap((text) => [text, ...text.split(',')]))].map((text) =>
      oldNameNote(text, probes, names),
    );
    setText(byId(OLD_NAMES), notes.filter(Boolean).join(' '));
  };
  form.onChange(showOldNames);
  showOldNames();
}

registerNode(
  'ds18b20-history',
  { color: '#b9b4e4', icon: 'thermopanel-history.svg' },
  {
    fields: historyFields,
    spellings: { sensors: (raw) => (Array.isArray(raw) ? JSON.stringify(raw) : raw) },
    rows: (row) => [
      row.text('sensors', 'thermometer-half', { after: [element('datalist', { id: NAMES }), row.note(OLD_NAMES)] }),
      row.short('span', 'clock-o'),
      row.select('format', 'sign-out', FORMATS),
      row.select('decimalMark', 'table', ['point', 'comma']),
    ],
    prepare(form) {
      form.input('sensors')?.setAttribute('list', NAMES);
      void helpWithNames(form);
      form.onChange(() => {
        const format = parsedOrDefault(historyFields.format, form.values().format);
        form.row('span').hidden = format === 'overview';
        form.row('decimalMark').hidden =
          (format === 'chart' || format === 'overview') && !isEnvReference(form.values().format);
      });
    },
  },
);
