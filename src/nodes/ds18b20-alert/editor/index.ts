import { alertFields, parseAlertSettings, spellDegrees } from '../../../alert/settings';
import { isBlank } from '../../../common/fields';
import { toDegrees } from '../../../common/quantities';
import { onPress } from '../../../editor/action-button';
import { dialogFor } from '../../../editor/dialog';
import { CATEGORY, italicWhenNamed, labelsOf, type EditorNode } from '../../../editor/red';
import { post } from '../../../editor/requests';
import { checkableRows, checkOnlyListed, parsedOrDefault, rowsIn, textOf } from '../../../editor/rows';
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

RED.nodes.registerType('ds18b20-alert', {
  category: CATEGORY,
  color: '#f0b46e',
  icon: 'thermopanel-alert.svg',
  inputs: 1,
  outputs: 1,
  label,
  labelStyle: italicWhenNamed,
  inputLabels: () => t('node.input'),
  outputLabels: () => t('node.output'),
  ...dialogFor({
    fields: alertFields,
    prefix: 'node-input',
    checks: {
      // A wrong upper limit has a complaint of its own.
      low: ({ low, high }) => parseAlertSettings({ low, high: toDegrees(high) && high }),
      limits: ({ limits }) => alertFields.limits.parse(checkableRows(limits, 'sensor')),
      onlyListed: checkOnlyListed('limits', alertFields.onlyListed, parseAlertSettings),
    },
    prepare(form, node) {
      const path = `alert-nodes/${encodeURIComponent(node.id)}`;
      form.addWidget('limits', limitList(form, t));
      onPress('thermopanel-test-alarm', () => post(`${path}/test`).then(() => [t('test.done')]));
      onPress('thermopanel-forget', async () => {
        const { forgotten } = await post<{ forgotten: number }>(`${path}/forget-silent`);
        return [t('forget.done', { number: forgotten })];
      });
    },
  }),
});
