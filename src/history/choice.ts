import { Problem, quote } from '../common/problem';
import { probesCalled } from '../onewire/ids';
import type { SourcedProbe } from './history';
import { keyOf } from './probe';

/** Where several nodes read a probe, the first that has given it a name is followed. */
function onceEach(probes: readonly SourcedProbe[]): SourcedProbe[] {
  const chosen = new Map<string, SourcedProbe>();
  for (const probe of probes) {
    const rival = chosen.get(keyOf(probe));
    if (!rival || (rival.name === rival.id && probe.name !== probe.id)) chosen.set(keyOf(probe), probe);
  }
  return [...chosen.values()];
}

export interface Choice {
  readonly probes: readonly SourcedProbe[];
  /** Some name is of no probe. The others are chosen all the same. */
  readonly problem?: Problem;
}

/** The probes that `wanted` names, or all. */
export function choose(all: readonly SourcedProbe[], wanted: readonly string[] | undefined): Choice {
  if (!wanted) return { probes: onceEach(all) };
  const isKnown = (name: string): boolean => probesCalled(name, all).length > 0;
  const names = wanted.flatMap((name) => (isKnown(name) ? name : name.split(',').flatMap((part) => part.trim() || [])));
  const probes = onceEach(names.flatMap((name) => probesCalled(name, all)));
  const unknown = names.find((name) => !isKnown(name));
  if (unknown === undefined) return { probes };
  const message = `No running node reads a sensor called ${quote(unknown)}. Use a name or an id that the Thermopanel tab of the sidebar shows.`;
  return { probes, problem: new Problem('UNKNOWN_SENSOR', 'unknown sensor', message) };
}
