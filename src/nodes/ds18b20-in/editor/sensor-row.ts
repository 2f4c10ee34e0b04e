import { isBlank, isEnvReference } from '../../../common/fields';
import type { Unit } from '../../../common/messages';
import { toNumber } from '../../../common/numbers';
import { element, iconButton, setText } from '../../../editor/dom';
import type { Translate, Values } from '../../../editor/red';
import { temperatureText } from '../../../editor/temperature';
import { parseId } from '../../../onewire/ids';
import type { SurveyedSensor } from '../../../onewire/survey';
import { convert } from '../../../common/units';

export interface RowActions {
  edited(row: SensorRow): void;
  move(row: SensorRow, step: -1 | 1): void;
  remove(row: SensorRow): void;
}

const textOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : '';

/** One sensor in the dialog's list. One that was only found becomes listed as soon as it is edited. */
export class SensorRow {
  readonly root: HTMLElement;
  readonly inputs: Record<'id' | 'name' | 'offset', HTMLInputElement>;
  private readonly reading = element('span', { class: 'thermopanel-row-reading' });
  private readonly details = element('span', { class: 'thermopanel-row-details' });
  private readonly addButton: HTMLElement;
  private readonly removeButton: HTMLElement;

  constructor(
    private readonly stored: Values,
    private listed: boolean,
    private readonly t: Translate,
    actions: RowActions,
  ) {
    const input = (key: 'id' | 'name' | 'offset'): HTMLInputElement => {
      const attributes = {
        type: 'text',
        class: `thermopanel-row-${key}`,
        'aria-label': t(`list.${key}`),
        spellcheck: 'false',
      };
      const made = element('input', {
        ...attributes,
        placeholder: t(`list.${key}-placeholder`),
        value: textOf(stored[key]),
      });
      made.addEventListener('input', () => actions.edited(this));
      return made;
    };
    this.inputs = { id: input('id'), name: input('name'), offset: input('offset') };
    this.addButton = iconButton('plus', t('list.add-found'), () => {
      actions.edited(this);
      this.inputs.name.focus();
    });
    this.removeButton = iconButton('times', t('list.remove'), () => actions.remove(this));
    const buttons = element(
      'span',
      { class: 'thermopanel-row-buttons' },
      iconButton('arrow-up', t('list.up'), () => actions.move(this, -1)),
      iconButton('arrow-down', t('list.down'), () => actions.move(this, 1)),
      this.addButton,
      this.removeButton,
    );
    const { id, name, offset } = this.inputs;
    this.root = element(
      'div',
      { class: 'thermopanel-row', role: 'group' },
      name,
      this.reading,
      offset,
      buttons,
      id,
      this.details,
    );
    this.isListed = listed;
  }

  get isListed(): boolean {
    return this.listed;
  }

  set isListed(isListed: boolean) {
    this.listed = isListed;
    this.addButton.hidden = isListed;
    this.removeButton.hidden = !isListed;
    this.root.setAttribute('aria-label', this.inputs.id.value);
  }

  /** The kernel ids that the typed id can mean. */
  get ids(): readonly string[] {
    return parseId(this.inputs.id.value) ?? [];
  }

  /** A row that was added and never filled in. */
  get isEmpty(): boolean {
    return Object.values(this.inputs).every(({ value }) => isBlank(value));
  }

  /** What is not edited stays exactly as it was stored. */
  value(): Values {
    const edits = Object.entries(this.inputs).filter(([key, input]) => input.value !== textOf(this.stored[key]));
    return { ...this.stored, ...Object.fromEntries(edits.map(([key, input]) => [key, input.value])) };
  }

  /** `found` is undefined while nothing is known about the buses. */
  showLive(found: readonly SurveyedSensor[] | undefined, unit: Unit): void {
    const { t, ids } = this;
    const sensor = found?.find(({ id }) => ids.includes(id));
    const isAbsent = found !== undefined && !sensor && !this.isEmpty && !isEnvReference(this.inputs.id.value);
    const isFaulty = sensor !== undefined && sensor.state !== 'ok' && sensor.state !== null;
    const offset = toNumber(this.inputs.offset.value) ?? 0;
    if (typeof sensor?.celsius === 'number')
      setText(this.reading, temperatureText(convert(sensor.celsius, unit, offset).value, unit));
    else if (sensor) setText(this.reading, t(`state.${sensor.state ?? 'waiting'}`));
    else setText(this.reading, isAbsent ? t('list.absent') : '');
    this.reading.classList.toggle('thermopanel-bad', isAbsent || isFaulty);
    setText(this.details, sensor ? t('list.details', { model: sensor.model, bus: sensor.bus }) : '');
  }
}
