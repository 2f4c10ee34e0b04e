import type { Field } from '../../../common/fields';
import { messageOf } from '../../../common/problem';
import { byId, setText } from '../../../editor/dom';
import type { Form } from '../../../editor/form';
import type { Translate } from '../../../editor/red';
import { get, poll } from '../../../editor/requests';
import { sensorFields } from '../../../onewire/settings';
import type { FoundSensors } from '../../../api/sensors';
import type { SensorList } from './sensor-list';

const LOOK_MS = 500;

function parsedOrDefault<T>(field: Field<T>, raw: unknown): T {
  try {
    return field.parse(raw);
  } catch {
    return field.parse(undefined);
  }
}

/** Keeps the list's live values and the notes under it up to date while the dialog is open. */
export function watchSensors(form: Form, list: SensorList, t: Translate): void {
  const note = byId('thermopanel-sensors-note');
  const permission = byId('thermopanel-sensors-permission');
  const command = byId('thermopanel-sensors-command');
  setText(note, t('list.looking'));

  poll(list.root, LOOK_MS, form.signal, async () => {
    const values = form.values();
    const unit = parsedOrDefault(sensorFields.unit, values.unit);
    try {
      const query = { source: parsedOrDefault(sensorFields.source, values.source), ids: list.listedIds().join(',') };
      const found = await get<FoundSensors>('sensors', query);
      list.showFound(found.sensors, unit);
      setText(note, found.problem ?? t(found.simulated ? 'list.simulated' : 'list.tip'));
      note.className = found.problem ? 'thermopanel-error' : 'thermopanel-note';
      permission.hidden = found.permissionCommand === null;
      setText(command, found.permissionCommand ?? '');
    } catch (error) {
      list.showFound(undefined, unit);
      setText(note, messageOf(error));
      note.className = 'thermopanel-error';
    }
  });
}
