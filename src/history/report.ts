// The history in the forms that a flow can ask for.
import type { Point } from '../api/history';
import { CSV_HEADER, csvRows } from './csv';
import type { History } from './history';
import type { ShownProbe } from './probe';
import { DAY_SLOTS } from './slots';

/** What Dashboard's chart takes: `topic` is the series, and a `y` of null breaks its line. */
export interface ChartPoint {
  topic: string;
  x: number;
  y: number | null;
  min: number | null;
  max: number | null;
}

const nextTurn = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));

/** A week of many probes is too much for one turn of the event loop. */
async function eachCurve<Part>(
  history: History,
  probes: readonly ShownProbe[],
  spanMs: number,
  make: (probe: ShownProbe, points: Point[]) => Part,
): Promise<Part[]> {
  await history.loading;
  const parts = [];
  for (const probe of probes) {
    await nextTurn();
    const points = history.curve(probe, spanMs);
    for (let at = 0; at < points.length; at += DAY_SLOTS) {
      await nextTurn();
      parts.push(make(probe, points.slice(at, at + DAY_SLOTS)));
    }
  }
  return parts;
}

/** A chart would join two probes of one name into one line. */
function seriesOf(probe: ShownProbe, all: readonly ShownProbe[]): string {
  const hasTwin = all.some((other) => other !== probe && other.name === probe.name);
  return hasTwin ? `${probe.name} (${probe.simulated ? 'simulated ' : ''}${probe.id})` : probe.name;
}

export async function asChart(history: History, probes: readonly ShownProbe[], spanMs: number): Promise<ChartPoint[]> {
  const series = await eachCurve(history, probes, spanMs, (probe, points) => {
    const topic = seriesOf(probe, probes);
    return points.map(([x, min, y, max]) => ({ topic, x, y, min, max }));
  });
  return ([] as ChartPoint[]).concat(...series);
}

export async function asCsv(history: History, probes: readonly ShownProbe[], spanMs: number): Promise<string> {
  return CSV_HEADER + (await eachCurve(history, probes, spanMs, csvRows)).join('');
}
