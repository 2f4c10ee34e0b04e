import { areCrossed } from '../../../alert/settings';
import { isBlank } from '../../../common/fields';
import { toDegrees } from '../../../common/quantities';
import { element, iconButton } from '../../../editor/dom';
import { idsIn } from '../../../editor/flows';
import type { KnownProbe } from '../../../editor/known-probes';
import { enhanceTimeInput } from '../../../editor/time-input';
import type { Translate, Values } from '../../../editor/red';
import { textOf, withEdits } from '../../../editor/rows';

const TYPED = '';

/** One sensor's own limits. The text input holds what is stored, and shows only where no known probe is meant. */
export class LimitRow {
  readonly root: HTMLElement;
  readonly picker: HTMLSelectElement;
  private readonly inputs: Record<'sensor' | 'high' | 'low' | 'delay', HTMLInputElement>;

  constructor(
    private readonly stored: Values,
    private readonly t: Translate,
    edited: () => void,
    remove: () => void,
  ) {
    const input = (key: string): HTMLInputElement =>
      element('input', { type: 'text', 'aria-label': t(`list.${key}`), value: textOf(stored[key]) });
    this.inputs = { sensor: input('typed'), high: input('high'), low: input('low'), delay: input('delay') };
    const { sensor, high, low, delay } = this.inputs;
    Object.assign(sensor, {
      value: textOf(stored.sensor),
      placeholder: t('list.typed'),
      className: 'thermopanel-limit-typed',
    });
    this.picker = element('select', { 'aria-label': t('list.sensor') });
    this.picker.addEventListener('change', () => {
      sensor.value = this.picker.value;
      sensor.hidden = this.picker.value !== TYPED;
      edited();
    });
    const cells = [this.picker, high, low, delay, iconButton('times', t('list.remove'), remove)];
    const question = enhanceTimeInput(delay);
    this.root = element('div', { class: 'thermopanel-limit', role: 'group' }, ...cells, sensor, question);
    for (const each of Object.values(this.inputs)) each.addEventListener('input', edited);
  }

  /** A row that was added and never filled in. */
  get isEmpty(): boolean {
    return Object.values(this.inputs).every(({ value }) => isBlank(value));
  }

  value(): Values {
    return withEdits(this.stored, this.inputs);
  }

  isFor({ reference }: KnownProbe): boolean {
    const typed = this.inputs.sensor.value;
    return typed === reference || idsIn(typed).some((id) => idsIn(reference).includes(id));
  }

  offer(probes: readonly KnownProbe[]): void {
    const options = probes.map(({ reference, label }) => element('option', { value: reference }, label));
    this.picker.replaceChildren(...options, element('option', { value: TYPED }, this.t('list.other')));
    this.picker.value = probes.find((probe) => this.isFor(probe))?.reference ?? TYPED;
    this.inputs.sensor.hidden = this.picker.value !== TYPED;
  }

  /** A blank cell shows what applies to it: the node's own value, unless that would contradict the row's other limit. */
  showInherited(node: Values): void {
    const { sensor, high, low, delay } = this.inputs;
    const none = this.t('list.none');
    high.placeholder = (!areCrossed(toDegrees(low.value), toDegrees(node.high)) && textOf(node.high).trim()) || none;
    low.placeholder = (!areCrossed(toDegrees(node.low), toDegrees(high.value)) && textOf(node.low).trim()) || none;
    delay.placeholder = textOf(node.delay).trim() || '0';
    this.root.setAttribute('aria-label', sensor.hidden ? (this.picker.selectedOptions[0]?.text ?? '') : sensor.value);
  }
}
