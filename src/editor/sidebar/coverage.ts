// Answers "am I covered?" for one probe: its state in a word, what watches it, and where its alarms go.
import type { LiveAlarm } from '../../api/alerts';
import type { LiveNotifier } from '../../api/notifiers';
import { limitText } from '../temperature';
import { isRaised, type Alert, type Outlets, type Probe } from './facts';
import { t, type Tone } from './parts';

export interface Statement {
  readonly text: string;
  /** Whether it warns that an alarm may not reach a person. */
  readonly isWarning: boolean;
  /** The alert node that it is about. */
  readonly node?: { readonly nodeId: string; readonly name: string };
}

const hasLimit = ({ high, low }: LiveAlarm): boolean => high !== null || low !== null;

export const isFaulty = ({ sensor: { state } }: Probe): boolean => state !== 'ok' && state !== null;

/**
 * The probe's alerts in the nodes that watch it. An alert node may raise a probe's faults without getting its readings,
 * and that does not count as watching.
 */
const followed = ({ alerts = [], wirings }: Probe): Alert[] =>
  alerts.filter((alert) => !wirings.some(({ node, watched }) => node === alert.node && !watched));

/** The alerts that the probe's temperature can raise. */
const watchers = (probe: Probe): Alert[] => followed(probe).filter(hasLimit);

export const isUnwatched = (probe: Probe): boolean => probe.alerts !== undefined && watchers(probe).length === 0;

export const isInTrouble = (probe: Probe): boolean =>
  isFaulty(probe) || probe.sensor.unreliable || !!probe.alerts?.some((alert) => isRaised(alert) || alert.pending);

export function alarmText(alarm: LiveAlarm): string {
  if (alarm.test) return t('alarm.test');
  if (isRaised(alarm)) return t(`alarm.${alarm.state}`);
  return alarm.pending ? t('alarm.pending', { state: t(`alarm.${alarm.pending}`) }) : t('alarm.snoozed');
}

/** Green only where an alert node holds the probe's readings against a limit, and would say so if it passed one. */
export function verdictOn(probe: Probe): [string, Tone] {
  const { sensor, alerts } = probe;
  const [alert] = alerts ?? [];
  // The probe's own fault says more than the alarm that it has raised.
  if (alert && isRaised(alert) && alert.state !== 'fault' && !isFaulty(probe)) return [alarmText(alert), 'bad'];
  if (sensor.unreliable) return [t('state.unreliable'), 'bad'];
  if (isFaulty(probe)) return [t(`state.${sensor.state}`), 'bad'];
  if (alert && isRaised(alert)) return [alarmText(alert), 'bad'];
  if (alert?.pending) return [alarmText(alert), 'wary'];
  if (sensor.state === null) return [t('state.waiting'), 'plain'];
  if (!alerts) return [t('state.working'), 'plain'];
  if (isUnwatched(probe)) return [t('cover.not-watched'), 'wary'];
  const awake = watchers(probe).filter(({ snoozedUntil }) => snoozedUntil === null);
  if (awake.length === 0) return [t('alarm.snoozed'), 'wary'];
  return awake.some(({ value }) => value !== null) ? [t('state.ok'), 'good'] : [t('cover.no-reading'), 'wary'];
}

function limitsStatement({ high, low, unit, limitsByMessage, node }: Alert): Statement {
  const [above = '', below = ''] = [high, low].map((limit) =>
    limit === null ? '' : limitText(limit, unit ?? undefined),
  );
  const limits = t(`cover.${above && below ? 'both' : above ? 'high' : 'low'}`, { high: above, low: below });
  const text = t(limitsByMessage.length > 0 ? 'cover.by-message' : 'cover.in-node', { limits });
  return { text, isWarning: false, node };
}

/** Says why no limit applies to the probe, and names the alert node that comes closest to watching it. */
function gapStatement(probe: Probe): Statement {
  const { wirings } = probe;
  const [limitless] = followed(probe);
  const wiring = wirings.find(({ reason }) => reason === 'ignored') ?? wirings[0];
  if (limitless) return { text: t('cover.no-limit'), isWarning: false, node: limitless.node };
  if (!wiring) return { text: t('cover.no-alert-node'), isWarning: false };
  const why = wiring.watched ? 'no-limit' : wiring.reason;
  return { text: t(`cover.${why}`), isWarning: false, node: wiring.node };
}

/** Says where this node's alarms go. A display or a phone that can't be reached does not count. */
function reachStatement({ node: { displays, phones } }: Alert, { notifiers, problems }: Outlets): Statement {
  const notifierOf = (id: string): LiveNotifier | undefined => notifiers?.find(({ nodeId }) => nodeId === id);
  const isBroken = (id: string): boolean =>
    problems.some(({ nodeId, code }) => nodeId === id && code !== 'BAD_MESSAGE');
  const working = {
    display: displays.filter(({ nodeId }) => !isBroken(nodeId)),
    phone: phones.filter(({ nodeId }) => (notifiers ? notifierOf(nodeId)?.isDelivering : !isBroken(nodeId))),
  };
  const reached = Object.entries(working).flatMap(([kind, paths]) => {
    if (paths.length === 0) return [];
    return paths.some(({ direct }) => direct)
      ? t(`cover.${kind}`)
      : t('cover.indirect', { outlet: t(`cover.${kind}`) });
  });
  const faults = [];
  if (displays.length > 0 && working.display.length === 0) faults.push(t('cover.display-away'));
  if (phones.length > 0 && working.phone.length === 0)
    faults.push(
      t(
        phones.every(({ nodeId }) => notifierOf(nodeId)?.hasTopic === false)
          ? 'cover.phone-no-topic'
          : 'cover.phone-failing',
      ),
    );
  const sentence = reached.length === 0 ? 'reach-none' : working.phone.length === 0 ? 'reach-some' : 'reach';
  const outlets = new Intl.ListFormat('en-GB').format(reached);
  return {
    text: [t(`cover.${sentence}`, { outlets }), ...faults].join(' '),
    isWarning: reached.length === 0 || faults.length > 0,
  };
}

/** Each watching node's limits. Where their alarms go is said once if it is the same for all, and otherwise for each. */
export function statementsOn(probe: Probe): Statement[] {
  if (!probe.alerts) return [];
  const alerts = watchers(probe).sort((a, b) => a.node.nodeId.localeCompare(b.node.nodeId));
  if (alerts.length === 0) return [gapStatement(probe)];
  const reaches = alerts.map((alert) => reachStatement(alert, probe.outlets));
  const areAlike = reaches.every(({ text }) => text === reaches[0]?.text);
  return alerts.flatMap((alert, index) => {
    const isSaidLater = areAlike && index < alerts.length - 1;
    return [limitsStatement(alert), ...(isSaidLater ? [] : reaches.slice(index, index + 1))];
  });
}
