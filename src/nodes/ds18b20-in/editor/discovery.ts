import { messageOf } from '../../../common/problem';
import { byId, setText } from '../../../editor/dom';
import type { Form } from '../../../editor/form';
import type { Translate } from '../../../editor/red';
import { get, poll } from '../../../editor/requests';
import { parsedOrDefault } from '../../../editor/rows';
import { sensorFields } from '../../../onewire/settings';
import type { FoundSensors } from '../../../api/sensors';
import type { SensorList } from './sensor-list';

const LOOK_MS = 500;

/** Keeps the list's live values and the notes under it up to date while the dialog is open. */
export function watchSensors(form: Form, list: SensorList, t: Translate): void {
  const note = byId('thermopanel-sensors-note');
  const permission = byId('thermopanel-sensors-permission');
  const command = byId('thermopanel-sensors-command');
  setText(note, t('list.looking'));

  form.onChange(() => {
    const { unit, sharedNames } = form.values();
    list.show({
      unit: parsedOrDefault(sensorFields.unit, unit),
      sharesNames: parsedOrDefault(sensorFields.sharedNames, sharedNames),
    });
  });
  poll(list.root, LOOK_MS, form.signal, async () => {
    const values = form.values();
    try {
      const query = { source: parsedOrDefault(sensorFields.source, values.source), ids: list.listedIds().join(',') };
      const found = await get<FoundSensors>('sensors', query);
      list.show({ found });
      setText(note, found.problem ?? t(found.simulated ? 'list.simulated' : 'list.tip'));
      note.className = found.problem ? 'thermopanel-error' : 'thermopanel-note';
      permission.hidden = found.permissionCommand === null;
      setText(command, found.permissionCommand ?? '');
    } catch (error) {
      list.show({ found: undefined });
      setText(note, messageOf(error));
      note.className = 'thermopanel-error';
    }
  });
}
