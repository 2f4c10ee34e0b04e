import { isBlank } from '../../../common/fields';
import { toNumber } from '../../../common/numbers';
import { byId, element } from '../../../editor/dom';
import type { Form, Widget } from '../../../editor/form';
import type { Translate } from '../../../editor/red';
import type { ChipName } from '../../../lcd/hardware';
import { pinMap, WIRINGS, type Pins } from '../../../lcd/wiring';
import { settingsFrom } from './modules';

const LINES = ['rs', 'rw', 'e', 'd4', 'd5', 'd6', 'd7', 'backlight'];

const pinOf = (text: string): number | string => toNumber(text) ?? text;

/** A colour backlight has three. */
function pinsOf(text: string): unknown {
  const parts = text.trim().split(/[\s,]+/);
  return parts.length > 1 ? parts.map(pinOf) : pinOf(text);
}

/** The expander's pin for each line of the display. It shows only for the custom wiring. */
export function pinsWidget(form: Form, t: Translate): Widget {
  const root = byId('thermopanel-pins');
  const stored = form.node.pins;
  const inputs = LINES.map(() => element('input', { type: 'text' }));
  const activeLow = element('input', { type: 'checkbox' });
  root.append(
    ...inputs.map((input, index) => element('label', {}, t(`pins.${LINES[index]}`), input)),
    element('label', { class: 'thermopanel-check' }, activeLow, t('pins.active-low')),
  );

  const chosenChip = (): ChipName | undefined => settingsFrom({ chip: form.input('chip')?.value })?.chip;
  const firstChip = chosenChip();
  function show({ rs, rw, e, data, backlight, backlightActiveLow }: Pins): void {
    const texts = [rs, rw ?? '', e, ...data, [backlight].flat().join(' ')];
    inputs.forEach((input, index) => (input.value = `${texts[index]}`));
    activeLow.checked = backlightActiveLow;
  }

  let isEdited = false;
  const isCustom = (): boolean => form.input('wiring')?.value === 'custom';
  const wasCustom = isCustom();
  root.addEventListener('input', () => {
    isEdited = true;
    form.changed();
  });

  /** Until the person types, the stored pins show, or else those of the chip's usual board. */
  function follow(): void {
    const chip = chosenChip() ?? 'mcp23017';
    root.closest('.form-row')?.toggleAttribute('hidden', !isCustom() || chip === 'aip31068');
    if (isEdited || chip === 'aip31068') return;
    show((chosenChip() === firstChip && pinMap(chip).read(stored)) || WIRINGS[chip].common);
  }
  follow();
  form.onChange(follow);

  return {
    root,
    value() {
      const isNew = isCustom() && ((!wasCustom && isBlank(stored)) || chosenChip() !== firstChip);
      if (!isEdited && !isNew) return stored;
      const [rs, rw, e, d4, d5, d6, d7] = inputs.map(({ value }) => pinOf(value));
      const backlight = pinsOf(inputs.at(-1)?.value ?? '');
      return { rs, rw, e, data: [d4, d5, d6, d7], backlight, backlightActiveLow: activeLow.checked };
    },
  };
}
