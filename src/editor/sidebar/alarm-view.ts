import { unitSymbol } from '../../common/messages';
import { round } from '../../common/numbers';
import { element, setText, type View } from '../dom';
import type { Translate } from '../red';
import { post } from '../requests';
import { temperatureText } from '../temperature';
import { alarmText, isRaised, type StandingAlarm } from './alarms';
import { forgetButton, line, nodeLink, setBadge } from './parts';

function limitText(alarm: StandingAlarm, t: Translate): string {
  const side = isRaised(alarm) ? alarm.state : alarm.pending;
  const limit = (side === 'high' || side === 'low') && !alarm.test ? alarm[side] : null;
  return limit === null ? '' : t('alarm.limit', { limit: `${round(limit, 2)} ${unitSymbol(alarm.unit ?? undefined)}` });
}

export function alarmView({ nodeId, alertId }: StandingAlarm, t: Translate): View<StandingAlarm> {
  const name = element('span', { class: 'thermopanel-name' });
  const simulated = element('span', { class: 'thermopanel-badge' }, t('sidebar.simulated'));
  const value = element('span', { class: 'thermopanel-value' });
  const [state, limit] = [element('span'), element('span', { class: 'thermopanel-aside' })];
  const forget = forgetButton(t, () => post(`alert-nodes/${encodeURIComponent(nodeId)}/forget-silent`, { alertId }));
  const link = nodeLink(nodeId, t);
  const lines = [line(name, simulated, value), line(state, limit, forget), link.root];
  const root = element('div', { class: 'thermopanel-card thermopanel-alarm' }, ...lines);
  return {
    root,
    update(alarm) {
      setText(name, alarm.topic);
      setText(value, alarm.value === null ? '--' : temperatureText(alarm.value, alarm.unit ?? undefined));
      setBadge(state, alarmText(alarm, t), isRaised(alarm) ? 'bad' : 'wary');
      setText(limit, limitText(alarm, t));
      root.classList.toggle('thermopanel-raised', isRaised(alarm));
      simulated.hidden = !alarm.simulated;
      forget.hidden = !alarm.canForget;
      link.update({ name: alarm.nodeName });
    },
  };
}
