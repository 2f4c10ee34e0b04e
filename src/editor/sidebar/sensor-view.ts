import type { LiveSensor, LiveSensorNode } from '../../api/sensors';
import { element, keyedList, setText, type View } from '../dom';
import type { Translate } from '../red';
import { temperatureText } from '../temperature';
import { rehearsalView } from './rehearsal-view';
import { historyView } from './history-view';

function sensorView(first: LiveSensor, t: Translate): View<LiveSensor> {
  const name = element('span', { class: 'thermopanel-name', title: first.id });
  const value = element('span', { class: 'thermopanel-value' });
  const state = element('span', { class: 'thermopanel-badge' });
  const failures = element('span', { class: 'thermopanel-failures' });
  const hint = element('p', { class: 'thermopanel-error' });
  const trend = historyView(t('sidebar.trend'));
  const rehearsal = first.rehearsal && rehearsalView(first.id, t);
  const simulated = rehearsal ? [element('span', { class: 'thermopanel-badge' }, t('sidebar.simulated'))] : [];
  const root = element(
    'div',
    { class: 'thermopanel-card thermopanel-sensor' },
    element('div', { class: 'thermopanel-line' }, name, ...simulated, value),
    element('div', { class: 'thermopanel-line' }, state, failures, trend.root),
    ...(rehearsal ? [rehearsal.root] : []),
    hint,
  );
  return {
    root,
    update(sensor) {
      setText(name, sensor.name);
      setText(value, sensor.value === null ? '--' : temperatureText(sensor.value, sensor.unit));
      setText(state, t(`state.${sensor.state ?? 'waiting'}`));
      state.classList.toggle('thermopanel-good', sensor.state === 'ok');
      state.classList.toggle('thermopanel-bad', sensor.state !== 'ok' && sensor.state !== null);
      setText(failures, t('sidebar.failed-reads', { number: sensor.failedReads }));
      setText(hint, sensor.hint);
      trend.update(sensor);
      rehearsal?.update(sensor);
    },
  };
}

export function sensorNodeView(t: Translate): View<LiveSensorNode> {
  const [title, trouble, list] = [element('h4'), element('p', { class: 'thermopanel-error' }), element('div')];
  const show = keyedList<LiveSensor>(
    list,
    ({ id, rehearsal }) => `${id} ${rehearsal !== null}`,
    (sensor) => sensorView(sensor, t),
  );
  return {
    root: element('div', {}, title, trouble, list),
    update({ name, problem, sensors }) {
      setText(title, name);
      setText(trouble, problem ?? '');
      // The bus's problem is said once, not under every sensor.
      show(problem ? sensors.map((sensor) => ({ ...sensor, hint: '' })) : sensors);
    },
  };
}
