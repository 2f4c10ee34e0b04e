// The alert node's admin routes: what the sidebar and the dialog show, and what their buttons do.
import type { Node, NodeAPI } from 'node-red';
import { snoozeSeconds } from '../../alert/commands';
import { DISPLAY_TYPE, PHONE_TYPE, type AlertController } from '../../alert/controller';
import { lacksReadings, type ProbeAlert } from '../../alert/probe-alert';
import { isWatched } from '../../alert/coverage';
import type { Rules } from '../../alert/rules';
import { spellDegrees } from '../../alert/settings';
import type { LiveAlarm, LiveAlertNode, LiveAlertProbe, LiveLimits, LiveReceiver, StartedTest } from '../../api/alerts';
import { fieldProblem, parseAs, type Kind } from '../../common/fields';
import { bounded, type ProbeRef } from '../../common/probe-ref';
import type { Degrees } from '../../common/quantities';
import { inUnit } from '../../common/units';
import { alertIdOf } from '../../registry/alert-owner';
import { noSensorSourceId, type ProbeStatus } from '../../registry/source';
import type { RunningNodes } from '../support/node-type';
import { routesFor } from '../support/routes';

export interface AlertNode {
  readonly node: Node;
  readonly controller: AlertController;
}

const anyText: Kind<string> = { takes: 'text', read: (raw) => (typeof raw === 'string' ? raw : undefined) };
const optionalText = (name: string, raw: unknown): string | undefined =>
  raw === undefined ? undefined : parseAs(name, anyText, raw);

const isLost = (alert: ProbeAlert): boolean => lacksReadings(alert) && !noSensorSourceId(alert.ref);

/**
 * Whether to offer Forget: for a lost probe, a series, or the raised alert of a probe that is not watched. A watched
 * probe that works would only come back with its next reading.
 */
function canForget(alert: ProbeAlert): boolean {
  const { origin, state, ref } = alert;
  return isLost(alert) || origin === 'heard' || (origin === 'adopted' && state !== 'ok' && !noSensorSourceId(ref));
}

function limitsOf(rules: Rules, ref: ProbeRef): LiveLimits {
  const { high, low } = rules.for(ref);
  return {
    high: Number.isFinite(high) ? high : null,
    low: Number.isFinite(low) ? low : null,
    limitsByMessage: rules.sidesByMessage(ref),
  };
}

function presentName({ upstream }: AlertController, nameOrId: string): string | undefined {
  return upstream.probesCalled(
    nameOrId,
    upstream.probes().map(({ ref }) => ref),
  )[0]?.topic;
}

function liveAlarm(controller: AlertController, alert: ProbeAlert): LiveAlarm {
  const status = controller.describe(alert);
  const { alertId, ref, subject, state, pending, value, since, snoozedUntil, isTest } = status;
  return {
    alertId,
    topic: ref.topic,
    sensorId: ref.id ?? null,
    simulated: ref.isSimulated,
    subject,
    state,
    text: state === 'ok' ? null : status.message().payload,
    pending,
    value,
    unit: ref.unit ?? null,
    ...limitsOf(controller.machine.rules, ref),
    test: isTest,
    // A node's own fault ends only when it is mended.
    canForget: !isTest && subject === 'probe' && canForget(alert),
    since,
    snoozedUntil,
  };
}

function liveProbe({ machine, coverage }: AlertController, status: ProbeStatus): LiveAlertProbe {
  const reason = coverage.reasonFor(status.ref);
  const watched = isWatched(reason);
  // A flow may convert the readings or give them another topic, and the limits apply to what arrives.
  const ref = machine.alerts.ofProbe(status.ref)[0]?.ref ?? status.ref;
  return {
    sensorId: status.ref.id ?? '',
    name: status.ref.topic,
    simulated: ref.isSimulated,
    watched,
    reason,
    value: status.value === null ? null : inUnit(status.value, status.ref.unit, ref.unit),
    unit: ref.unit ?? null,
    ...(watched ? limitsOf(machine.rules, ref) : { high: null, low: null, limitsByMessage: [] }),
    snoozedUntil: machine.snoozes.until(ref),
  };
}

function liveNode({ node, controller }: AlertNode): LiveAlertNode {
  const { rules, snoozes } = controller.machine;
  const receivers = (type: string): LiveReceiver[] =>
    controller.pathsTo(type).map(([nodeId, { isDirect }]) => ({ nodeId, direct: isDirect }));
  const spell = (limit: Degrees | null | undefined): string | undefined =>
    limit === null ? 'none' : limit && spellDegrees(limit);
  return {
    nodeId: node.id,
    name: node.name ?? '',
    alarms: controller.allAlerts().map((alert) => liveAlarm(controller, alert)),
    probes: controller.upstream.probes().map((status) => liveProbe(controller, status)),
    displays: receivers(DISPLAY_TYPE),
    phones: receivers(PHONE_TYPE),
    thermostats: controller.thermostatIds(),
    limitsByMessage: rules.messageLimits.map(({ sensor, id, high, low }) => ({
      sensor: sensor ? (presentName(controller, id ?? sensor) ?? sensor) : null,
      high: spell(high),
      low: spell(low),
    })),
    snoozedUntil: snoozes.until(),
    now: Date.now(),
  };
}

export function addAlertRoutes(RED: NodeAPI, running: RunningNodes<AlertNode>): void {
  const routes = routesFor(RED, 'ds18b20-alert');

  routes.get('live/alerts', () => [...running.values()].map(liveNode));

  routes.post('alert-nodes/:nodeId/forget-silent', ({ params, body }) => {
    const { node, controller } = running.require(params.nodeId);
    const alertId = optionalText('alertId', body.alertId);
    const matches = (alert: ProbeAlert): boolean =>
      alertId === undefined ? isLost(alert) : canForget(alert) && alertIdOf(node.id, alert.ref) === alertId;
    return { forgotten: controller.commands.forget(matches) };
  });

  routes.post('alert-nodes/:nodeId/snooze', async ({ params, body }) => {
    const { controller } = running.require(params.nodeId);
    const seconds = parseAs('duration', snoozeSeconds, body.duration);
    const alertId = optionalText('alertId', body.alertId);
    await controller.loading;
    const alert = controller.alerts().find((each) => each.alertId === alertId && !each.isTest);
    if (alertId !== undefined && !alert)
      throw fieldProblem('alertId', 'names no alarm that can be snoozed. It may have ended, or be a test.');
    const topic = alert?.ref.topic ?? bounded(optionalText('topic', body.topic) ?? '');
    return { snoozedUntil: controller.commands.snooze(topic, seconds) };
  });

  routes.post('alert-nodes/:nodeId/clear-limits', ({ params }) =>
    running.require(params.nodeId).controller.commands.clearMessageLimits(),
  );

  routes.post('alert-nodes/:nodeId/test', async ({ params }): Promise<StartedTest> => {
    const { controller } = running.require(params.nodeId);
    await controller.loading;
    controller.testAlarm.raise();
    return { since: controller.testAlarm.alert.since };
  });
}
