// A set with a bounded size, for ids and topics that come from outside.
/** Makes `item` the newest of `set`, and drops the oldest where there are more than `maxSize`. */
export function addRecent(set: Set<string>, item: string, maxSize: number): void {
  set.delete(item);
  const [oldest = ''] = set.add(item);
  if (set.size > maxSize) set.delete(oldest);
}
