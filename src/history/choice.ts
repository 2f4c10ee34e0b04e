import { Problem, quote } from '../common/problem';
import { parseId } from '../onewire/ids';
import type { ShownProbe } from './probe';

/** The probes with this name, in any letter case, or with this id, in any spelling. */
export function probesCalled<Probe extends ShownProbe>(nameOrId: string, probes: readonly Probe[]): Probe[] {
  const exact = probes.filter(({ id, name }) => name === nameOrId || id === nameOrId);
  if (exact.length > 0) return exact;
  const ids: readonly string[] = parseId(nameOrId) ?? [];
  return probes.filter(({ id, name }) => ids.includes(id) || name.toLowerCase() === nameOrId.toLowerCase());
}

export function unknownProbe(nameOrId: string): Problem {
  const advice = 'Use a name or an id that the Thermopanel tab of the sidebar shows.';
  return new Problem('UNKNOWN_SENSOR', 'unknown sensor', `No running node reads ${quote(nameOrId)}. ${advice}`);
}
