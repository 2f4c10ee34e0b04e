/** About a millisecond of work. */
const ITEMS_A_TURN = 100;

const isLong = (value: unknown): value is unknown[] => Array.isArray(value) && value.length > ITEMS_A_TURN;

async function textOfList(items: unknown[]): Promise<string> {
  const parts: string[] = [];
  for (let start = 0; start < items.length; start += ITEMS_A_TURN) {
    await new Promise((resolve) => setImmediate(resolve));
    parts.push(JSON.stringify(items.slice(start, start + ITEMS_A_TURN)).slice(1, -1));
  }
  return `[${parts.join()}]`;
}

/** As `JSON.stringify`, but a hub's long lists take turns with the rest of the runtime. They must not change meanwhile. */
export async function jsonText(value: object): Promise<string> {
  const members: string[] = [];
  for (const [key, member] of Object.entries(value)) {
    const text: string | undefined = isLong(member) ? await textOfList(member) : JSON.stringify(member);
    if (text !== undefined) members.push(`${JSON.stringify(key)}:${text}`);
  }
  return `{${members.join()}}`;
}
