import type { NodeAPI } from 'node-red';
import type { LiveRemoteNode } from '../../api/sensors';
import { toNumber } from '../../common/numbers';
import { notDeployed, routesFor } from '../support/routes';
import type { ReceiverNode } from './receiver-node';

/** With more, the answer would take a hub too long to write. */
const MAX_TRENDS = 100;

function liveView({ node, receiver: { book }, trends, settings }: ReceiverNode): LiveRemoteNode {
  const sensors = book.probes().map(({ ref, state, hint, value, isUnreliable: unreliable = false }) => {
    const { id = '', topic: name, sensor, isSimulated: simulated, interval = 0 } = ref;
    const latest = { value, celsius: toNumber(sensor?.celsius) ?? null, failedReads: 0, unreliable };
    const trend = book.size <= MAX_TRENDS ? trends.of(id) : [];
    return { id, name, unit: settings.unit, state, hint, ...latest, trend, rehearsal: null, simulated, interval };
  });
  return { nodeId: node.id, name: node.name ?? '', problem: book.problem?.message ?? null, sensors };
}

export function addReceiverRoutes(RED: NodeAPI, running: ReadonlyMap<string, ReceiverNode>): void {
  const routes = routesFor(RED, 'ds18b20-from-mqtt');

  routes.get('live/remote-sensors', () => [...running.values()].map(liveView));

  routes.post('remote-sensor-nodes/:nodeId/forget', async ({ params, body }) => {
    const receiver = running.get(params.nodeId ?? '')?.receiver;
    if (!receiver) throw notDeployed();
    receiver.book.forget(receiver.book.mustHave(body.id));
    await receiver.save();
  });
}
