/** Makes `item` the newest of `set`, and drops the oldest where there are more than `most`. */
export function addRecent(set: Set<string>, item: string, most: number): void {
  set.delete(item);
  const [oldest = ''] = set.add(item);
  if (set.size > most) set.delete(oldest);
}
