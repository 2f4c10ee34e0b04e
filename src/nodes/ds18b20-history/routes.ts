import type { NodeAPI } from 'node-red';
import type { Curve, LiveHistory } from '../../api/history';
import { systemClock } from '../../common/clock';
import { field, parseAs, text, trueOrFalse } from '../../common/fields';
import { overviewOf } from '../../history/overview';
import type { ShownProbe } from '../../history/probe';
import { historyFields } from '../../history/settings';
import { historyOf } from '../support/history';
import { registry } from '../support/registry';
import { notDeployed, routesFor } from '../support/routes';

const simulatedField = field('simulated', trueOrFalse, false);

export function addHistoryRoutes(RED: NodeAPI): void {
  const routes = routesFor(RED, 'ds18b20-history');

  function probeIn(input: Record<string, unknown>): ShownProbe {
    const [nodeId, id] = [parseAs('nodeId', text, input.nodeId), parseAs('id', text, input.id)];
    const simulated = simulatedField.parse(input.simulated);
    const probe = historyOf(RED)
      .probes()
      .find((each) => each.nodeId === nodeId && each.id === id && each.simulated === simulated);
    if (!probe) throw notDeployed();
    return probe;
  }

  routes.get('live/history', (): LiveHistory[] => {
    const history = historyOf(RED);
    return history.probes().map((probe) => overviewOf(probe, history, registry));
  });

  routes.get('history', async ({ query }): Promise<Curve> => {
    const [history, probe, spanMs] = [historyOf(RED), probeIn(query), historyFields.span.parse(query.span) * 1000];
    await history.loading;
    const to = systemClock.date();
    return { from: to - spanMs, to, points: history.curve(probe, spanMs) };
  });

  routes.post('history/reset', async ({ body }) => {
    const history = historyOf(RED);
    history.reset(probeIn(body));
    await history.store();
  });
}
