// A thermostat's card: its value and target, what it is doing or waiting for, and where its faults go.
import type { ThermostatState } from '../../api/thermostats';
import { element, setText, type View } from '../dom';
import { post } from '../requests';
import { limitText, temperatureText } from '../temperature';
import type { Thermostat } from './facts';
import { card, line, nodeLink, paragraph, requestButton, setBadge, span, statementList, t, type Tone } from './parts';
import { faultsStatement } from './words';

const TONES: Partial<Record<ThermostatState, Tone>> = {
  fault: 'bad',
  resting: 'wary',
  waiting: 'wary',
  disabled: 'wary',
};

export function thermostatCard({ nodeId }: Thermostat): View<Thermostat> {
  const [name, value, target] = [span('name'), span('value'), span('aside')];
  const state = element('span');
  const simulated = span('badge', t('sidebar.simulated'));
  const text = paragraph();
  const statements = statementList();
  const link = nodeLink(nodeId);
  const source = span('aside');
  source.append(link.root);
  const reset = requestButton(t('thermostat.reset'), () => post(`thermostats/${encodeURIComponent(nodeId)}/reset`));
  const root = card(
    'thermostat',
    line(name, value),
    line(state, simulated, target),
    text,
    statements.root,
    line(source, reset),
  );
  return {
    root,
    update(thermostat) {
      const { reach, warnings, noProgress } = thermostat;
      const title = thermostat.probe ?? (thermostat.name || t('thermostat.label'));
      const unit = thermostat.unit ?? undefined;
      const targetLabel = thermostat.isTargetFromMessage ? 'thermostat.target-by-message' : 'thermostat.target';
      const word = t(`thermostat.${thermostat.state}`);
      root.setAttribute('aria-label', title);
      setText(name, title);
      setText(value, thermostat.value === null ? '--' : temperatureText(thermostat.value, unit, thermostat.decimals));
      if (noProgress && thermostat.state !== 'fault')
        setBadge(state, t('thermostat.no-effect', { state: word }), 'bad');
      else setBadge(state, word, TONES[thermostat.state] ?? 'plain');
      setText(target, thermostat.target === null ? '' : t(targetLabel, { target: limitText(thermostat.target, unit) }));
      setText(text, thermostat.text);
      statements.update([
        ...warnings.map((warning) => ({ text: warning, isWarning: true })),
        ...(reach === undefined ? [] : [faultsStatement(reach)]),
      ]);
      simulated.hidden = !thermostat.simulated;
      reset.hidden = !thermostat.canReset;
      link.update(thermostat);
    },
  };
}
