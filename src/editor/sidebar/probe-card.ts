// A probe's card: its value and state, what watches it, its history, and the controls of a simulated one.
import { UNRELIABLE_ADVICE } from '../../common/reliability';
import { ownStateOf } from '../../verdict/coverage';
import { element, setText, type View } from '../dom';
import { temperatureText } from '../temperature';
import type { Probe } from './facts';
import { historyView } from './history';
import { card, forgetButton, line, paragraph, setBadge, span, statementList, t } from './parts';
import { rehearsalView } from './rehearsal';
import { badgeFor, statementsOn } from './words';

function adviceOn({ sensor: { unreliable, hint }, reader }: Probe): string {
  // A node's problem is said once, among the problems, and not under each of its probes.
  if (reader?.problem) return '';
  return unreliable && !hint.includes(UNRELIABLE_ADVICE) ? `${UNRELIABLE_ADVICE} ${hint}` : hint;
}

export function probeCard(first: Probe): View<Probe> {
  let latest = first;
  const [name, value, failures] = [span('name'), span('value'), span('aside')];
  const state = element('span');
  const simulated = first.simulated ? [span('badge', t('sidebar.simulated'))] : [];
  const forget = forgetButton(() => latest.forget());
  const statements = statementList();
  const advice = paragraph();
  const history = historyView();
  const rehearsal = first.sensor.rehearsal && rehearsalView(first.sensor.id);
  const root = card(
    'sensor',
    line(name, value),
    line(state, ...simulated, failures, forget),
    advice,
    statements.root,
    history.root,
    ...(rehearsal ? [rehearsal.root] : []),
  );
  name.title = first.sensor.id;
  return {
    root,
    update(probe) {
      latest = probe;
      const { sensor, reader, alerts, coverage } = probe;
      const isFaulty = sensor.state !== 'ok' && sensor.state !== null;
      // Plain numbers may have no unit.
      const unit = reader ? sensor.unit : (alerts[0]?.unit ?? undefined);
      root.setAttribute('aria-label', sensor.name);
      setText(name, sensor.name);
      setText(value, sensor.value === null ? '--' : temperatureText(sensor.value, unit, sensor.decimals));
      setBadge(state, ...badgeFor(coverage?.state ?? ownStateOf(sensor)));
      setText(failures, sensor.failedReads > 0 ? t('sidebar.failed-reads', { number: sensor.failedReads }) : '');
      setText(advice, adviceOn(probe));
      statements.update(coverage ? statementsOn(coverage) : []);
      forget.hidden = reader ? !isFaulty : !alerts.some(({ canForget }) => canForget);
      history.update(probe);
      rehearsal?.update(sensor);
    },
  };
}
