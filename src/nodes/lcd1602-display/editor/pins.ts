// The dialog's boxes for a custom wiring: which pin of the expander, or of the Pi, drives each line of the display.
import { isEnvReference } from '../../../common/fields';
import { toNumber } from '../../../common/numbers';
import { byId, element, setText } from '../../../editor/dom';
import type { Form, Widget } from '../../../editor/form';
import type { Translate } from '../../../editor/red';
import type { ChipName } from '../../../lcd/hardware';
import { pinMap, WIRINGS, type Pins } from '../../../lcd/wiring';
import { settingsFrom } from './modules';

const LINES = ['rs', 'rw', 'e', 'd4', 'd5', 'd6', 'd7', 'backlight'] as const;

/** Where GPIO 0, 1, 2 and so on are on the Pi's 40-pin header. */
const HEADER_PLACES = [
  27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13,
];

/** GPIO pins that usually have another job, each with its warning in the locale. */
const USUAL_JOBS: Record<number, string> = {
  0: 'hat',
  1: 'hat',
  2: 'i2c',
  3: 'i2c',
  4: 'onewire',
  14: 'serial',
  15: 'serial',
};

/** What was typed in a box. Text that is no number is kept, so that the runtime's parser can complain of it. */
function pinsIn({ value }: HTMLInputElement): (number | string)[] {
  const parts = value.trim().split(/[\s,]+/);
  return parts.map((part) => toNumber(part) ?? part);
}

/** One pin, or a list where there are several, as for a colour backlight. */
function valueOf(input: HTMLInputElement): unknown {
  const pins = pinsIn(input);
  return pins.length > 1 ? pins : pins[0];
}

export function pinsWidget(form: Form, t: Translate): Widget {
  const root = byId('thermopanel-pins');
  const row = root.closest('.form-row') ?? root;
  const boxes = LINES.map((line) => {
    const name = t(`pins.${line}`);
    const place = element('span', { id: `thermopanel-place-${line}`, class: 'thermopanel-place' });
    const input = element('input', { type: 'text', 'aria-label': name, 'aria-describedby': place.id });
    return { line, input, place, label: element('label', { 'data-line': line }, name, input, place) };
  });
  const activeLow = element('input', { type: 'checkbox' });
  const heading = element('div', { class: 'thermopanel-note' }, t('pins.gpio-heading'));
  const warning = element('div', { id: 'thermopanel-pins-warning', role: 'alert' });
  const note = element('div', { class: 'thermopanel-note' }, t('pins.gpio-note'));
  root.append(
    heading,
    ...boxes.map(({ label }) => label),
    element('label', { class: 'thermopanel-check' }, activeLow, t('pins.active-low')),
    warning,
    note,
  );

  const chosenChip = (): ChipName | undefined => settingsFrom({ chip: form.input('chip')?.value })?.chip;
  const isCustom = (): boolean => form.input('wiring')?.value === 'custom';
  const [stored, firstChip, wasCustom] = [form.node.pins, chosenChip(), isCustom()];
  /** The chip that the boxes were last typed in for. Pins that were typed for one chip mean nothing on another. */
  let edited: { chip: ChipName | undefined } | undefined;
  root.addEventListener('input', () => {
    edited = { chip: chosenChip() };
    form.changed();
  });

  /** A chip from the environment is unknown here, so the one with the most pins stands in. */
  const expander = (): keyof typeof WIRINGS => {
    const chip = chosenChip();
    return chip === undefined || chip === 'aip31068' ? 'mcp23017' : chip;
  };
  const storedPins = (): Pins | undefined => (chosenChip() === firstChip ? pinMap(expander()).read(stored) : undefined);

  /** Until the person types, the boxes show the stored pins, or else the chip's usual ones. */
  function fillBoxes(): void {
    if (edited && edited.chip === chosenChip()) return;
    edited = undefined;
    const { rs, rw, e, data, backlight, backlightActiveLow } = storedPins() ?? WIRINGS[expander()].common;
    const texts = [rs, rw ?? '', e, ...data, [backlight ?? []].flat().join(' ')];
    boxes.forEach(({ input }, index) => (input.value = `${texts[index]}`));
    activeLow.checked = backlightActiveLow;
  }

  function showHeaderPlaces(isGpio: boolean): void {
    const warnings: string[] = [];
    for (const { line, input, place, label } of boxes) {
      const pins = isGpio ? pinsIn(input).filter((pin) => typeof pin === 'number') : [];
      const places = pins.flatMap((pin) => HEADER_PLACES[pin] ?? []);
      setText(place, places.length > 0 ? t('pins.place', { place: places.join(', ') }) : '');
      for (const pin of pins) if (USUAL_JOBS[pin]) warnings.push(t(`pins.job-${USUAL_JOBS[pin]}`, { pin }));
      // With no backpack, RW is wired to ground. Its box shows only for a flow that names a pin for it.
      if (line === 'rw') label.hidden = isGpio && (storedPins()?.rw ?? null) === null;
    }
    setText(warning, warnings.join(' '));
  }

  function update(): void {
    const isGpio = chosenChip() === 'gpio';
    row.toggleAttribute('hidden', !isCustom() || chosenChip() === 'aip31068');
    // With no backpack the pins are the main setting. For a backpack they are a rare one, and stay folded away.
    const rowAbove = isGpio ? byId('thermopanel-module').closest('.form-row') : form.row('wiring');
    if (rowAbove?.nextElementSibling !== row) rowAbove?.after(row);
    heading.hidden = note.hidden = !isGpio;
    fillBoxes();
    showHeaderPlaces(isGpio);
  }
  update();
  form.onChange(update);

  return {
    root,
    value() {
      fillBoxes();
      const isNewlyCustom = !wasCustom && !storedPins() && !isEnvReference(stored);
      if (!edited && !(isCustom() && (isNewlyCustom || chosenChip() !== firstChip))) return stored;
      const [rs, rw, e, d4, d5, d6, d7, backlight] = boxes.map(({ input }) => valueOf(input));
      return { rs, rw, e, data: [d4, d5, d6, d7], backlight, backlightActiveLow: activeLow.checked };
    },
  };
}
