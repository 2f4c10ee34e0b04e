/** Items by a key that several may share. An item must keep its key until it is deleted. */
export class Groups<Item> {
  private readonly byKey = new Map<string | undefined, Set<Item>>();

  constructor(private readonly keyOf: (item: Item) => string | undefined) {}

  of(key: string): Item[] {
    return [...(this.byKey.get(key) ?? [])];
  }

  add(item: Item): void {
    const key = this.keyOf(item);
    this.byKey.set(key, (this.byKey.get(key) ?? new Set<Item>()).add(item));
  }

  delete(item: Item): void {
    const key = this.keyOf(item);
    this.byKey.get(key)?.delete(item);
    if (this.byKey.get(key)?.size === 0) this.byKey.delete(key);
  }
}
