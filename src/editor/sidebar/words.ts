// Puts what the runtime's verdict says of a probe or a thermostat into the catalogue's words.
import type { LiveAlarm } from '../../api/alerts';
import type { ProbeCoverage, ProbeState, Reach, Watcher } from '../../api/verdict';
import { isRaised } from '../../verdict/probes';
import { limitText } from '../temperature';
import { t, type Statement, type Tone } from './parts';

export function alarmText(alarm: LiveAlarm): string {
  if (alarm.test) return t('alarm.test');
  if (isRaised(alarm)) return t(`alarm.${alarm.state}`);
  return alarm.pending ? t('alarm.pending', { state: t(`alarm.${alarm.pending}`) }) : t('alarm.snoozed');
}

/** With no state, the probe answers and the login may not see more. */
export function badgeFor(state: ProbeState | undefined): [string, Tone] {
  switch (state?.kind) {
    case 'alarm':
      return [t(`alarm.${state.alarm}`), 'bad'];
    case 'fault':
      return [t(`state.${state.fault}`), 'bad'];
    case 'pending':
    case 'unseen':
      return [t(`alarm.${state.kind}`, { state: t(`alarm.${state.alarm}`) }), 'wary'];
    case 'not-watched':
    case 'no-reading':
      return [t(`cover.${state.kind}`), 'wary'];
    case 'snoozed':
      return [t('alarm.snoozed'), 'wary'];
    case 'waiting':
      return [t('state.waiting'), 'plain'];
    case 'ok':
      return [t('state.ok'), 'good'];
    case undefined:
      return [t('state.working'), 'plain'];
  }
}

function limitsStatement({ high, low, unit, isByMessage, node }: Watcher): Statement {
  const [above = '', below = ''] = [high, low].map((limit) =>
    limit === null ? '' : limitText(limit, unit ?? undefined),
  );
  const limits = t(`cover.${above && below ? 'both' : above ? 'high' : 'low'}`, { high: above, low: below });
  return { text: t(isByMessage ? 'cover.by-message' : 'cover.in-node', { limits }), isWarning: false, node };
}

/** `sentences` is the catalogue's group that has `reach`, `reach-some` and `reach-none`. */
function reachStatement(reach: Reach, sentences: 'cover' | 'thermostat'): Statement {
  const working = (['display', 'phone'] as const).filter((kind) => ['direct', 'indirect'].includes(reach[kind]));
  const outlets = working.map((kind) =>
    reach[kind] === 'direct' ? t(`cover.${kind}`) : t('cover.indirect', { outlet: t(`cover.${kind}`) }),
  );
  const faults = [
    ...(reach.display === 'failing' ? [t('cover.display-away')] : []),
    ...(reach.phone === 'failing' || reach.phone === 'no-topic' ? [t(`cover.phone-${reach.phone}`)] : []),
  ];
  const sentence = working.length === 0 ? 'reach-none' : working.includes('phone') ? 'reach' : 'reach-some';
  const text = t(`${sentences}.${sentence}`, { outlets: new Intl.ListFormat('en-GB').format(outlets) });
  return { text: [text, ...faults].join(' '), isWarning: working.length === 0 || faults.length > 0 };
}

/** Each watching node's limits. Where their alarms go is said once if it is the same for all, and otherwise for each. */
export function statementsOn({ state, watchers, gap }: ProbeCoverage): Statement[] {
  if (gap) return [{ text: t(`cover.${gap.reason}`), isWarning: false, node: gap.node }];
  const reaches = watchers.map(({ reach }) => reachStatement(reach, 'cover'));
  const areAlike = reaches.every(({ text }) => text === reaches[0]?.text);
  return [
    ...(state.kind === 'unseen' ? [{ text: t('cover.unseen'), isWarning: true }] : []),
    ...watchers.flatMap((watcher, index) => {
      const isSaidLater = areAlike && index < watchers.length - 1;
      return [limitsStatement(watcher), ...(isSaidLater ? [] : reaches.slice(index, index + 1))];
    }),
  ];
}

/** Says where a thermostat's own faults go. With no `reach`, no alert node raises them. */
export const faultsStatement = (reach: Reach | null): Statement =>
  reach ? reachStatement(reach, 'thermostat') : { text: t('thermostat.no-alert-node'), isWarning: true };
