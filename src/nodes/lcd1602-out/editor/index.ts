// The lcd1602-out node in the editor: its look and its dialog.
import { isEnvReference } from '../../../common/fields';
import { toNumber } from '../../../common/numbers';
import { byId, element, setText } from '../../../editor/dom';
import { registerNode } from '../../../editor/dialog';
import { labelsOf, type EditorNode, type Values } from '../../../editor/red';
import { checkLine, outputFields } from '../../../lcd/content/settings';
import { onAnyNodeAdded, onNewNode } from './only-display';
import { chosenDisplay, previewFrame, startPreview } from './preview';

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

const COLORS = ['', 'red', 'orange', 'yellow', 'green', 'cyan', 'blue', 'purple', 'magenta', 'white'];

registerNode(
  'lcd1602-out',
  {
    color: '#a9cf6b',
    icon: 'thermopanel-display.svg',
    align: 'right',
    outputs: 0,
    label,
    onadd: onNewNode,
    onpaletteadd() {
      // Node-RED calls this again when the node type is enabled.
      RED.events.off('nodes:add', onAnyNodeAdded);
      RED.events.on('nodes:add', onAnyNodeAdded);
    },
    onpaletteremove: () => RED.events.off('nodes:add', onAnyNodeAdded),
  },
  {
    fields: outputFields,
    others: { display: { value: '', type: 'lcd1602-display', required: false } },
    forNewNodes: { alertBacklight: 'flash', alertColor: 'red' },
    checks: { line: checkOwnLine },
    rows: (row) => [
      // Node-RED replaces this input with its list of configuration nodes, and copies the width from its style.
      row.labelled(
        'display',
        'television',
        element('input', { type: 'text', id: 'node-input-display', style: 'width: calc(100% - 125px)' }),
        { after: [row.note('thermopanel-default-display')] },
      ),
      row.select('line', 'bars', ['0', '1', '2', '3', '4']),
      row.select('align', 'align-left', ['left', 'center', 'right']),
      row.select('overflow', 'scissors', ['truncate', 'wrap', 'scroll']),
      row.text('format', 'pencil'),
      row.plain(previewFrame()),
      row.labelled('sample', 'eye', element('input', { type: 'text', id: 'thermopanel-preview-sample' })),
      row.select('alertBacklight', 'lightbulb-o', ['flash', 'on', 'keep']),
      row.more(
        row.select('alertColor', 'tint', COLORS, { short: true }),
        row.select('mode', 'filter', ['auto', 'text', 'readings']),
        row.short('decimals', 'calculator'),
        row.short('staleSeconds', 'clock-o'),
      ),
    ],
    prepare(form) {
      form.onChange(() =>
        setText(
          byId('thermopanel-default-display'),
          form.input('display')?.value === '_ADD_' ? t('display.default') : '',
        ),
      );
      startPreview(form, t);
    },
  },
);
