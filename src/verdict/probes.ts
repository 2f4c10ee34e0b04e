// Joins what the sources and the alert nodes say, by probe. The verdict and the sidebar's cards both begin with this.
import type { LiveAlarm, LiveAlertNode, LiveAlertProbe } from '../api/alerts';
import type { LiveRemoteNode, LiveSensor, LiveSensorNode } from '../api/sensors';
import { probeKey } from '../common/probe-ref';
import { noSensorSourceId } from '../registry/source';

/** One probe's state in one alert node. */
export interface Alert extends LiveAlarm {
  readonly node: LiveAlertNode;
}

/** What an alert node says of a probe that is wired to it. */
export interface Wiring extends LiveAlertProbe {
  readonly node: LiveAlertNode;
}

/** A probe, however many nodes read it, or a series of plain numbers that an alert node gets. */
export interface JoinedProbe {
  readonly key: string;
  readonly simulated: boolean;
  readonly sensor: LiveSensor;
  /** The node whose value is shown. A series has none. */
  readonly reader: LiveSensorNode | undefined;
  /** The most pressing first. */
  readonly alerts: readonly Alert[];
  readonly wirings: readonly Wiring[];
}

export interface JoinedProbes {
  /** Of all alert nodes: the raised ones, then those whose delay is running, then those that are only snoozed. */
  readonly alarms: Alert[];
  readonly local: JoinedProbe[];
  readonly remote: JoinedProbe[];
  readonly series: JoinedProbe[];
}

type Reading = Pick<JoinedProbe, 'key' | 'simulated' | 'sensor' | 'reader'>;

export const isRaised = ({ state }: LiveAlarm): boolean => state !== 'ok';

export const keyOfProbe = (id: string, isSimulated: boolean): string => probeKey({ id, topic: '', isSimulated });

/** The same for one probe's alerts in every alert node. */
export const keyOfAlert = ({ simulated, sensorId, topic }: LiveAlarm): string =>
  probeKey({ id: sensorId ?? undefined, topic, isSimulated: simulated });

export function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string): Map<string, Item[]> {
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

function readingOf(reader: LiveSensorNode, sensor: LiveSensor, simulated: boolean): Reading {
  return { key: keyOfProbe(sensor.id, simulated), simulated, sensor, reader };
}

/**
 * Makes up a reading for a series from its alerts, as only alert nodes know it. A test alarm, the "No sensor" alarm and
 * a node's own fault are not series.
 */
function seriesReading(key: string, [first]: readonly Alert[]): Reading[] {
  if (!first || first.test || first.subject !== 'probe') return [];
  const { sensorId, topic: name, value, unit, simulated } = first;
  if (noSensorSourceId({ topic: name, id: sensorId ?? '', isSimulated: false })) return [];
  const sensor: LiveSensor = {
    id: sensorId ?? name,
    name,
    value,
    unit: unit ?? 'C',
    state: 'ok',
    hint: '',
    celsius: null,
    failedReads: 0,
    unreliable: false,
    trend: [],
    rehearsal: null,
    interval: 0,
  };
  return [{ key, simulated, sensor, reader: undefined }];
}

export function joinProbes(
  sensorNodes: readonly LiveSensorNode[],
  remoteNodes: readonly LiveRemoteNode[],
  alertNodes: readonly LiveAlertNode[],
): JoinedProbes {
  const alerts = alertNodes
    .flatMap((node) => node.alarms.map((alarm) => ({ ...alarm, node })))
    .sort((a, b) => urgencyOf(b) - urgencyOf(a));
  const wirings = alertNodes.flatMap((node) => node.probes.map((probe) => ({ ...probe, node })));
  const alertsOf = groupBy(alerts, keyOfAlert);
  const wiringsOf = groupBy(wirings, ({ sensorId, simulated }) => keyOfProbe(sensorId, simulated));
  const complete = (reading: Reading): JoinedProbe => ({
    ...reading,
    alerts: alertsOf.get(reading.key) ?? [],
    wirings: wiringsOf.get(reading.key) ?? [],
  });

  const local = oneForEachProbe(
    sensorNodes.flatMap((node) => node.sensors.map((sensor) => readingOf(node, sensor, sensor.rehearsal !== null))),
  );
  // A Pi that also listens to MQTT hears its own probes, which must not count twice.
  const known = new Set(local.map(({ key }) => key));
  const remote = oneForEachProbe(
    remoteNodes.flatMap((node) => node.sensors.map((sensor) => readingOf(node, sensor, sensor.simulated))),
  ).filter(({ key }) => !known.has(key));
  for (const { key } of remote) known.add(key);
  const series = [...alertsOf].flatMap(([key, ofSeries]) => (known.has(key) ? [] : seriesReading(key, ofSeries)));
  return {
    alarms: alerts.filter((alert) => urgencyOf(alert) > 0),
    local: local.map(complete),
    remote: remote.map(complete),
    series: series.sort((a, b) => a.key.localeCompare(b.key)).map(complete),
  };
}
