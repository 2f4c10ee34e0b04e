/** In order, and at most `most` in each. */
export function split<Item>(items: readonly Item[], most: number): Item[][] {
  const size = Math.min(Math.floor(most), items.length);
  const parts: Item[][] = [];
  for (let start = 0; start < items.length; start += size) parts.push(items.slice(start, start + size));
  return parts;
}
