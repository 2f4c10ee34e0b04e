// Rows, snoozes and limits by message all name a probe in one way: by its id, topic or name, in any letter case.
import type { ProbeRef } from '../common/probe-ref';

export const lookupKey = (name: string): string => name.trim().toLowerCase();

export function lookUpProbe<T>(byKey: ReadonlyMap<string, T>, { id, topic, sensor }: ProbeRef): T | undefined {
  if (byKey.size === 0) return undefined;
  for (const name of [id, topic, sensor?.name]) {
    const found = typeof name === 'string' ? byKey.get(lookupKey(name)) : undefined;
    if (found !== undefined) return found;
  }
  return undefined;
}
