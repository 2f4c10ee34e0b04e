/** About a millisecond of work. */
const ITEMS_A_TURN = 100;

const isList = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.iterator in value;

/** Each slice is encoded in its own turn: for a hub's megabyte, one long string would take several milliseconds. */
async function piecesOfList(items: Iterable<unknown>): Promise<Buffer[]> {
  const pieces: Buffer[] = [];
  let text = '[';
  let count = 0;
  for (const item of items) {
    if (count > 0 && count % ITEMS_A_TURN === 0) {
      pieces.push(Buffer.from(text));
      text = '';
      await new Promise((resolve) => setImmediate(resolve));
    }
    text += (count++ > 0 ? ',' : '') + JSON.stringify(item);
  }
  return [...pieces, Buffer.from(`${text}]`)];
}

/** `JSON.stringify` in UTF-8, but a hub's long lists take turns with the rest of the runtime. They may be made as they go. */
export async function jsonBytes(value: object): Promise<Buffer> {
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(async ([key, member], index) => [
      Buffer.from(`${index > 0 ? ',' : ''}${JSON.stringify(key)}:`),
      ...(isList(member) ? await piecesOfList(member) : [Buffer.from(JSON.stringify(member))]),
    ]);
  return Buffer.concat([Buffer.from('{'), ...(await Promise.all(members)).flat(), Buffer.from('}')]);
}
