// The runtime names a setting by its property, as a flow's file does. In the editor people know only its label.
import { withLabels } from '../common/fields';
import { labelsOf } from './red';

/** The first of these texts that the node type's locale has. */
function textAmong(type: string, keys: string[]): string | undefined {
  const t = labelsOf(type);
  return keys.map((key) => (t(key).endsWith(key) ? undefined : t(key))).find(Boolean);
}

/** A setting is called `label.<property>`, and a cell of a row `list.<property>` where there is one. */
export function labelled(message: string, type: string): string {
  return withLabels(message, (key, isInRow) => textAmong(type, [...(isInRow ? [`list.${key}`] : []), `label.${key}`]));
}
