// The thermostat dialog's rows for what is sent for on and for off, with the usual choices.
import { byId, element, setText } from '../../../editor/dom';
import type { Form } from '../../../editor/form';
import type { FormRows } from '../../../editor/form-rows';
import { labelsOf, type Values } from '../../../editor/red';
import { parsedOrDefault } from '../../../editor/rows';
import { parsePayloads, payloadFields, swappedWordsWarning } from '../../../thermostat/payloads';

const CHOICE = 'thermopanel-thermostat-device';
const SWAPPED = 'thermopanel-thermostat-swapped';
const t = labelsOf('ds18b20-thermostat');

/** What each takes for on and for off. A choice is no setting: it only fills in those two. */
const DEVICES: Record<string, readonly [string, string]> = {
  relay: ['true', 'false'],
  plug: ['on', 'off'],
  zigbee: ['{"state":"ON"}', '{"state":"OFF"}'],
  digits: ['1', '0'],
};

/** The check of "offPayload". Where the other setting is an environment variable, the pair can't be judged here. */
export function checkPayloads(values: Values): void {
  if ('onPayload' in values) parsePayloads({ ...values, invert: false });
  else payloadFields.offPayload.parse(values.offPayload);
}

export function payloadRows(row: FormRows): HTMLElement[] {
  const options = [...Object.keys(DEVICES), 'other'].map((value) => element('option', { value }, t(`device.${value}`)));
  return [
    row.labelled('device', 'plug', element('select', { id: CHOICE }, ...options)),
    row.text('onPayload', 'toggle-on'),
    row.text('offPayload', 'toggle-off'),
    row.checkbox('invert'),
    row.indented(element('div', { id: SWAPPED, class: 'thermopanel-question', role: 'status' })),
  ];
}

function areWordsSwapped(values: Values): boolean {
  try {
    return swappedWordsWarning(values) !== undefined;
  } catch {
    // The input says what is wrong with it.
    return false;
  }
}

export function preparePayloads(form: Form): void {
  const choice = byId<HTMLSelectElement>(CHOICE);
  choice.addEventListener('change', () => {
    const [on, off] = DEVICES[choice.value] ?? [];
    if (on === undefined || off === undefined) return form.input('onPayload')?.focus();
    form.set('onPayload', on);
    form.set('offPayload', off);
  });
  form.onChange(() => {
    const values = form.values();
    const typed = (['onPayload', 'offPayload'] as const).map((key) => parsedOrDefault(payloadFields[key], values[key]));
    const isTyped = (pair: readonly string[]): boolean => pair.every((each, index) => each === String(typed[index]));
    choice.value = Object.entries(DEVICES).find(([, pair]) => isTyped(pair))?.[0] ?? 'other';
    setText(byId(SWAPPED), areWordsSwapped(values) ? t('swapped', { payload: String(typed[0]) }) : '');
  });
}
