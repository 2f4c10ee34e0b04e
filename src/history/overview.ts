// The present, for a dashboard. It is asked of those who own it, so it is right after a restart too.
import type { LiveHistory } from '../api/history';
import type { AlertState } from '../common/messages';
import { probeKey } from '../common/probe-ref';
import type { Registry } from '../registry/registry';
import type { History, SourcedProbe } from './history';
import { keyOf } from './probe';

export interface AlarmOverview {
  topic: string;
  state: AlertState;
  simulated: boolean;
  test: boolean;
}

export function overviewOf(probe: SourcedProbe, history: History, { sources }: Registry): LiveHistory {
  const { nodeId, id, name, unit, simulated } = probe;
  const { state = null, value = null } = sources.get(nodeId)?.probe(id) ?? {};
  const { min = null, max = null, trend = null } = history.summary(probe);
  return { nodeId, id, name, unit, simulated, state, value, min, max, trend };
}

/** Those of these probes, or all. What two alert nodes say alike is said once. */
export function raisedAlarms({ alertOwners }: Registry, only?: readonly SourcedProbe[]): AlarmOverview[] {
  const keys = only && new Set(only.map(keyOf));
  const raised = [...alertOwners.values()]
    .flatMap((owner) => owner.alerts())
    .filter(({ state, ref }) => state !== 'ok' && (!keys || keys.has(probeKey(ref))));
  const distinct = new Map(raised.map((alarm) => [`${alarm.state} ${probeKey(alarm.ref)}`, alarm]));
  return [...distinct.values()].map(({ ref: { topic, isSimulated }, state, isTest }) => ({
    topic,
    state,
    simulated: isSimulated,
    test: isTest,
  }));
}
