import { isEnvReference } from '../../../common/fields';
import { toNumber } from '../../../common/numbers';
import { byId } from '../../../editor/dom';
import { dialogFor } from '../../../editor/dialog';
import { CATEGORY, italicWhenNamed, labelsOf, type EditorNode, type Values } from '../../../editor/red';
import { checkLine, outputFields } from '../../../lcd/content/settings';
import { onAnyNodeAdded, onNewNode } from './only-display';
import { chosenDisplay, startPreview } from './preview';

const t = labelsOf('lcd1602-out');

function label(this: EditorNode): string {
  const display = (typeof this.display === 'string' && RED.nodes.node(this.display)?.name) || t('node.label');
  const line = toNumber(this.line);
  return this.name || (line ? `${display}, ${t('node.row', { line })}` : display);
}

function checkOwnLine(values: Values): void {
  const line = outputFields.line.parse(values.line);
  const isSizeUnknown = typeof values.display === 'string' && isEnvReference(RED.nodes.node(values.display)?.size);
  const display = isSizeUnknown ? undefined : chosenDisplay(values);
  if (display) checkLine('line', line, display.geometry);
}

RED.nodes.registerType('lcd1602-out', {
  category: CATEGORY,
  color: '#a9cf6b',
  icon: 'thermopanel-display.svg',
  align: 'right',
  inputs: 1,
  outputs: 0,
  label,
  labelStyle: italicWhenNamed,
  inputLabels: () => t('node.input'),
  ...dialogFor({
    fields: outputFields,
    prefix: 'node-input',
    others: { display: { value: '', type: 'lcd1602-display', required: false } },
    forNewNodes: { alertBacklight: 'flash', alertColor: 'red' },
    checks: { line: checkOwnLine },
    prepare(form) {
      form.onChange(() => (byId('thermopanel-default-display').hidden = form.input('display')?.value !== '_ADD_'));
      startPreview(form, t);
    },
  }),
  onadd: onNewNode,
  onpaletteadd() {
    // It is called again when the node type is enabled.
    RED.events.off('nodes:add', onAnyNodeAdded);
    RED.events.on('nodes:add', onAnyNodeAdded);
  },
  onpaletteremove: () => RED.events.off('nodes:add', onAnyNodeAdded),
});
