import type { LiveAlarm } from '../../api/alerts';
import type { LiveSensor } from '../../api/sensors';
import { UNRELIABLE_ADVICE } from '../../common/reliability';
import { MADE_UP_IDS } from '../../simulator/rehearsal';
import { element, setText, type View } from '../dom';
import type { Translate } from '../red';
import { temperatureText } from '../temperature';
import { alarmText, isRaised } from './alarms';
import { historyView } from './history-view';
import { forgetButton, line, setBadge, type Tone } from './parts';
import { rehearsalView } from './rehearsal-view';

export interface ShownSensor extends LiveSensor {
  readonly simulated: boolean;
  /** The most pressing alarm that stands for it. */
  readonly alarm: LiveAlarm | undefined;
  readonly areAlarmsKnown: boolean;
  readonly forget: () => Promise<unknown>;
}

const isFaulty = ({ state }: LiveSensor): boolean => state !== 'ok' && state !== null;

export const needsAttention = (sensor: ShownSensor): boolean => isFaulty(sensor) || sensor.unreliable || !!sensor.alarm;

function verdictOn(sensor: ShownSensor, t: Translate): [string, Tone] {
  const { alarm } = sensor;
  if (alarm && isRaised(alarm) && alarm.state !== 'fault' && !isFaulty(sensor)) return [alarmText(alarm, t), 'bad'];
  if (sensor.unreliable) return [t('state.unreliable'), 'bad'];
  if (isFaulty(sensor)) return [t(`state.${sensor.state}`), 'bad'];
  if (alarm) return [alarmText(alarm, t), isRaised(alarm) ? 'bad' : 'wary'];
  if (sensor.state === null) return [t('state.waiting'), 'plain'];
  return sensor.areAlarmsKnown ? [t('state.ok'), 'good'] : [t('state.working'), 'plain'];
}

function adviceOn({ id, simulated, state, unreliable, hint }: ShownSensor, t: Translate): string {
  // It has no wires to check.
  if (state === 'missing' && !simulated && MADE_UP_IDS.includes(id)) return t('sidebar.made-up');
  return unreliable ? `${UNRELIABLE_ADVICE} ${hint}` : hint;
}

export function sensorView(first: ShownSensor, t: Translate): View<ShownSensor> {
  const name = element('span', { class: 'thermopanel-name', title: first.id });
  const value = element('span', { class: 'thermopanel-value' });
  const [state, failures] = [element('span'), element('span', { class: 'thermopanel-aside' })];
  const forget = forgetButton(t, first.forget);
  const hint = element('p', { class: 'thermopanel-error' });
  const history = historyView();
  const rehearsal = first.rehearsal && rehearsalView(first.id, t);
  const simulated = first.simulated ? [element('span', { class: 'thermopanel-badge' }, t('sidebar.simulated'))] : [];
  const root = element(
    'div',
    { class: 'thermopanel-card thermopanel-sensor' },
    line(name, ...simulated, value),
    line(state, failures, forget),
    history.root,
    ...(rehearsal ? [rehearsal.root] : []),
    hint,
  );
  return {
    root,
    update(sensor) {
      setText(name, sensor.name);
      setText(value, sensor.value === null ? '--' : temperatureText(sensor.value, sensor.unit));
      setBadge(state, ...verdictOn(sensor, t));
      setText(failures, sensor.failedReads > 0 ? t('sidebar.failed-reads', { number: sensor.failedReads }) : '');
      setText(hint, adviceOn(sensor, t));
      forget.hidden = !isFaulty(sensor);
      history.update(sensor);
      rehearsal?.update(sensor);
    },
  };
}
