// Lets a dialog find the probe that an old name means, and say so.
import type { LiveName } from '../api/names';
import { probesCalled, type KnownNames, type NamedProbe } from '../common/probe-names';
import { labelsOf } from './red';
import { get } from './requests';

/** The names as deployed. So a probe that is renamed in the editor is found under its old name before the deploy too. */
export async function loadNames(): Promise<KnownNames> {
  const byId = new Map<string, string[]>();
  // Without the runtime, a dialog still knows the present names.
  for (const { name, ids } of await get<LiveName[]>('names').catch(() => []))
    for (const id of ids) byId.set(id, [name, ...(byId.get(id) ?? [])]);
  return { of: (id) => byId.get(id) ?? [] };
}

/** Empty unless `typed` is an old name of one of the probes. */
export function oldNameNote(typed: string, probes: readonly NamedProbe[], names: KnownNames): string {
  const meant = probesCalled(typed, probes).length > 0 ? [] : probesCalled(typed, probes, names);
  const name = new Intl.ListFormat('en-GB').format(new Set(meant.map((probe) => probe.name)));
  return name && labelsOf('ds18b20-alert')('old-name.note', { old: typed.trim(), name });
}
