// An open dialog: it shows the node's settings, checks them with the runtime's parsers, and saves what was changed.
import { isBlank, isEnvReference, type Fields } from '../common/fields';
import { messageOf, Problem } from '../common/problem';
import { requireListedRow } from '../common/row-list';
import { byId, element, setText } from './dom';
import { labelled } from './labels';
import { questionAbout } from './meanings';
import { labelsOf, type Credentials, type EditorNode, type Property, type Translate, type Values } from './red';
import { checkableRows, rowsIn } from './rows';
import { addTimeUnitOnLeaving, withTimeUnit } from './time-input';

type Input = HTMLInputElement | HTMLSelectElement;

/** A setting that is edited by something other than one input. */
export interface Widget {
  readonly root: HTMLElement;
  /** The node's own value, untouched, unless the person has changed it. */
  value(): unknown;
}

export interface FormSpec {
  /** The fields that the runtime parses this node's settings with. */
  readonly fields: Fields;
  /** Properties that are not among `fields`. */
  readonly others?: Record<string, Property>;
  /** Secrets, which Node-RED stores apart from the flow. They are not among `fields`, but may have `checks`. */
  readonly credentials?: Credentials;
  /** The settings that are lists of rows, each with the cell that says which probe a row is for. */
  readonly lists?: Record<string, string>;
  /** Checks that replace a field's own, as they involve other settings. They throw as the runtime would. */
  readonly checks?: Record<string, (values: Values) => unknown>;
  /** How a stored value is written in its input, where plain text would mean something else. */
  readonly spellings?: Record<string, (raw: unknown) => unknown>;
}

/** What Node-RED puts in the input of a stored password, which it never sends to the editor. */
export const HIDDEN_PASSWORD = '__PWRD__';

/** The editor can't know the runtime's environment, so those settings count as unset here. */
export function withoutEnvReferences(values: Values): Values {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => !isEnvReference(value)));
}

function check(key: string, values: Values, { fields, checks, lists = {} }: FormSpec): void {
  if (checks?.[key]) return void checks[key](withoutEnvReferences(values));
  const idCell = lists[key];
  const parsed = fields[key]?.parse(idCell ? checkableRows(values[key], idCell) : values[key]);
  if (key !== 'onlyListed') return;
  for (const [list, cell] of Object.entries(lists))
    if (!isEnvReference(values[list])) requireListedRow(parsed === true, rowsIn(values[list], cell));
}

/** What is wrong with a setting, in the runtime's words. */
export function complaintAbout(key: string, values: Values, spec: FormSpec): Problem | undefined {
  if (isEnvReference(values[key])) return undefined;
  try {
    check(key, values, spec);
    return undefined;
  } catch (error) {
    return error instanceof Problem ? error : new Problem('BAD_SETTING', '', messageOf(error));
  }
}

/**
 * Runs `action` when the button is pressed, and shows what it returns, or its error, in the element `<id>-result`.
 * An error is about the settings as they were, so it goes when one of them is edited.
 */
export function onPress(id: string, action: () => Promise<(Node | string)[]>): void {
  const [button, result] = [byId(id), byId(`${id}-result`)];
  const type = button.closest('[data-node-type]')?.getAttribute('data-node-type') ?? '';
  const note = result.textContent ?? '';
  let isEditedSincePress = false;
  const show = (content: (Node | string)[], isError: boolean): void => {
    const isOutdated = isError && isEditedSincePress;
    result.replaceChildren(...(isOutdated ? [note] : content));
    result.classList.toggle('thermopanel-error', isError && !isOutdated);
  };
  $(button)
    .closest('.thermopanel-form')
    .on('input change', () => {
      isEditedSincePress = true;
      if (result.classList.contains('thermopanel-error')) show([], true);
    });
  button.addEventListener('click', () => {
    // Not `disabled`, which would take the keyboard's focus away.
    if (button.hasAttribute('aria-busy')) return;
    button.setAttribute('aria-busy', 'true');
    isEditedSincePress = false;
    void action()
      .then(
        (content) => show(content, false),
        (error) => show([labelled(error, type)], true),
      )
      .finally(() => button.removeAttribute('aria-busy'));
  });
}

const valueOf = (input: Input): unknown =>
  input instanceof HTMLInputElement && input.type === 'checkbox' ? input.checked : input.value;

/** An open dialog. It shows defaults for unset settings, and saves only what the person changed. */
export class Form {
  /** The texts of the node's type. */
  readonly t: Translate;
  private readonly closing = new AbortController();
  private readonly shownAtFirst = new Map<string, unknown>();
  private readonly widgets = new Map<string, Widget>();
  private readonly messages = new Map<string, HTMLElement>();
  private readonly listeners: (() => void)[] = [];
  private readonly savers: (() => void)[] = [];

  constructor(
    readonly node: EditorNode,
    private readonly prefix: string,
    private readonly spec: FormSpec,
  ) {
    this.t = labelsOf(node.type);
    for (const key of ['name', ...Object.keys({ ...spec.others, ...spec.fields })]) {
      const input = this.input(key);
      if (!input) continue;
      this.show(key, input);
      if (input instanceof HTMLInputElement) input.closest('.form-row')?.append(...this.assist(key, input));
      // A reference to a deleted configuration node counts as edited, so that Done mends it.
      const isDangling =
        spec.others?.[key]?.type && !isBlank(node[key]) && !isEnvReference(node[key]) && input.value !== node[key];
      this.shownAtFirst.set(key, isDangling ? node[key] : valueOf(input));
      // Node-RED triggers its own change events through jQuery, and plain listeners don't hear those.
      $(input).on('input change', () => this.changed());
    }
    for (const key of Object.keys(spec.credentials ?? {}))
      $(`#${prefix}-${key}`).on('input change', () => this.changed());
  }

  /** Aborts when the dialog closes. */
  get signal(): AbortSignal {
    return this.closing.signal;
  }

  input(key: string): Input | null {
    return document.querySelector(`#${this.prefix}-${key}`);
  }

  /** The row around a setting's input, as for hiding it. */
  row(key: string): HTMLElement {
    const row = this.input(key)?.closest<HTMLElement>('.form-row');
    if (!row) throw new Error(`The form has no row for ${key}`);
    return row;
  }

  /** Enters a value as if the person had typed it. */
  set(key: string, value: string): void {
    $(`#${this.prefix}-${key}`).val(value).trigger('change');
  }

  /** Whether a setting, or a row's cell of the same name, takes a time. */
  isTime(key: string): boolean {
    return this.spec.fields[key]?.isTime === true;
  }

  /** Helps with typing a setting, or a row's cell of the same name. Returns what is to be shown under the input. */
  assist(key: string, input: HTMLInputElement): HTMLElement[] {
    const meanings = this.spec.fields[key]?.meanings;
    if (this.isTime(key)) addTimeUnitOnLeaving(input);
    return meanings ? [questionAbout(input, meanings)] : [];
  }

  idCellOf(list: string): string {
    return this.spec.lists?.[list] ?? 'id';
  }

  addWidget(key: string, widget: Widget): void {
    this.widgets.set(key, widget);
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** Adds work for Done, such as editing other nodes. It runs once the widgets' values are in the node. */
  onSave(saver: () => void): void {
    this.savers.push(saver);
  }

  /** The settings and credentials as Done would leave them. A stored password that was not retyped is undefined. */
  values(): Values {
    const keys = new Set([...this.shownAtFirst.keys(), ...this.widgets.keys()]);
    const credentials = Object.keys(this.spec.credentials ?? {}).map((key): [string, unknown] => {
      const typed = this.input(key)?.value;
      return [key, typed === HIDDEN_PASSWORD ? undefined : typed];
    });
    return Object.fromEntries([...[...keys].map((key): [string, unknown] => [key, this.current(key)]), ...credentials]);
  }

  changed(): void {
    if (this.signal.aborted) return;
    const values = this.values();
    for (const key of Object.keys(values)) this.explain(key, complaintAbout(key, values, this.spec));
    for (const listener of this.listeners) listener();
  }

  save(): void {
    for (const [key, widget] of this.widgets) {
      if (widget.value() !== this.node[key]) this.node[key] = widget.value();
    }
    // Node-RED next copies every input that it finds into the node, and would turn 10 into "10".
    for (const key of this.shownAtFirst.keys()) if (!this.isEdited(key)) this.input(key)?.removeAttribute('id');
    this.close();
    for (const saver of this.savers) saver();
  }

  close(): void {
    this.closing.abort();
  }

  private isEdited(key: string): boolean {
    const input = this.input(key);
    return input !== null && valueOf(input) !== this.shownAtFirst.get(key);
  }

  private current(key: string): unknown {
    const [widget, input] = [this.widgets.get(key), this.input(key)];
    if (widget) return widget.value();
    return input && this.isEdited(key) ? valueOf(input) : this.node[key];
  }

  private show(key: string, input: Input): void {
    const field = this.spec.fields[key];
    const stored = isBlank(this.node[key]) ? field?.initial : this.node[key];
    if (!field) {
      // With nothing chosen, Node-RED preselects the first configuration node.
      if (input instanceof HTMLSelectElement && isBlank(stored)) input.value = '_ADD_';
      return;
    }
    const isUnderstood =
      !isEnvReference(stored) && complaintAbout(key, { [key]: stored }, { fields: this.spec.fields }) === undefined;
    if (input instanceof HTMLSelectElement) {
      const isOffered = (text: unknown): boolean => [...input.options].some(({ value }) => value === String(text));
      const meant = isUnderstood && !isOffered(stored) ? (field.parse(stored) ?? '') : stored;
      const text = String(typeof meant === 'object' ? stored : meant);
      if (!isOffered(text)) input.append(element('option', { value: text }, text));
      input.value = text;
    } else if (input.type === 'checkbox') {
      input.checked = isUnderstood && field.parse(stored) === true;
      input.indeterminate = !isUnderstood;
    } else {
      const spell = this.spec.spellings?.[key] ?? (this.isTime(key) ? withTimeUnit : undefined);
      input.value = String(spell?.(stored) ?? stored);
    }
  }

  private explain(key: string, complaint: Problem | undefined): void {
    const place = this.widgets.get(key)?.root ?? this.input(key);
    if (!place || (!complaint && !this.messages.has(key))) return;
    const message = this.messages.get(key) ?? element('div', { class: 'thermopanel-error', role: 'alert' });
    if (!this.messages.has(key)) place.closest('.form-row')?.append(message);
    this.messages.set(key, message);
    setText(message, labelled(complaint ?? '', this.node.type));
    this.input(key)?.setAttribute('aria-invalid', String(complaint !== undefined));
    this.input(key)?.classList.toggle('input-error', complaint !== undefined);
    if (complaint) place.closest('details')?.setAttribute('open', '');
  }
}
