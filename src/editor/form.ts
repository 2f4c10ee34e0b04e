import { isBlank, isEnvReference } from '../common/fields';
import { element, setText } from './dom';
import { complaintAbout, type SettingsSpec } from './form-spec';
import { labelled } from './labels';
import { meaningQuestion } from './meanings';
import type { EditorNode, Values } from './red';

export { complaintAbout, withoutEnvReferences } from './form-spec';

type Input = HTMLInputElement | HTMLSelectElement;

/** A setting that is edited by something other than one input. */
export interface Widget {
  readonly root: HTMLElement;
  /** The node's own value, untouched, unless the person has changed it. */
  value(): unknown;
}

export interface FormSpec extends SettingsSpec {
  prepare?(form: Form, node: EditorNode): void;
}

const valueOf = (input: Input): unknown =>
  input instanceof HTMLInputElement && input.type === 'checkbox' ? input.checked : input.value;

/** An open dialog. It shows defaults for what is unset, and saves only what the person changed. */
export class Form {
  private readonly closing = new AbortController();
  private readonly shownAtFirst = new Map<string, unknown>();
  private readonly widgets = new Map<string, Widget>();
  private readonly messages = new Map<string, HTMLElement>();
  private readonly listeners: (() => void)[] = [];
  private readonly savers: (() => void)[] = [];

  constructor(
    readonly node: EditorNode,
    private readonly spec: FormSpec,
  ) {
    this.input('name')?.closest('.thermopanel-form')?.setAttribute('data-node-type', node.type);
    for (const key of ['name', ...Object.keys({ ...spec.others, ...spec.fields })]) {
      const input = this.input(key);
      if (!input) continue;
      this.show(key, input);
      const field = spec.fields[key];
      if (field?.meanings && input instanceof HTMLInputElement)
        input.closest('.form-row')?.append(meaningQuestion(input, field));
      // A reference to a deleted configuration node counts as edited, so that Done mends it.
      const isDangling =
        spec.others?.[key]?.type && !isBlank(node[key]) && !isEnvReference(node[key]) && input.value !== node[key];
      this.shownAtFirst.set(key, isDangling ? node[key] : valueOf(input));
      // jQuery's, because Node-RED's own change events never reach the DOM.
      $(input).on('input change', () => this.changed());
    }
  }

  /** Aborts when the dialog closes. */
  get signal(): AbortSignal {
    return this.closing.signal;
  }

  input(key: string): Input | null {
    return document.querySelector(`#${this.spec.prefix}-${key}`);
  }

  addWidget(key: string, widget: Widget): void {
    this.widgets.set(key, widget);
  }

  onChange(listener: () => void): void {
    this.listeners.push(listener);
  }

  /** For what Done does beyond this node. It runs once the widgets' values are in the node. */
  onSave(saver: () => void): void {
    this.savers.push(saver);
  }

  /** The settings as Done would leave them. */
  values(): Values {
    const keys = new Set([...this.shownAtFirst.keys(), ...this.widgets.keys()]);
    return Object.fromEntries([...keys].map((key) => [key, this.current(key)]));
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
      !isEnvReference(stored) && complaintAbout(key, { [key]: stored }, { ...this.spec, checks: {} }) === undefined;
    if (input instanceof HTMLSelectElement) {
      const isOffered = (text: unknown): boolean => [...input.options].some(({ value }) => value === String(text));
      const meant = isUnderstood && !isOffered(stored) ? (field.parse(stored) ?? '') : stored;
      const text = String(typeof meant === 'object' ? stored : meant);
      if (!isOffered(text)) input.append(element('option', { value: text }, text));
      input.value = text;
    } else if (input.type === 'checkbox') {
      input.checked = isUnderstood && field.parse(stored) === true;
      input.indeterminate = !isUnderstood;
    } else input.value = String(this.spec.spellings?.[key]?.(stored) ?? stored);
  }

  private explain(key: string, complaint: string | undefined): void {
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
