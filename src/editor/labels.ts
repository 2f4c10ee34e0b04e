// The runtime names a setting by its property, as a flow's file does. In the editor people know only its label.
import { withLabels } from '../common/fields';
import { labelsOf } from './red';

function textIfAny(type: string, key: string): string | undefined {
  const text = labelsOf(type)(key);
  return text.endsWith(key) ? undefined : text;
}

/** In the locale of a node type, a setting is `label.<property>`, and a cell of a row `list.<property>`. */
export function labelled(message: string, ...types: string[]): string {
  return withLabels(message, (key, isInRow) => {
    const keys = [...(isInRow ? [`list.${key}`] : []), `label.${key}`];
    return types.flatMap((type) => keys.map((each) => textIfAny(type, each))).find(Boolean);
  });
}
