// The one way to declare a node type to the editor: its look, its settings, and the rows of its dialog.
import { element } from './dom';
import { complaintAbout, Form, type FormSpec } from './form';
import { FormRows } from './form-rows';
import { labelled } from './labels';
import { labelsOf, type EditorNode, type NodeDefinition, type Property, type Values } from './red';

export interface DialogSpec extends FormSpec {
  /** The dialog's rows, which follow the Name row that every dialog has. */
  rows(row: FormRows): HTMLElement[];
  /** What a node from the palette starts with, where that differs from what a missing property means. */
  readonly forNewNodes?: Values;
  /** Runs as the dialog opens, once the inputs hold the node's settings. */
  prepare?(form: Form, node: EditorNode): void;
}

type Hooks = Pick<NodeDefinition, 'oneditprepare' | 'oneditsave' | 'oneditcancel' | 'oneditdelete'>;
type Appearance = Partial<Omit<NodeDefinition, keyof Hooks | 'defaults' | 'credentials' | 'category'>>;

/** The build leaves an empty template in the node's HTML file, as Node-RED finds node types by their templates. */
function fillTemplate(type: string, prefix: string, spec: DialogSpec): void {
  const row = new FormRows(type, prefix);
  const attributes = { class: 'thermopanel-form', 'data-node-type': type };
  const markup = element('div', attributes, row.text('name', 'tag'), ...spec.rows(row)).outerHTML;
  for (const template of document.querySelectorAll(`script[data-template-name="${type}"]`))
    template.textContent = markup;
}

/** The defaults and validators come from the runtime's own fields, so the two can't disagree. */
function dialogFor(
  type: string,
  prefix: string,
  spec: DialogSpec,
): Hooks & Pick<NodeDefinition, 'defaults' | 'credentials'> {
  let form: Form | undefined;
  const validatorOf = (key: string): Property['validate'] =>
    function (value, _options) {
      const isOpen = form?.node === this && !form.signal.aborted;
      const complaint = complaintAbout(key, form && isOpen ? form.values() : { ...this, [key]: value }, spec);
      return complaint === undefined || labelled(complaint, type);
    };
  const initials = Object.entries(spec.fields).map(([key, { initial }]): [string, Property] => [
    key,
    { value: spec.forNewNodes?.[key] ?? initial },
  ]);
  const properties = [...Object.entries(spec.others ?? {}), ...initials].map(([key, property]): [string, Property] => [
    key,
    property.type ? property : { ...property, validate: validatorOf(key) },
  ]);
  fillTemplate(type, prefix, spec);
  return {
    defaults: { name: { value: '' }, ...Object.fromEntries(properties) },
    ...(spec.credentials && { credentials: spec.credentials }),
    oneditprepare() {
      form = new Form(this, prefix, spec);
      spec.prepare?.(form, this);
      form.changed();
    },
    oneditsave: () => form?.save(),
    oneditcancel: () => form?.close(),
    oneditdelete: () => form?.close(),
  };
}

/**
 * Unless `appearance` says otherwise, the node has one input and one output, and its texts are `node.palette`,
 * `node.label`, `node.input` and `node.output`. The palette keeps the order of the nodes in package.json.
 */
export function registerNode(type: string, appearance: Appearance, dialog: DialogSpec): void {
  const t = labelsOf(type);
  RED.nodes.registerType(type, {
    category: 'Thermopanel',
    inputs: 1,
    outputs: 1,
    paletteLabel: () => t('node.palette'),
    label() {
      return this.name || t('node.label');
    },
    labelStyle() {
      return this.name ? 'node_label_italic' : '';
    },
    inputLabels: () => t('node.input'),
    outputLabels: () => t('node.output'),
    ...appearance,
    ...dialogFor(type, 'node-input', dialog),
  });
}

export function registerConfigNode(type: string, label: NodeDefinition['label'], dialog: DialogSpec): void {
  RED.nodes.registerType(type, { category: 'config', label, ...dialogFor(type, 'node-config-input', dialog) });
}
