// The ds18b20-thermostat node in the editor: its look and its dialog.
import { fieldProblem } from '../../../common/fields';
import { toDegrees } from '../../../common/quantities';
import { registerNode } from '../../../editor/dialog';
import { element } from '../../../editor/dom';
import { labelsOf, type Values } from '../../../editor/red';
import { thermostatFields } from '../../../thermostat/settings';
import { beyondLimits } from '../../../thermostat/target';
import { checkPayloads, payloadRows, preparePayloads } from './payloads';
import { prepareProbeAndTarget, probeAndTargetRows } from './probe-and-target';

const TYPE = 'ds18b20-thermostat';
const t = labelsOf(TYPE);

/** A limit is compared here only if it and the target both have a unit, or neither: the readings' unit is unknown. */
function checkTarget(values: Values): void {
  const target = thermostatFields.target.parse(values.target);
  if (!target) return;
  const [minTarget, maxTarget] = [values.minTarget, values.maxTarget]
    .map(toDegrees)
    .map((limit) => (!limit?.unit === !target.unit ? limit : undefined));
  const beyond = beyondLimits(target, { minTarget, maxTarget }, undefined);
  if (beyond) throw fieldProblem('target', `is ${beyond}. Change it, or that limit under More settings.`);
}

registerNode(
  TYPE,
  {
    color: '#f0b48c',
    icon: 'thermopanel-thermostat.svg',
    outputs: 2,
    outputLabels: (index: number) => t(index === 0 ? 'node.heater' : 'node.cooler'),
  },
  {
    fields: thermostatFields,
    forNewNodes: { heatDelay: '1 min', noProgressAfter: '2 h' },
    checks: { target: checkTarget, offPayload: checkPayloads },
    rows: (row) => [
      ...probeAndTargetRows(row),
      row.more(
        ...payloadRows(row),
        row.short('hysteresis', 'arrows-v'),
        row.short('minTarget', 'angle-double-down'),
        row.short('maxTarget', 'angle-double-up'),
        row.short('heatDelay', 'clock-o'),
        row.short('coolDelay', 'clock-o'),
        row.short('noProgressAfter', 'exclamation-triangle'),
        row.select('noProgress', 'bell', ['alarm', 'off']),
        row.short('staleSeconds', 'hourglass-end'),
      ),
      row.plain(element('div', { class: 'form-tips' }, t('safety'))),
    ],
    prepare(form) {
      prepareProbeAndTarget(form);
      preparePayloads(form);
    },
  },
);
