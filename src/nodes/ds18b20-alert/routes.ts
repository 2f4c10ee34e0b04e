import type { NodeAPI } from 'node-red';
import type { Watch } from '../../alert/watch';
import type { LiveAlertNode } from '../../api/alerts';
import { parseAs, type Kind } from '../../common/fields';
import { alertIdOf } from '../../registry/alert-owner';
import { noSensorSourceId } from '../../registry/source';
import { notDeployed, routesFor, type RouteInput } from '../support/routes';
import type { AlertNode } from './alert-node';

const anyText: Kind<string> = { takes: 'text', read: (raw) => (typeof raw === 'string' ? raw : undefined) };

const isSilent = ({ state, ref }: Pick<Watch, 'state' | 'ref'>): boolean =>
  (state === 'stale' || state === 'fault') && !noSensorSourceId(ref);

function liveView({ node, guard }: AlertNode): LiveAlertNode {
  const alarms = guard.alerts().map((alarm) => {
    const { alertId, ref, state, pending, value, isTest } = alarm;
    const { topic, id = null, unit = null, isSimulated: simulated } = ref;
    const { high, low } = guard.machine.rules.for(ref);
    const limits = { high: Number.isFinite(high) ? high : null, low: Number.isFinite(low) ? low : null };
    return {
      alertId,
      topic,
      sensorId: id,
      simulated,
      state,
      pending,
      value,
      unit,
      ...limits,
      test: isTest,
      canForget: isSilent(alarm),
    };
  });
  return { nodeId: node.id, name: node.name ?? '', alarms };
}

export function addAlertRoutes(RED: NodeAPI, running: ReadonlyMap<string, AlertNode>): void {
  const routes = routesFor(RED, 'ds18b20-alert');
  const nodeIn = ({ params }: RouteInput): AlertNode => {
    const alertNode = running.get(params.nodeId ?? '');
    if (!alertNode) throw notDeployed();
    return alertNode;
  };

  routes.get('live/alerts', () => [...running.values()].map(liveView));

  routes.post('alert-nodes/:nodeId/forget-silent', (input) => {
    const { guard, nodeId } = nodeIn(input);
    const only = input.body.alertId === undefined ? undefined : parseAs('alertId', anyText, input.body.alertId);
    const matches = (watch: Watch): boolean =>
      isSilent(watch) && (only === undefined || alertIdOf(nodeId, watch.ref) === only);
    return { forgotten: guard.forget(matches, () => true) };
  });

  routes.post('alert-nodes/:nodeId/test', (input) => nodeIn(input).guard.testAlarm.raise());
}
