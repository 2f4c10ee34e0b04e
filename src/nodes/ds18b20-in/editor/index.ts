// The ds18b20-in node in the editor: its look and its dialog.
import { isRecord, messageOf } from '../../../common/problem';
import { registerNode } from '../../../editor/dialog';
import { element } from '../../../editor/dom';
import { labelsOf, notify, type EditorNode } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { addSidebar } from '../../../editor/sidebar';
import { sensorFields } from '../../../onewire/settings';
import { watchSensors } from './discovery';
import { forgetAll, replaceElsewhere } from './on-done';
import { SensorList } from './sensor-list';

const t = labelsOf('ds18b20-in');
let removeSidebar: (() => void) | undefined;

function label(this: EditorNode): string {
  const rows: unknown[] = Array.isArray(this.sensors) ? this.sensors : [];
  const names = rows.flatMap((row) => (isRecord(row) && typeof row.name === 'string' && row.name.trim()) || []);
  const listed = names.length > 2 ? `${names[0]} +${names.length - 1}` : names.join(', ');
  return this.name || listed || t('node.label');
}

registerNode(
  'ds18b20-in',
  {
    color: '#7fb8d9',
    icon: 'thermopanel-probe.svg',
    outputs: 2,
    label,
    outputLabels: (index) => t(index === 0 ? 'node.readings' : 'node.health'),
    button: {
      enabled() {
        return !this.changed;
      },
      onclick() {
        post(`sensor-nodes/${encodeURIComponent(this.id)}/read`).then(
          () => notify(t('node.reading-now'), 'success'),
          (error) => notify(messageOf(error), 'error'),
        );
      },
    },
    onpaletteadd: () => void (removeSidebar ??= addSidebar(t)),
    onpaletteremove() {
      removeSidebar?.();
      removeSidebar = undefined;
    },
  },
  {
    fields: sensorFields,
    lists: { sensors: 'id' },
    forNewNodes: { sharedNames: true },
    rows: (row) => [
      row.short('interval', 'repeat'),
      row.select('unit', 'thermometer-half', ['C', 'F', 'K']),
      row.list('sensors', {
        id: 'thermopanel-sensors',
        columns: ['sensor', 'now', 'offset'],
        foot: [row.check('onlyListed')],
        after: [
          element(
            'div',
            { id: 'thermopanel-sensors-permission', class: 'thermopanel-note', hidden: '' },
            t('list.permission'),
            element('code', { id: 'thermopanel-sensors-command' }),
          ),
        ],
      }),
      row.more(
        row.checkbox('sharedNames'),
        row.short('decimals', 'calculator'),
        row.select('resolution', 'sliders', ['', '9', '10', '11', '12']),
        row.select('emit', 'envelope-o', ['each', 'sweep']),
        row.select('source', 'plug', ['hardware', 'simulated']),
      ),
    ],
    prepare(form, node) {
      const list = new SensorList(node, t, () => form.changed());
      form.addWidget('sensors', list);
      watchSensors(form, list, t);
      form.onSave(() => {
        replaceElsewhere(node, list.replacements(), t);
        forgetAll(list.givenUp());
      });
    },
  },
);
