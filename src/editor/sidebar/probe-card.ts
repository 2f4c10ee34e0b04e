// A probe's card: its value and state, what watches it, its history, and the controls of a simulated one.
import { UNRELIABLE_ADVICE } from '../../common/reliability';
import { element, keyedList, setText, type View } from '../dom';
import { temperatureText } from '../temperature';
import { isFaulty, statementsOn, verdictOn, type Statement } from './coverage';
import type { Probe } from './facts';
import { historyView } from './history';
import { card, forgetButton, line, nodeLink, paragraph, setBadge, span, t } from './parts';
import { rehearsalView } from './rehearsal';

function adviceOn({ sensor: { unreliable, hint }, reader }: Probe): string {
  // A node's problem is said once, among the problems, and not under each of its probes.
  if (reader?.problem) return '';
  return unreliable && !hint.includes(UNRELIABLE_ADVICE) ? `${UNRELIABLE_ADVICE} ${hint}` : hint;
}

function statementView({ node }: Statement): View<Statement> {
  const text = element('span');
  const link = node && nodeLink(node.nodeId);
  const root = paragraph();
  root.append(text, ...(link ? [' ', link.root] : []));
  return {
    root,
    update(statement) {
      setText(text, statement.text);
      root.classList.toggle('thermopanel-wary', statement.isWarning);
      if (statement.node) link?.update(statement.node);
    },
  };
}

export function probeCard(first: Probe): View<Probe> {
  let latest = first;
  const [name, value, failures] = [span('name'), span('value'), span('aside')];
  const state = element('span');
  const simulated = first.simulated ? [span('badge', t('sidebar.simulated'))] : [];
  const forget = forgetButton(() => latest.forget());
  const statements = element('div', { class: 'thermopanel-coverage' });
  const showStatements = keyedList<Statement & { key: string }>(statements, ({ key }) => key, statementView);
  const advice = paragraph();
  const history = historyView();
  const rehearsal = first.sensor.rehearsal && rehearsalView(first.sensor.id);
  const root = card(
    'sensor',
    line(name, value),
    line(state, ...simulated, failures, forget),
    advice,
    statements,
    history.root,
    ...(rehearsal ? [rehearsal.root] : []),
  );
  name.title = first.sensor.id;
  return {
    root,
    update(probe) {
      latest = probe;
      const { sensor, reader, alerts } = probe;
      // Plain numbers may have no unit.
      const unit = reader ? sensor.unit : (alerts?.[0]?.unit ?? undefined);
      root.setAttribute('aria-label', sensor.name);
      setText(name, sensor.name);
      setText(value, sensor.value === null ? '--' : temperatureText(sensor.value, unit));
      setBadge(state, ...verdictOn(probe));
      setText(failures, sensor.failedReads > 0 ? t('sidebar.failed-reads', { number: sensor.failedReads }) : '');
      setText(advice, adviceOn(probe));
      showStatements(statementsOn(probe).map((each, index) => ({ ...each, key: `${index} ${each.node?.nodeId}` })));
      forget.hidden = reader ? !isFaulty(probe) : !alerts?.some(({ canForget }) => canForget);
      history.update(probe);
      rehearsal?.update(sensor);
    },
  };
}
