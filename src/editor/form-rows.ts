// The markup of a dialog's rows. A node type lists its rows, and their texts come from its locale.
import { element, icon } from './dom';
import { textIfAny } from './labels';
import { labelsOf, type Translate } from './red';

export interface RowOptions {
  /** A narrow input, with the text `unit.<key>` beside it. */
  readonly short?: boolean;
  /** Elements that follow the input, such as a button. */
  readonly after?: readonly HTMLElement[];
}

export interface ListOptions {
  /** The list's element. Its parts are `<id>-add`, `<id>-note` and `<id>-variable`. */
  readonly id: string;
  /** The columns, whose headings are `list.<column>`. */
  readonly columns: readonly string[];
  /** Beside the button that adds a row. */
  readonly foot?: readonly HTMLElement[];
  readonly after?: readonly HTMLElement[];
}

/**
 * Makes the rows of one node type. For the setting `key`, its locale has `label.<key>`, and may have
 * `placeholder.<key>`, `unit.<key>` (beside the input) and `note.<key>` (under it).
 */
export class FormRows {
  private readonly t: Translate;

  constructor(
    private readonly type: string,
    private readonly prefix: string,
  ) {
    this.t = labelsOf(type);
  }

  /** `iconName` is one of Font Awesome 4, without its `fa-`. */
  text(key: string, iconName: string, options: RowOptions = {}): HTMLElement {
    return this.labelled(key, iconName, this.input(key, 'text'), options);
  }

  /** For a number, a time or a temperature. */
  short(key: string, iconName: string, options: RowOptions = {}): HTMLElement {
    return this.text(key, iconName, { ...options, short: true });
  }

  password(key: string, iconName: string, options: RowOptions = {}): HTMLElement {
    return this.labelled(key, iconName, this.input(key, 'password'), options);
  }

  /** A choice reads `<key>-option.<value>`, and the empty one `<key>-option.blank`. */
  select(key: string, iconName: string, values: readonly string[], options: RowOptions = {}): HTMLElement {
    const choices = values.map((value) => element('option', { value }, this.t(`${key}-option.${value || 'blank'}`)));
    return this.labelled(key, iconName, element('select', { id: `${this.prefix}-${key}` }, ...choices), options);
  }

  checkbox(key: string): HTMLElement {
    return this.indented(element('div', {}, this.check(key)), ...this.noteIfAny(key, ''));
  }

  /** The button `thermopanel-<name>`, for `onPress`. It reads `<name>.button`, over `<name>.note` or its result. */
  button(name: string, iconName?: string): HTMLElement {
    return this.indented(this.bareButton(name, iconName), this.result(name, ''));
  }

  /** The frame of a `RowList`. Its button reads `list.add`. */
  list(key: string, { id, columns, foot = [], after = [] }: ListOptions): HTMLElement {
    const headings = columns.map((column) => element('span', {}, this.t(`list.${column}`)));
    const add = { type: 'button', id: `${id}-add`, class: 'red-ui-button red-ui-button-small' };
    return this.plain(
      element('div', { class: 'thermopanel-row-headings', 'aria-hidden': 'true' }, ...headings),
      element('div', { id, class: 'thermopanel-list', role: 'group', 'aria-label': this.t(`label.${key}`) }),
      element(
        'div',
        { class: 'thermopanel-list-foot' },
        element('button', add, icon('plus'), ` ${this.t('list.add')}`),
        ...foot,
      ),
      element('div', { id: `${id}-warnings`, class: 'thermopanel-question', role: 'status' }),
      element('div', { id: `${id}-forgotten`, class: 'thermopanel-note', role: 'status' }),
      element('div', { id: `${id}-variable`, class: 'thermopanel-note' }),
      element('div', { id: `${id}-note`, class: 'thermopanel-note', role: 'status' }),
      ...after,
    );
  }

  /** Rare settings, folded away under "More settings". */
  more(...rows: HTMLElement[]): HTMLElement {
    return element('details', {}, element('summary', {}, this.t('label.more')), ...rows);
  }

  /** A row around any control, which need not be a setting. */
  labelled(key: string, iconName: string, control: HTMLElement, { short, after = [] }: RowOptions = {}): HTMLElement {
    const unit = textIfAny(this.type, `unit.${key}`);
    if (short) control.classList.add('thermopanel-short');
    return this.plain(
      element('label', { for: control.id }, icon(iconName), ' ', element('span', {}, this.t(`label.${key}`))),
      control,
      ...(unit ? [element('span', { class: 'thermopanel-unit' }, unit)] : []),
      ...after,
      ...this.noteIfAny(key, 'thermopanel-indent'),
    );
  }

  /** A row with no label, as wide as the dialog. */
  plain(...content: HTMLElement[]): HTMLElement {
    // The spaces are those that Node-RED's own rows have between label and input.
    return element('div', { class: 'form-row' }, ...content.flatMap((part) => [part, ' ']));
  }

  /** A row with no label, in line with the inputs. */
  indented(...content: HTMLElement[]): HTMLElement {
    return element('div', { class: 'form-row thermopanel-indent' }, ...content);
  }

  /** A checkbox without a row of its own. */
  check(key: string): HTMLElement {
    const box = element('input', { type: 'checkbox', id: `${this.prefix}-${key}` });
    return element('label', { class: 'thermopanel-check' }, box, element('span', {}, this.t(`label.${key}`)));
  }

  /** A button without a row of its own. `onPress` needs a `result` of the same name. */
  bareButton(name: string, iconName?: string): HTMLElement {
    const attributes = { type: 'button', id: `thermopanel-${name}`, class: 'red-ui-button' };
    return element('button', attributes, ...(iconName ? [icon(iconName), ' '] : []), this.t(`${name}.button`));
  }

  result(name: string, indent = 'thermopanel-indent'): HTMLElement {
    const attributes = { id: `thermopanel-${name}-result`, class: `thermopanel-note ${indent}`, role: 'status' };
    return element('div', attributes, textIfAny(this.type, `${name}.note`) ?? '');
  }

  /** An empty note under an input, which the dialog fills while it is open. */
  note(id: string, role = 'status'): HTMLElement {
    return element('div', { id, class: 'thermopanel-note thermopanel-indent', role });
  }

  private input(key: string, type: string): HTMLInputElement {
    const placeholder = textIfAny(this.type, `placeholder.${key}`);
    return element('input', { type, id: `${this.prefix}-${key}`, ...(placeholder && { placeholder }) });
  }

  private noteIfAny(key: string, indent: string): HTMLElement[] {
    const note = textIfAny(this.type, `note.${key}`);
    return note ? [element('div', { class: `thermopanel-note ${indent}` }, note)] : [];
  }
}
