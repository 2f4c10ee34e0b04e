// What Done in the sensor dialog does beyond its own node.
import { messageOf } from '../../../common/problem';
import { editNode, editWithDialog, isLocked, placeOf } from '../../../editor/flows';
import { notify, type EditorNode, type Translate } from '../../../editor/red';
import { forgetProbe } from '../../../editor/requests';
import { rowsIn } from '../../../editor/rows';
import { replacedInLimits, replacedInSensors, type Replacement } from './replaced-rows';

const LISTS = [
  { type: 'ds18b20-in', list: 'sensors', key: 'id', replace: replacedInSensors },
  { type: 'ds18b20-alert', list: 'limits', key: 'sensor', replace: replacedInLimits },
];

export function replaceElsewhere(own: EditorNode, replacements: readonly Replacement[], t: Translate): void {
  if (replacements.length === 0) return;
  editWithDialog(() =>
    LISTS.flatMap(({ type, list, key, replace }) =>
      RED.nodes.filterNodes({ type }).flatMap((node) => {
        const before = rowsIn(node[list], key);
        const after = replacements.reduce(replace, before);
        if (node.id === own.id || after === before) return [];
        if (!isLocked(node)) return editNode(node, { [list]: after });
        notify(t('replace.locked', { node: placeOf(node) }), 'error');
        return [];
      }),
    ),
  );
}

export function forgetAll(ids: readonly string[]): void {
  for (const id of ids) forgetProbe(id, false).catch((error) => notify(messageOf(error), 'error'));
}
