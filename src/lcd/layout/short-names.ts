import { firstCells } from '../characters/cells';

/** A name is bounded, and so is the search for what tells it apart. */
const MAX_NAME = 256;
/** The start of a word this near to the difference comes along: "Tank 12" keeps " 12", not "2". */
const NEAR_CELLS = 3;
const MIN_HEAD = 2;

type Name = readonly string[];

function startsAlike(a: Name, b: Name, room: number): boolean {
  for (let at = 0; at < room; at++) if (a[at] !== b[at]) return false;
  return true;
}

function sharedLength(names: readonly Name[]): number {
  const [first = []] = names;
  const length = first.findIndex((cell, at) => names.some((name) => name[at] !== cell));
  return length < 0 ? first.length : length;
}

/** Without the words at the end that all have. */
function withoutSharedEnd(names: readonly Name[]): Name[] {
  const [first = []] = names;
  const shared = first.slice(first.length - sharedLength(names.map((name) => name.toReversed())));
  const boundary = shared.findIndex((cell) => !/[\p{L}\p{N}]/u.test(cell));
  return names.map((name) => (boundary < 0 ? name : name.slice(0, name.length - shared.length + boundary)));
}

/** `name` is one of `rivals`, which all differ. */
function shorten(name: Name, rivals: readonly Name[], room: number, mayWiden: boolean): Name {
  const alike = rivals.filter((each) => startsAlike(each, name, room));
  if (name.length <= room || alike.length === 1 || room === 0) return name.slice(0, room);
  const differsAt = sharedLength(alike);
  const space = name.lastIndexOf(' ', differsAt - 1);
  const isWordNear = mayWiden && space > 0 && differsAt - space <= NEAR_CELLS && room > MIN_HEAD + NEAR_CELLS;
  const parts = withoutSharedEnd(alike.map((each) => each.slice(isWordNear ? space : differsAt)));
  const longest = Math.max(...parts.map(({ length }) => length));
  const head = Math.max(room - longest, room > 2 * MIN_HEAD && mayWiden ? MIN_HEAD : 0);
  return [...name.slice(0, head), ...shorten(parts[alike.indexOf(name)] ?? [], parts, room - head, false)];
}

/** Shortens names so that they can still be told apart: "Fermenter 1" becomes "Fermen 1". */
export class ShortNames {
  private readonly cells = new Map<string, Name>();
  private readonly looks = new Map<string, string>();
  private readonly shortened = new Map<string, Name>();
  private readonly rivals: Name[];

  /** `former` has most of the names already, which spares a hub from splitting a thousand again. */
  constructor(names: Iterable<string>, former?: ShortNames) {
    // Names that look the same on the glass are one.
    const byLook = new Map<string, Name>();
    for (const name of new Set(names)) {
      const cells = former?.cells.get(name) ?? firstCells(name, MAX_NAME);
      const look = former?.looks.get(name) ?? cells.join('');
      if (!byLook.has(look)) byLook.set(look, cells);
      this.cells.set(name, byLook.get(look) ?? cells);
      this.looks.set(name, look);
    }
    this.rivals = [...byLook.values()];
  }

  areOf(names: ReadonlySet<string>): boolean {
    return names.size === this.cells.size && [...names].every((name) => this.cells.has(name));
  }

  /** For one name: its cells within any room. */
  of(name: string): (room: number) => Name {
    return (wanted) => {
      const room = Math.max(0, wanted);
      const cells = this.cells.get(name);
      const key = `${room} ${name}`;
      const short =
        this.shortened.get(key) ?? (cells ? shorten(cells, this.rivals, room, true) : firstCells(name, room));
      this.shortened.set(key, short);
      return short;
    };
  }
}
