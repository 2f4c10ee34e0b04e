// The ds18b20-alert node in the editor: its look and its dialog.
import { alertFields, parseAlertSettings, spellDegrees } from '../../../alert/settings';
import { isBlank } from '../../../common/fields';
import { toDegrees } from '../../../common/quantities';
import { onPress, type Form, type Widget } from '../../../editor/form';
import { registerNode } from '../../../editor/dialog';
import { byId } from '../../../editor/dom';
import { labelsOf, type EditorNode } from '../../../editor/red';
import { parsedOrDefault, rowsIn, textOf } from '../../../editor/rows';
import { LimitList, limitListFrame } from './limit-list';
import { postToEach } from './running';
import { sendTestAlarm } from './test-alarm';

const t = labelsOf('ds18b20-alert');

function limitText(raw: unknown): string {
  const limit = toDegrees(raw);
  return limit ? spellDegrees(limit) : textOf(raw);
}

function rangeText(node: EditorNode): string | undefined {
  const limits = { low: limitText(node.low), high: limitText(node.high) };
  if (isBlank(limits.low)) return isBlank(limits.high) ? undefined : t('node.above', limits);
  return t(isBlank(limits.high) ? 'node.below' : 'node.outside', limits);
}

function label(this: EditorNode): string {
  const [range, number] = [rangeText(this), rowsIn(this.limits, 'sensor').length];
  if (this.name) return this.name;
  if (number === 0) return range ?? t('node.label');
  if (range && !parsedOrDefault(alertFields.onlyListed, this.onlyListed)) return t('node.with-own', { range, number });
  return t(number === 1 ? 'node.one-listed' : 'node.listed', { number });
}

/** Node-RED draws as many ports as the property `outputs` says, and drops the wires of one that goes. */
function secondOutput(form: Form): Widget {
  const box = byId<HTMLInputElement>('node-input-secondOutput');
  box.checked = form.node.outputs === 2;
  return { root: box, value: () => (box.checked ? 2 : 1) };
}

registerNode(
  'ds18b20-alert',
  {
    color: '#f0b46e',
    icon: 'thermopanel-alert.svg',
    // A node that was saved without `outputs` keeps this one. A node from the palette takes the default below.
    outputs: 1,
    label,
    outputLabels: (index) => t(index === 0 ? 'node.output' : 'node.second-output'),
  },
  {
    fields: alertFields,
    others: { outputs: { value: 2 } },
    lists: { limits: 'sensor' },
    checks: {
      // An invalid upper limit is left out here, so that its error is shown only under its own input.
      low: ({ low, high }) => parseAlertSettings({ low, high: toDegrees(high) && high }),
    },
    rows: (row) => [
      limitListFrame(row, t),
      row.short('high', 'arrow-up'),
      row.short('low', 'arrow-down'),
      row.short('delay', 'hourglass-half'),
      row.short('repeat', 'repeat'),
      row.button('test-alarm'),
      row.more(
        row.checkbox('secondOutput'),
        row.short('hysteresis', 'arrows-v'),
        row.short('staleSeconds', 'clock-o'),
        row.button('forget'),
      ),
    ],
    prepare(form, node) {
      new LimitList(form);
      form.addWidget('outputs', secondOutput(form));
      onPress('thermopanel-test-alarm', () => sendTestAlarm(form));
      onPress('thermopanel-forget', async () => {
        const answers = await postToEach<{ forgotten: number }>(node, 'forget-silent');
        return [t('forget.done', { number: answers.reduce((sum, { answer }) => sum + answer.forgotten, 0) })];
      });
    },
  },
);
