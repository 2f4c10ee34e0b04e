// The texts in nodes/locales, and the runtime's errors reworded with them.
import { isRecord, type SettingComplaint } from '../common/problem';
import { labelsOf, sharedText } from './red';

/** Undefined where the node type's locale has no such text. */
export function textIfAny(type: string, key: string): string | undefined {
  const text = labelsOf(type)(key);
  return text.endsWith(key) ? undefined : text;
}

/**
 * The runtime names a setting by its property, but people know only its label. In the locale of a node type,
 * a setting is `label.<property>`, and a cell of a row is `list.<property>`.
 */
export function labelledComplaint({ key, row, cell, complaint, value }: SettingComplaint, ...types: string[]): string {
  const labelOf = (property: string, isInRow: boolean): string => {
    const keys = [...(isInRow ? [`list.${property}`] : []), `label.${property}`];
    return types.flatMap((type) => keys.map((each) => textIfAny(type, each))).find(Boolean) ?? property;
  };
  const withLabels = (text: string): string =>
    text.replace(/"(\w+)"/g, (_, property: string) => `"${labelOf(property, row !== undefined)}"`);
  const subject = sharedText(cell ? 'in-cell' : row ? 'in-row' : 'setting', {
    setting: labelOf(key, false),
    row: row ?? '',
    cell: cell ? labelOf(cell, true) : '',
  });
  return `${subject} ${value ? complaint.split(value).map(withLabels).join(value) : withLabels(complaint)}`;
}

/** The message of an error, whether it was thrown here or sent by the runtime, with labels for its settings. */
export function labelled(error: unknown, ...types: string[]): string {
  const { message = error, settings = [] } = isRecord(error) ? error : {};
  return (settings as SettingComplaint[]).reduce(
    (text, each) => text.replace(each.text, () => labelledComplaint(each, ...types)),
    String(message),
  );
}
