// The history node's answers: which probes are meant, their past as a chart or CSV, and their present state.
import type { LiveHistory } from '../api/history';
import { Backlog } from '../common/backlog';
import type { AlertState } from '../common/messages';
import { probeKey } from '../common/probe-ref';
import { Problem, quote } from '../common/problem';
import { inUnit } from '../common/units';
import { probesCalled } from '../common/ids';
import type { Registry } from '../registry/registry';
import type { ProbeStatus } from '../registry/source';
import { csvHeader, csvRows, type DecimalMark } from './csv';
import type { History, SourcedProbe } from './history';
import { keyOf, type ShownProbe } from './probe';

/** Each probe once. Of several nodes that read it, the first that has named it counts, or else the first. */
function onceEach(probes: readonly SourcedProbe[]): SourcedProbe[] {
  const chosen = new Map<string, SourcedProbe>();
  for (const probe of probes) {
    const earlier = chosen.get(keyOf(probe));
    if (!earlier || (earlier.name === earlier.id && probe.name !== probe.id)) chosen.set(keyOf(probe), probe);
  }
  return [...chosen.values()];
}

export interface Choice {
  readonly probes: readonly SourcedProbe[];
  /** One of the names matches no probe. The others are chosen all the same. */
  readonly problem?: Problem;
}

/** The probes that `wanted` names, or all. */
export function chooseProbes(all: readonly SourcedProbe[], wanted: readonly string[] | undefined): Choice {
  if (!wanted) return { probes: onceEach(all) };
  const isKnown = (name: string): boolean => probesCalled(name, all).length > 0;
  const names = wanted.flatMap((name) => (isKnown(name) ? name : name.split(',').flatMap((part) => part.trim() || [])));
  const probes = onceEach(names.flatMap((name) => probesCalled(name, all)));
  const unknown = names.find((name) => !isKnown(name));
  if (unknown === undefined) return { probes };
  const message = `No running node reads a sensor called ${quote(unknown)}. Use a name or an id that the Thermopanel tab of the sidebar shows.`;
  return { probes, problem: new Problem('UNKNOWN_SENSOR', 'unknown sensor', message) };
}

/** What Dashboard's chart takes: `topic` is the series, and a `y` of null breaks its line. */
export interface ChartPoint {
  topic: string;
  x: number;
  y: number | null;
  min: number | null;
  max: number | null;
}

/** A row is slow to write, and one probe's week would be too much for one turn of the event loop. */
const CSV_ROWS_AT_ONCE = 250;

/** A chart would join two probes of one name into one line, so those get their ids too. */
function seriesName(probe: ShownProbe, all: readonly ShownProbe[]): string {
  const isShared = all.some((other) => other !== probe && other.name === probe.name);
  return isShared ? `${probe.name} (${probe.simulated ? 'simulated ' : ''}${probe.id})` : probe.name;
}

export async function asChart(history: History, probes: readonly ShownProbe[], spanMs: number): Promise<ChartPoint[]> {
  const seriesOf = (probe: ShownProbe): ChartPoint[] => {
    const topic = seriesName(probe, probes);
    return history.curve(probe, spanMs).map(([x, min, y, max]) => ({ topic, x, y, min, max }));
  };
  // A week of many probes is too much for one turn of the event loop.
  const backlog = new Backlog();
  const series = await Promise.all(probes.map((probe) => backlog.run(() => seriesOf(probe))));
  return ([] as ChartPoint[]).concat(...series);
}

export async function asCsv(
  history: History,
  probes: readonly ShownProbe[],
  spanMs: number,
  mark: DecimalMark,
): Promise<string> {
  const backlog = new Backlog();
  const parts: string[] = [];
  for (const probe of probes) {
    const points = await backlog.run(() => history.curve(probe, spanMs));
    for (let from = 0; from < points.length; from += CSV_ROWS_AT_ONCE)
      parts.push(await backlog.run(() => csvRows(probe, points.slice(from, from + CSV_ROWS_AT_ONCE), mark)));
  }
  return csvHeader(mark) + parts.join('');
}

/** A node that reads only on request may know nothing recent, so the node that has read the probe last stands in. */
function presentStatus(probe: SourcedProbe, history: History, { sources }: Registry): ProbeStatus | undefined {
  const statusIn = (nodeId: string): ProbeStatus | undefined => sources.get(nodeId)?.probe(probe.id);
  const own = statusIn(probe.nodeId);
  if (own?.ref.interval) return own;
  const all = [probe.nodeId, ...history.sources.keys()].flatMap((nodeId) => statusIn(nodeId) ?? []);
  const tried = all.filter(({ ref, state }) => state !== null && ref.isSimulated === probe.simulated);
  return tried.sort((a, b) => b.at - a.at)[0];
}

/** A probe's present state. The value comes from its source, so it is right straight after a restart too. */
export function overviewOf(probe: SourcedProbe, history: History, registry: Registry): LiveHistory {
  const { nodeId, id, name, unit, simulated } = probe;
  const status = presentStatus(probe, history, registry);
  const state = status?.state ?? null;
  const value = !status || status.value === null ? null : inUnit(status.value, status.ref.unit, unit);
  const { min = null, max = null, trend = null } = history.summary(probe);
  return { nodeId, id, name, unit, simulated, state, value, min, max, trend };
}

export interface AlertOverview {
  topic: string;
  state: AlertState;
  simulated: boolean;
  test: boolean;
}

/** The raised alerts of these probes, or of all. One that two alert nodes have raised is listed once. */
export function raisedAlerts({ alertOwners }: Registry, only?: readonly SourcedProbe[]): AlertOverview[] {
  const keys = only && new Set(only.map(keyOf));
  const raised = [...alertOwners.values()]
    .flatMap((owner) => owner.alerts())
    .filter(({ state, ref }) => state !== 'ok' && (!keys || keys.has(probeKey(ref))));
  const distinct = new Map(raised.map((alert) => [`${alert.state} ${probeKey(alert.ref)}`, alert]));
  return [...distinct.values()].map(({ ref: { topic, isSimulated }, state, isTest }) => ({
    topic,
    state,
    simulated: isSimulated,
    test: isTest,
  }));
}
