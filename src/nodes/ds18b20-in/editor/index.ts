// The ds18b20-in node in the editor: its look, its dialog, and the sidebar that comes with it.
import { registerNode } from '../../../editor/dialog';
import { labelsOf, notify, notifyError, type EditorNode } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { rowsIn, textOf } from '../../../editor/rows';
import { addSidebar } from '../../../editor/sidebar';
import { sensorFields } from '../../../onewire/settings';
import { SensorList, sensorListFrame } from './sensor-list';

const t = labelsOf('ds18b20-in');
let removeSidebar: (() => void) | undefined;

function label(this: EditorNode): string {
  const names = rowsIn(this.sensors, 'id').flatMap(({ name }) => textOf(name).trim() || []);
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
          notifyError,
        );
      },
    },
    onpaletteadd: () => void (removeSidebar ??= addSidebar()),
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
      sensorListFrame(row, t),
      row.more(
        row.checkbox('sharedNames'),
        row.short('decimals', 'calculator'),
        row.select('resolution', 'sliders', ['', '9', '10', '11', '12']),
        row.select('emit', 'envelope-o', ['each', 'sweep']),
        row.select('source', 'plug', ['hardware', 'simulated']),
      ),
    ],
    prepare: (form) => void new SensorList(form),
  },
);
