// The ds18b20-alert node in the editor: its look and its dialog.
import { alertFields, parseAlertSettings, spellDegrees } from '../../../alert/settings';
import { isBlank } from '../../../common/fields';
import { toDegrees } from '../../../common/quantities';
import { onPress } from '../../../editor/form';
import { registerNode } from '../../../editor/dialog';
import { labelsOf, type EditorNode } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { parsedOrDefault, rowsIn, textOf } from '../../../editor/rows';
import { limitList } from './limit-list';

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

registerNode(
  'ds18b20-alert',
  { color: '#f0b46e', icon: 'thermopanel-alert.svg', label },
  {
    fields: alertFields,
    lists: { limits: 'sensor' },
    rows: (row) => [
      row.short('high', 'arrow-up'),
      row.short('low', 'arrow-down'),
      row.short('delay', 'hourglass-half'),
      row.short('repeat', 'repeat'),
      row.list('limits', {
        id: 'thermopanel-limits',
        columns: ['sensor', 'high', 'low', 'delay'],
        foot: [row.check('onlyListed')],
      }),
      row.button('test-alarm'),
      row.more(row.short('hysteresis', 'arrows-v'), row.short('staleSeconds', 'clock-o'), row.button('forget')),
    ],
    checks: {
      // A wrong upper limit has a complaint of its own.
      low: ({ low, high }) => parseAlertSettings({ low, high: toDegrees(high) && high }),
    },
    prepare(form, node) {
      const path = `alert-nodes/${encodeURIComponent(node.id)}`;
      form.addWidget('limits', limitList(form, t));
      onPress('thermopanel-test-alarm', () => post(`${path}/test`).then(() => [t('test-alarm.done')]));
      onPress('thermopanel-forget', async () => {
        const { forgotten } = await post<{ forgotten: number }>(`${path}/forget-silent`);
        return [t('forget.done', { number: forgotten })];
      });
    },
  },
);
