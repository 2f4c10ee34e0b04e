// The ds18b20-thermostat node in the editor: its look and its dialog.
import { denoise } from '../../../common/numbers';
import { unitSymbol } from '../../../common/messages';
import { differenceInUnit } from '../../../common/units';
import type { LiveThermostat } from '../../../api/thermostats';
import { registerNode } from '../../../editor/dialog';
import { byId, element, setText } from '../../../editor/dom';
import { knownProbes } from '../../../editor/known-probes';
import { labelsOf, type Values } from '../../../editor/red';
import { get } from '../../../editor/requests';
import { thermostatFields } from '../../../thermostat/settings';

const TYPE = 'ds18b20-thermostat';
const PROBES = 'thermopanel-thermostat-probes';
const BAND = 'thermopanel-thermostat-band';
const MESSAGE_TARGET = 'thermopanel-thermostat-message-target';
const t = labelsOf(TYPE);

/** A probe is offered by its name, which a replacement takes over, and by its id where the name is not unique. */
async function suggestProbes(list: HTMLElement): Promise<void> {
  const options = (await knownProbes()).map(({ reference, label }) =>
    element('option', { value: label.includes(reference) ? reference : label, label }),
  );
  list.replaceChildren(...options);
}

/** The temperatures at which it switches, in words. Empty while a setting is blank or wrong: its input says so. */
function describeBand(values: Values): string {
  try {
    const target = thermostatFields.target.parse(values.target);
    const hysteresis = thermostatFields.hysteresis.parse(values.hysteresis);
    if (!target || (hysteresis.unit && !target.unit)) return '';
    const margin = differenceInUnit(hysteresis.amount, hysteresis.unit, target.unit);
    const spell = (offset: number): string =>
      `${denoise(target.amount + offset)}\u00a0${unitSymbol(target.unit)}`.trim();
    return t('band', { low: spell(-margin), target: spell(0), high: spell(margin) });
  } catch {
    return '';
  }
}

async function showMessageTarget(note: HTMLElement, nodeId: string): Promise<void> {
  const running = await get<LiveThermostat[]>('live/thermostats').catch(() => []);
  const live = running.find((each) => each.nodeId === nodeId);
  if (!live?.isTargetFromMessage) return;
  setText(note, t('message-target', { target: `${live.target} ${unitSymbol(live.unit ?? undefined)}`.trim() }));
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
    rows: (row) => [
      row.text('sensor', 'thermometer-half', { after: [element('datalist', { id: PROBES })] }),
      row.short('target', 'bullseye', { after: [row.note(MESSAGE_TARGET)] }),
      row.short('hysteresis', 'arrows-v', { after: [row.note(BAND)] }),
      row.short('coolDelay', 'clock-o'),
      row.checkbox('invert'),
      row.more(row.short('staleSeconds', 'hourglass-end')),
      row.plain(element('div', { class: 'form-tips' }, t('safety'))),
    ],
    prepare(form, node) {
      form.input('sensor')?.setAttribute('list', PROBES);
      void suggestProbes(byId(PROBES));
      void showMessageTarget(byId(MESSAGE_TARGET), node.id);
      form.onChange(() => setText(byId(BAND), describeBand(form.values())));
    },
  },
);
