// Which probe a name means, wherever one is typed or sent. The runtime and the dialogs both ask here.
import { parseId } from './ids';
import type { ProbeRef } from './probe-ref';

export interface NamedProbe {
  readonly id: string;
  readonly name: string;
}

/** The names that mean each probe: those that it has, and those that it was the last to have. */
export interface KnownNames {
  of(id: string): readonly string[];
}

export const NO_KNOWN_NAMES: KnownNames = { of: () => [] };

/** Letter case and the spaces around a name don't count. */
export const nameKey = (name: string): string => name.trim().toLowerCase();

/** All that a text may stand for: the ids that it spells, and the text itself as a name. */
export const spellingsOf = (text: string): string[] => [...(parseId(text) ?? []), nameKey(text)];

/**
 * The probes that `text` means. An exact name or id comes first, then a name in another letter case or an id in
 * another spelling, and last an old name.
 */
export function probesCalled<Probe extends NamedProbe>(
  text: string,
  probes: readonly Probe[],
  names: KnownNames = NO_KNOWN_NAMES,
): Probe[] {
  const wanted = text.trim();
  const exact = probes.filter(({ id, name }) => name === wanted || id === wanted);
  if (exact.length > 0) return exact;
  const spellings = spellingsOf(wanted);
  const fits = (name: string): boolean => spellings.includes(nameKey(name));
  const present = probes.filter(({ id, name }) => fits(id) || fits(name));
  return present.length > 0 ? present : probes.filter(({ id }) => names.of(id).some(fits));
}

/** The same rule from the probe's side: the keys under which a setting for it may be filed, the closest first. */
export function keysOf({ id, topic, sensor }: ProbeRef, names: KnownNames): string[] {
  const all = [id, topic, sensor?.name, ...(id === undefined ? [] : names.of(id))];
  return all.filter((name) => typeof name === 'string').map(nameKey);
}

/** What is filed under the first of the keys that has anything. */
export function firstUnder<T>(keys: readonly string[], byKey: ReadonlyMap<string, T>): T | undefined {
  for (const key of keys) if (byKey.has(key)) return byKey.get(key);
  return undefined;
}
