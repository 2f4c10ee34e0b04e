/** About a millisecond of work. */
const ITEMS_A_TURN = 100;

const isList = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.iterator in value;

async function textOfList(items: Iterable<unknown>): Promise<string> {
  const parts: string[] = [];
  for (const item of items) {
    if (parts.length > 0 && parts.length % ITEMS_A_TURN === 0) await new Promise((resolve) => setImmediate(resolve));
    parts.push(JSON.stringify(item));
  }
  return `[${parts.join()}]`;
}

/** As `JSON.stringify`, but a hub's long lists take turns with the rest of the runtime. They may be made as they go. */
export async function jsonText(value: object): Promise<string> {
  const members = Object.entries(value)
    .filter(([, member]) => member !== undefined)
    .map(async ([key, member]) => {
      const text = isList(member) ? await textOfList(member) : JSON.stringify(member);
      return `${JSON.stringify(key)}:${text}`;
    });
  return `{${(await Promise.all(members)).join()}}`;
}
