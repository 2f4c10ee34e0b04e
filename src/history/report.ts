// The history node's answers: which probes are meant, their past as a chart or CSV, and their present state.
import type { ExcursionRow, LiveHistory } from '../api/history';
import { Backlog } from '../common/backlog';
import type { AlertState } from '../common/messages';
import { probeKey } from '../common/probe-ref';
import { Problem, quote } from '../common/problem';
import { inUnit } from '../common/units';
import { probesCalled, type KnownNames } from '../common/probe-names';
import type { Registry } from '../registry/registry';
import type { ProbeStatus } from '../registry/source';
import { csvHeader, csvRows, dayLines, droppedLine, excursionLines, type CsvFormat, type DecimalMark } from './csv';
import { recordKeyOf, type Excursion } from './excursion-log';
import type { History } from './history';
import { keyOf, type ShownProbe, type SourcedProbe } from './probe';
import { onceEach } from './roster';
import { excursionRow } from './views';

export interface Choice {
  readonly probes: readonly SourcedProbe[];
  /** One of the names matches no probe. The others are chosen all the same. */
  readonly problem?: Problem;
}

/** The probes that `wanted` names, or all. */
export function chooseProbes(
  all: readonly SourcedProbe[],
  wanted: readonly string[] | undefined,
  knownNames?: KnownNames,
): Choice {
  if (!wanted) return { probes: onceEach(all) };
  const isKnown = (name: string): boolean => probesCalled(name, all, knownNames).length > 0;
  const names = wanted.flatMap((name) => (isKnown(name) ? name : name.split(',').flatMap((part) => part.trim() || [])));
  const probes = onceEach(names.flatMap((name) => probesCalled(name, all, knownNames)));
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
const CSV_ROWS_AT_ONCE = 50;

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

export interface CsvRequest {
  readonly format: CsvFormat;
  readonly probes: readonly ShownProbe[];
  /** No probe was named. The excursions of real probes that are no longer read are then listed too. */
  readonly isOfAll: boolean;
  readonly spanMs: number;
  readonly mark: DecimalMark;
}

export async function asCsv(history: History, request: CsvRequest): Promise<string> {
  const { format, probes, spanMs, mark } = request;
  const backlog = new Backlog();
  const parts = [csvHeader(format, mark)];
  async function add<Row>(rows: readonly Row[], linesOf: (some: Row[]) => string): Promise<void> {
    for (let from = 0; from < rows.length; from += CSV_ROWS_AT_ONCE)
      parts.push(await backlog.run(() => linesOf(rows.slice(from, from + CSV_ROWS_AT_ONCE))));
  }

  if (format === 'excursions') {
    const { excursions, droppedUntil, date } = history.excursions(spanMs);
    const byKey = new Map(probes.map((probe) => [keyOf(probe), probe]));
    const rowOf = (excursion: Excursion): ExcursionRow | never[] => {
      const probe = byKey.get(recordKeyOf(excursion));
      return probe || (request.isOfAll && !excursion.probe.simulated) ? excursionRow(excursion, probe, date) : [];
    };
    if (droppedUntil !== null) parts.push(droppedLine(droppedUntil, mark));
    await add(excursions, (some) => excursionLines(some.flatMap(rowOf), mark));
  } else if (format === 'days') {
    for (const probe of probes)
      await add(await backlog.run(() => history.days(probe, spanMs)), (rows) => dayLines(probe, rows, mark));
  } else {
    for (const probe of probes)
      await add(await backlog.run(() => history.curve(probe, spanMs)), (points) => csvRows(probe, points, mark));
  }
  return parts.join('');
}

/** A node that reads seldom, or only on request, may know nothing recent. One that reads more often then stands in. */
function presentStatus(probe: SourcedProbe, { sources }: Registry): ProbeStatus | undefined {
  const { interval } = probe.status.ref;
  const others = [...sources.values()]
    .flatMap((source) => source.probe(probe.id) ?? [])
    .filter(({ ref }) => !interval || (ref.interval || Infinity) < interval);
  const all = [probe.status, ...others];
  const tried = all.filter(({ ref, state }) => state !== null && ref.isSimulated === probe.simulated);
  return tried.sort((a, b) => b.at - a.at)[0];
}

/** A probe's present state. The value comes from its source, so it is right straight after a restart too. */
export function overviewOf(probe: SourcedProbe, history: History, registry: Registry): LiveHistory {
  const { nodeId, id, name, unit, simulated } = probe;
  const status = presentStatus(probe, registry);
  const state = status?.state ?? null;
  const value = !status || status.value === null ? null : inUnit(status.value, status.ref.unit, unit);
  const { min = null, max = null, trend = null } = history.summary(probe);
  return { nodeId, id, name, unit, simulated, state, value, min, max, trend, recorded: history.isRecorded(probe) };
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
