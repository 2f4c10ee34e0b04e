// The sidebar's cards for an alarm and a display.
import type { LiveDisplay } from '../../api/displays';
import { isRaised } from '../../verdict/probes';
import { element, setText, textButton, type View } from '../dom';
import { Glass } from '../glass';
import { limitText, temperatureText } from '../temperature';
import { forgetAlert, type Alarm } from './facts';
import { card, forgetButton, line, nodeLink, paragraph, requestButton, setBadge, span, t, timeText } from './parts';
import { alarmText } from './words';

const SNOOZES = ['30 min', '2 h', '8 h', '24 h'];

/** The limit that the alarm is about, and when the alarm was raised. */
function alarmDetails(alert: Alarm): string {
  const side = isRaised(alert) ? alert.state : alert.pending;
  const limit = (side === 'high' || side === 'low') && !alert.test ? alert[side] : null;
  return [
    ...(limit === null ? [] : [t('alarm.limit', { limit: limitText(limit, alert.unit ?? undefined) })]),
    ...(isRaised(alert) ? [t('alarm.since', { time: timeText(alert.since, alert.node.now) })] : []),
  ].join(', ');
}

export function alarmCard(first: Alarm): View<Alarm> {
  let latest = first;
  const [name, value, details] = [span('name'), span('value'), span('aside')];
  const state = element('span');
  const simulated = span('badge', t('sidebar.simulated'));
  const snoozed = paragraph();
  const link = nodeLink(first.node.nodeId);
  const source = span('aside');
  source.append(link.root);

  const offerSnoozes = (isOpen: boolean): void => {
    choices.hidden = !isOpen;
    snoozeButton.setAttribute('aria-expanded', `${isOpen}`);
    if (isOpen) choices.scrollIntoView({ block: 'nearest' });
  };
  const snooze = async (duration: string | 0): Promise<void> => {
    await latest.snooze(duration);
    offerSnoozes(false);
  };
  const choices = line(...SNOOZES.map((duration) => requestButton(duration, () => snooze(duration))));
  const snoozeButton = textButton(t('alarm.snooze'), () => offerSnoozes(choices.hidden === true));
  const endButton = requestButton(t('alarm.end-snooze'), () => snooze(0));
  const forget = forgetButton(() => forgetAlert(first));
  const root = card(
    'alarm',
    line(name, value),
    line(state, simulated, details),
    snoozed,
    line(source, snoozeButton, endButton, forget),
    choices,
  );
  snoozeButton.title = t('alarm.snooze-title');
  offerSnoozes(false);
  return {
    root,
    update(alert) {
      latest = alert;
      const { topic, snoozedUntil, node } = alert;
      root.setAttribute('aria-label', topic);
      root.classList.toggle('thermopanel-raised', isRaised(alert));
      setText(name, topic);
      value.hidden = alert.subject !== 'probe';
      setText(
        value,
        alert.value === null ? '--' : temperatureText(alert.value, alert.unit ?? undefined, alert.decimals),
      );
      setBadge(state, alarmText(alert), isRaised(alert) ? 'bad' : 'wary');
      setText(details, alarmDetails(alert));
      setText(
        snoozed,
        snoozedUntil === null ? '' : t('alarm.snoozed-until', { time: timeText(snoozedUntil, node.now) }),
      );
      simulated.hidden = !alert.simulated;
      snoozeButton.hidden = alert.test || snoozedUntil !== null;
      endButton.hidden = snoozedUntil === null;
      forget.hidden = !alert.canForget;
      link.update(node);
    },
  };
}

/** A display's problem is left out where `isAmongProblems` finds that it is already said. */
export function displayCard(isAmongProblems: (problem: string) => boolean): View<LiveDisplay> {
  const glass = new Glass();
  const title = span('name');
  const simulatedBadge = span('badge', t('sidebar.simulated'));
  const awayBadge = span('badge thermopanel-bad', t('sidebar.away'));
  const trouble = paragraph();
  const root = card('display', line(title, simulatedBadge, awayBadge), glass.root, trouble);
  return {
    root,
    update({ chip, bus, address, simulated, problem, frame, rom }) {
      setText(title, chip === 'gpio' ? t('sidebar.gpio-display') : t('sidebar.display', { address, bus }));
      simulatedBadge.hidden = !simulated;
      awayBadge.hidden = problem === null;
      root.classList.toggle('thermopanel-away', problem !== null);
      setText(trouble, problem === null || isAmongProblems(problem) ? '' : problem);
      glass.draw(frame, rom);
    },
  };
}
