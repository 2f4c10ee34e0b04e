import { Form, type FormSpec } from './form';
import { complaintAbout } from './form-spec';
import { labelled } from './labels';
import type { NodeDefinition, Property } from './red';

type DialogParts = Pick<NodeDefinition, 'defaults' | 'oneditprepare' | 'oneditsave' | 'oneditcancel' | 'oneditdelete'>;

/** The defaults, validators and dialog hooks of a node type, from the runtime's own fields. */
export function dialogFor(spec: FormSpec): DialogParts {
  let form: Form | undefined;
  const validatorOf = (key: string): Property['validate'] =>
    function (value, _options) {
      const isOpen = form?.node === this && !form.signal.aborted;
      const complaint = complaintAbout(key, form && isOpen ? form.values() : { ...this, [key]: value }, spec);
      return complaint === undefined || labelled(complaint, this.type);
    };
  const initials = Object.entries(spec.fields).map(([key, { initial }]): [string, Property] => [
    key,
    { value: spec.forNewNodes?.[key] ?? initial },
  ]);
  const properties = [...Object.entries(spec.others ?? {}), ...initials].map(([key, property]): [string, Property] => [
    key,
    property.type ? property : { ...property, validate: validatorOf(key) },
  ]);
  return {
    defaults: { name: { value: '' }, ...Object.fromEntries(properties) },
    oneditprepare() {
      form = new Form(this, spec);
      spec.prepare?.(form, this);
      form.changed();
    },
    oneditsave: () => form?.save(),
    oneditcancel: () => form?.close(),
    oneditdelete: () => form?.close(),
  };
}
