// Asks the runtime what it knows, and joins the answers by probe. All is asked together, so that no probe is shown
// as healthy while its alarm is unknown.
import type { LiveAlarm, LiveAlertNode, LiveAlertProbe } from '../../api/alerts';
import type { LiveHistory } from '../../api/history';
import type { LiveNotifier } from '../../api/notifiers';
import type { LiveProblem } from '../../api/problems';
import type { LiveRemoteNode, LiveSensor, LiveSensorNode } from '../../api/sensors';
import type { LiveThermostat } from '../../api/thermostats';
import { noSensorSourceId } from '../../registry/source';
import { forgetProbe, liveList, post, unlessPermitted } from '../requests';

/** One probe's state in one alert node. */
export interface Alert extends LiveAlarm {
  readonly node: LiveAlertNode;
}

/** What an alert node says of a probe that is wired to it. */
export interface Wiring extends LiveAlertProbe {
  readonly node: LiveAlertNode;
}

/** What decides whether an alarm gets to a person. */
export interface Outlets {
  /** Undefined where the login may not see them. */
  readonly notifiers: readonly LiveNotifier[] | undefined;
  readonly problems: readonly LiveProblem[];
}

/** A probe, however many nodes read it, or a series of plain numbers that an alert node gets. */
export interface Probe {
  readonly key: string;
  readonly simulated: boolean;
  readonly sensor: LiveSensor;
  /** The node whose value is shown. A series has none. */
  readonly reader: LiveSensorNode | undefined;
  readonly history: LiveHistory | undefined;
  /** The most pressing first. Undefined where the login may not see the alert nodes. */
  readonly alerts: readonly Alert[] | undefined;
  readonly wirings: readonly Wiring[];
  readonly outlets: Outlets;
  readonly forget: () => Promise<unknown>;
}

export interface Facts {
  /** The raised alerts, then those whose delay is running, then those that are only snoozed. */
  readonly alarms: Alert[];
  readonly problems: LiveProblem[];
  readonly thermostats: LiveThermostat[];
  readonly local: Probe[];
  readonly remote: Probe[];
  readonly series: Probe[];
}

type Reading = Pick<Probe, 'key' | 'simulated' | 'sensor' | 'reader' | 'forget'>;

export const isRaised = ({ state }: LiveAlarm): boolean => state !== 'ok';

export const forgetAlert = ({ node, alertId }: Alert): Promise<unknown> =>
  post(`alert-nodes/${encodeURIComponent(node.nodeId)}/forget-silent`, { alertId });

const probeKey = (simulated: boolean, id: string): string => `${simulated} ${id}`;

const alertKey = ({ simulated, sensorId, topic }: LiveAlarm): string =>
  sensorId === null ? `topic ${topic}` : probeKey(simulated, sensorId);

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
  const groups = new Map<string, Item[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return groups;
}

function urgencyOf(alert: Alert): number {
  if (isRaised(alert)) return alert.snoozedUntil === null ? 4 : 3;
  if (alert.pending) return 2;
  return alert.snoozedUntil === null ? 0 : 1;
}

/**
 * One reading for each probe. Of several nodes, the one that reads most often is shown, as one that reads on demand
 * may hold an old value. Where that node has no name for the probe, another node's name is taken.
 */
function oneForEachProbe(readings: readonly Reading[]): Reading[] {
  const ageOf = ({ sensor }: Reading): number =>
    sensor.state === null ? Number.MAX_VALUE : sensor.interval || Number.MAX_SAFE_INTEGER;
  const isNamed = ({ sensor }: Reading): boolean => sensor.name !== sensor.id;
  return [...groupBy(readings, ({ key }) => key).values()].map((all) => {
    const shown = all.reduce((best, each) => (ageOf(each) < ageOf(best) ? each : best));
    const { name } = ([shown, ...all].find(isNamed) ?? shown).sensor;
    return { ...shown, sensor: { ...shown.sensor, name } };
  });
}

function localReadings(nodes: readonly LiveSensorNode[]): Reading[] {
  return nodes.flatMap((reader) =>
    reader.sensors.map((sensor) => {
      const simulated = sensor.rehearsal !== null;
      return {
        key: probeKey(simulated, sensor.id),
        simulated,
        sensor,
        reader,
        forget: () => forgetProbe(sensor.id, simulated),
      };
    }),
  );
}

function remoteReadings(nodes: readonly LiveRemoteNode[]): Reading[] {
  const forgetEverywhere = (id: string): Promise<unknown> =>
    Promise.all(
      nodes
        .filter(({ sensors }) => sensors.some((sensor) => sensor.id === id))
        .map(({ nodeId }) => post(`remote-sensor-nodes/${encodeURIComponent(nodeId)}/forget`, { id })),
    );
  return nodes.flatMap((reader) =>
    reader.sensors.map((sensor) => {
      const { simulated, id } = sensor;
      return { key: probeKey(simulated, id), simulated, sensor, reader, forget: () => forgetEverywhere(id) };
    }),
  );
}

/**
 * Makes up a reading for a series from its alerts, as only alert nodes know it. A test alarm and the "No sensor" alarm
 * are not series.
 */
function seriesReading(key: string, alerts: readonly Alert[]): Reading[] {
  const [first] = alerts;
  if (!first || first.test) return [];
  const { sensorId, topic: name, value, unit, simulated } = first;
  if (noSensorSourceId({ topic: name, id: sensorId ?? '', isSimulated: false })) return [];
  const nothingElse = {
    hint: '',
    celsius: null,
    failedReads: 0,
    unreliable: false,
    trend: [],
    rehearsal: null,
    interval: 0,
  };
  const sensor = {
    id: sensorId ?? name,
    name,
    value,
    unit: unit ?? 'C',
    state: 'ok',
    ...nothingElse,
  } satisfies LiveSensor;
  const forget = (): Promise<unknown> => Promise.all(alerts.filter(({ canForget }) => canForget).map(forgetAlert));
  return [{ key, simulated, sensor, reader: undefined, forget }];
}

export async function askFacts(): Promise<Facts> {
  const [alertNodes, problems, sensorNodes, receivers = [], notifiers, thermostats = [], histories = []] =
    await Promise.all([
      liveList<LiveAlertNode>('alerts').catch(unlessPermitted),
      liveList<LiveProblem>('problems'),
      liveList<LiveSensorNode>('sensors'),
      liveList<LiveRemoteNode>('remote-sensors').catch(unlessPermitted),
      liveList<LiveNotifier>('notifiers').catch(unlessPermitted),
      liveList<LiveThermostat>('thermostats').catch(unlessPermitted),
      liveList<LiveHistory>('history').catch(unlessPermitted),
    ]);
  const alerts = (alertNodes ?? [])
    .flatMap((node) => node.alarms.map((alarm) => ({ ...alarm, node })))
    .sort((a, b) => urgencyOf(b) - urgencyOf(a));
  const wirings = (alertNodes ?? []).flatMap((node) => node.probes.map((probe) => ({ ...probe, node })));
  const alertsOf = groupBy(alerts, alertKey);
  const wiringsOf = groupBy(wirings, ({ simulated, sensorId }) => probeKey(simulated, sensorId));
  const historiesOf = groupBy(histories, ({ simulated, id }) => probeKey(simulated, id));
  const complete = (reading: Reading): Probe => ({
    ...reading,
    history: historiesOf.get(reading.key)?.find(({ nodeId }) => nodeId === reading.reader?.nodeId),
    alerts: alertNodes && (alertsOf.get(reading.key) ?? []),
    wirings: wiringsOf.get(reading.key) ?? [],
    outlets: { notifiers, problems },
  });

  const local = oneForEachProbe(localReadings(sensorNodes));
  // A Pi that also listens to MQTT hears its own probes, which must not get a second card.
  const shown = new Set(local.map(({ key }) => key));
  const remote = oneForEachProbe(remoteReadings(receivers)).filter(({ key }) => !shown.has(key));
  for (const { key } of remote) shown.add(key);
  const series = [...alertsOf].flatMap(([key, ofSeries]) => (shown.has(key) ? [] : seriesReading(key, ofSeries)));
  return {
    alarms: alerts.filter((alert) => urgencyOf(alert) > 0),
    problems,
    thermostats,
    local: local.map(complete),
    remote: remote.map(complete),
    series: series.sort((a, b) => a.key.localeCompare(b.key)).map(complete),
  };
}
