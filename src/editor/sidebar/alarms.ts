// Which alarms stand, and how they are worded.
import type { LiveAlarm, LiveAlertNode } from '../../api/alerts';
import type { Translate } from '../red';

export interface StandingAlarm extends LiveAlarm {
  readonly nodeId: string;
  readonly nodeName: string;
}

export const isRaised = ({ state }: LiveAlarm): boolean => state !== 'ok';

/** The raised ones, and after them those whose delay is running. */
export function standingAlarms(nodes: readonly LiveAlertNode[]): StandingAlarm[] {
  const all = nodes.flatMap(({ nodeId, name, alarms }) =>
    alarms.map((alarm) => ({ ...alarm, nodeId, nodeName: name })),
  );
  return [...all.filter(isRaised), ...all.filter((alarm) => !isRaised(alarm) && alarm.pending)];
}

export function alarmText(alarm: LiveAlarm, t: Translate): string {
  if (alarm.test) return t('alarm.test');
  return isRaised(alarm) ? t(`alarm.${alarm.state}`) : t('alarm.pending', { state: t(`alarm.${alarm.pending}`) });
}
