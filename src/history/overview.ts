// The present, for a dashboard. It is asked of those who own it, so it is right after a restart too.
import type { LiveHistory } from '../api/history';
import type { AlertState } from '../common/messages';
import { probeKey } from '../common/subject';
import type { Directory } from '../standing/directory';
import type { History, SourcedProbe } from './history';
import { keyOf } from './probe';

export interface AlarmOverview {
  topic: string;
  state: AlertState;
  simulated: boolean;
  test: boolean;
}

export function overviewOf(probe: SourcedProbe, history: History, { sources }: Directory): LiveHistory {
  const { nodeId, id, name, unit, simulated } = probe;
  const { state = null, value = null } = sources.get(nodeId)?.probe(id) ?? {};
  const { min = null, max = null, trend = null } = history.summary(probe);
  return { nodeId, id, name, unit, simulated, state, value, min, max, trend };
}

/** Those of these probes, or all. What two alert nodes say alike is said once. */
export function raisedAlarms({ alarmOwners }: Directory, only?: readonly SourcedProbe[]): AlarmOverview[] {
  const keys = only && new Set(only.map(keyOf));
  const raised = [...alarmOwners.values()]
    .flatMap((owner) => owner.alarms())
    .filter(({ state, subject }) => state !== 'ok' && (!keys || keys.has(probeKey(subject))));
  const distinct = new Map(raised.map((alarm) => [`${alarm.state} ${probeKey(alarm.subject)}`, alarm]));
  return [...distinct.values()].map(({ subject: { topic, isSimulated }, state, isTest }) => ({
    topic,
    state,
    simulated: isSimulated,
    test: isTest,
  }));
}
