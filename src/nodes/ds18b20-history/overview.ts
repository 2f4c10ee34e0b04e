// The history node's `overview`: the verdict, with each probe's present state and the alarms that stand.
import type { NodeAPI } from 'node-red';
import type { LiveHistory } from '../../api/history';
import type { Verdict } from '../../api/verdict';
import type { History } from '../../history/history';
import type { SourcedProbe } from '../../history/probe';
import { overviewOf, raisedAlerts, type AlertOverview } from '../../history/report';
import { keyOfProbe } from '../../verdict/probes';
import { registry } from '../support/registry';
import { askVerdict } from '../support/verdict';

export interface Overview extends Verdict {
  /** `watched`: a limit applies to the probe. */
  sensors: (LiveHistory & { watched: boolean })[];
  alarms: AlertOverview[];
}

/** `isNarrowed`: the user has chosen these probes. That narrows the lists, and never the verdict. */
export async function overview(
  RED: NodeAPI,
  history: History,
  probes: readonly SourcedProbe[],
  isNarrowed: boolean,
): Promise<Overview> {
  const keyOf = ({ id, simulated }: SourcedProbe): string => keyOfProbe(id, simulated);
  const verdict = await askVerdict(RED, isNarrowed ? new Set(probes.map(keyOf)) : undefined);
  const watchedKeys = new Set(verdict.probes.filter(({ watchers }) => watchers.length > 0).map(({ key }) => key));
  return {
    ok: verdict.ok,
    text: verdict.text,
    problems: verdict.problems,
    sensors: probes.map((probe) => ({
      ...overviewOf(probe, history, registry),
      watched: watchedKeys.has(keyOf(probe)),
    })),
    alarms: raisedAlerts(registry, isNarrowed ? probes : undefined),
  };
}
