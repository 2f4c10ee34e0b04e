import { Problem, quote } from '../../common/problem';
import type { Probe } from '../probe';
import type { Roster } from '../roster';

const NAMES_TO_SUGGEST = 8;

export interface Selection {
  readonly probes: readonly Probe[];
  /** Some name is not a sensor of this node. The others are selected all the same. */
  readonly problem?: Problem;
}

/** The sensors that a request names, or all where it names none. */
export function select(roster: Roster, only: readonly string[] | undefined): Selection {
  if (!only) return { probes: roster.probes };
  const found = only.map((name) => roster.find(name));
  const probes = roster.probes.filter((probe) => found.includes(probe));
  if (!found.includes(undefined)) return { probes };

  const unknown = quote(only[found.indexOf(undefined)]);
  const known = roster.probes.slice(0, NAMES_TO_SUGGEST).map(({ name }) => quote(name));
  const message = `msg.sensors names ${unknown}, which this node does not read. Use a sensor's name or id, such as ${known.join(', ')}.`;
  return { probes, problem: new Problem('UNKNOWN_SENSOR', 'unknown sensor', message) };
}
