// The texts in nodes/locales, and the runtime's errors reworded with them.
import { withLabels } from '../common/fields';
import { labelsOf } from './red';

/** Undefined where the node type's locale has no such text. */
export function textIfAny(type: string, key: string): string | undefined {
  const text = labelsOf(type)(key);
  return text.endsWith(key) ? undefined : text;
}

/**
 * The runtime names a setting by its property, but people know only its label. In the locale of a node type,
 * a setting is `label.<property>`, and a cell of a row is `list.<property>`.
 */
export function labelled(message: string, ...types: string[]): string {
  return withLabels(message, (key, isInRow) => {
    const keys = [...(isInRow ? [`list.${key}`] : []), `label.${key}`];
    return types.flatMap((type) => keys.map((each) => textIfAny(type, each))).find(Boolean);
  });
}
