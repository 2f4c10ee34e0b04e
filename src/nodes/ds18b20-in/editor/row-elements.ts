import { element, iconButton, textButton } from '../../../editor/dom';
import type { Translate, Values } from '../../../editor/red';
import { textOf } from '../../../editor/rows';

type Action = 'up' | 'down' | 'add' | 'remove' | 'calibrate' | 'replace' | 'forget';

export interface RowElements extends Record<Action | 'root' | 'reading' | 'details' | 'note', HTMLElement> {
  readonly inputs: Record<'id' | 'name' | 'offset', HTMLInputElement>;
}

/** The markup of a sensor's row. */
export function rowElements(stored: Values, t: Translate, on: Record<Action | 'typed', () => void>): RowElements {
  const input = (key: string): HTMLInputElement => {
    const made = element('input', {
      type: 'text',
      class: `thermopanel-row-${key}`,
      'aria-label': t(`list.${key}`),
      spellcheck: 'false',
      placeholder: t(`list.${key}-placeholder`),
      value: textOf(stored[key]),
    });
    made.addEventListener('input', on.typed);
    return made;
  };
  const inputs = { id: input('id'), name: input('name'), offset: input('offset') };
  const buttons = {
    up: iconButton('arrow-up', t('list.up'), on.up),
    down: iconButton('arrow-down', t('list.down'), on.down),
    add: iconButton('plus', t('list.add-found'), on.add),
    remove: iconButton('times', t('list.remove'), on.remove),
  };
  const links = {
    calibrate: textButton(t('calibration.button'), on.calibrate),
    replace: textButton(t('replace.button'), on.replace),
    forget: textButton(t('list.forget'), on.forget),
  };
  const reading = element('span', { class: 'thermopanel-row-reading' });
  const details = element('span', { class: 'thermopanel-row-details' });
  const note = element('div', { class: 'thermopanel-note' });
  const root = element(
    'div',
    { class: 'thermopanel-row', role: 'group' },
    inputs.name,
    reading,
    inputs.offset,
    element('span', { class: 'thermopanel-row-buttons' }, ...Object.values(buttons)),
    element('div', { class: 'thermopanel-row-more' }, inputs.id, details, ...Object.values(links)),
    note,
  );
  return { root, inputs, ...buttons, ...links, reading, details, note };
}
