import { isRecord, messageOf } from '../../../common/problem';
import { dialogFor } from '../../../editor/dialog';
import { CATEGORY, italicWhenNamed, labelsOf, notify, type EditorNode } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { checkableRows, checkOnlyListed } from '../../../editor/rows';
import { addSidebar } from '../../../editor/sidebar';
import { parseSensorSettings, sensorFields } from '../../../onewire/settings';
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

RED.nodes.registerType('ds18b20-in', {
  category: CATEGORY,
  color: '#7fb8d9',
  icon: 'thermopanel-probe.svg',
  inputs: 1,
  outputs: 2,
  label,
  labelStyle: italicWhenNamed,
  inputLabels: () => t('node.input'),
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
  ...dialogFor({
    fields: sensorFields,
    prefix: 'node-input',
    forNewNodes: { sharedNames: true },
    checks: {
      sensors: ({ sensors }) => sensorFields.sensors.parse(checkableRows(sensors, 'id')),
      onlyListed: checkOnlyListed('sensors', sensorFields.onlyListed, parseSensorSettings),
    },
    prepare(form, node) {
      const list = new SensorList(node, t, () => form.changed());
      form.addWidget('sensors', list);
      watchSensors(form, list, t);
      form.onSave(() => {
        replaceElsewhere(node, list.replacements(), t);
        forgetAll(list.givenUp());
      });
    },
  }),
  onpaletteadd: () => void (removeSidebar ??= addSidebar(t)),
  onpaletteremove() {
    removeSidebar?.();
    removeSidebar = undefined;
  },
});
