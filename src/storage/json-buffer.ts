/** About half a millisecond of work. */
const ITEMS_A_TURN = 100;
const ROOM_TO_GROW = 1.5;

const isList = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.iterator in value;

/** JSON in UTF-8, in memory that is used again: a new megabyte for each of a hub's saves brings on full collections. */
export class JsonBuffer {
  private room = Buffer.alloc(0);
  private length = 0;

  /** They hold until the next `begin`. */
  get bytes(): Buffer {
    return this.room.subarray(0, this.length);
  }

  /** All of `value` but its closing brace. Long lists take turns with the rest of the runtime, and may be made as they go. */
  async begin(value: object): Promise<void> {
    const members = Object.entries(value).filter(([, member]) => member !== undefined);
    this.length = 0;
    this.append('{');
    for (const [index, [key, member]] of members.entries()) {
      this.append(`${index > 0 ? ',' : ''}${JSON.stringify(key)}:`);
      if (isList(member)) await this.appendList(member);
      else this.append(JSON.stringify(member));
    }
  }

  append(text: string): void {
    const needed = this.length + Buffer.byteLength(text);
    if (needed > this.room.length) this.room = Buffer.concat([this.bytes], Math.ceil(ROOM_TO_GROW * needed));
    this.length += this.room.write(text, this.length);
  }

  private async appendList(items: Iterable<unknown>): Promise<void> {
    let count = 0;
    this.append('[');
    for (const item of items) {
      if (count > 0 && count % ITEMS_A_TURN === 0) await new Promise((resolve) => setImmediate(resolve));
      if (count++ > 0) this.append(',');
      this.append(JSON.stringify(item));
    }
    this.append(']');
  }
}
