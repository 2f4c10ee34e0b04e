// Shortens names so that they can still be told apart.
import { lookOf } from '../characters/alphabets';
import { keepsNumbersWhole, numberCutAt, startOf } from './numbers-in-names';
import { trimEnd } from './text-rows';
import { firstCells } from '../characters/cells';

/** Only this many cells of a name are searched for what tells it from the others. */
const MAX_NAME = 256;
/**
 * Where names differ within this many cells of a word's start, the whole word is kept: "Tank 12" keeps " 12", not "2".
 */
const NEAR_CELLS = 3;
/** So many cells of a name's start are kept where there is room. */
const MIN_HEAD = 2;

type Name = readonly string[];

const startsWith = (name: Name, start: Name): boolean => start.every((cell, at) => name[at] === cell);

function sharedLength(names: readonly Name[]): number {
  const [first = []] = names;
  const length = first.findIndex((cell, at) => names.some((name) => name[at] !== cell));
  return length < 0 ? first.length : length;
}

/** Drops the words at the end that all the names have. */
function withoutSharedEnd(names: readonly Name[]): Name[] {
  const [first = []] = names;
  const shared = first.slice(first.length - sharedLength(names.map((name) => name.toReversed())));
  const boundary = shared.findIndex((cell) => !/[\p{L}\p{N}]/u.test(cell));
  return names.map((name) => (boundary < 0 ? name : name.slice(0, name.length - shared.length + boundary)));
}

/**
 * Keeps the start of `name`, and the part in which it differs from the rivals that start alike. `name` is one of
 * `rivals`, which all differ. `isWholeName` is false where they are only the ends of names.
 */
function shorten(name: Name, rivals: readonly Name[], room: number, isWholeName: boolean): Name {
  const cut = name.slice(0, room);
  // A space at the end can't be seen: "Freezer " is "Freezer".
  const visible = isWholeName ? trimEnd(cut) : cut;
  const alike = rivals.filter((each) => startsWith(each, visible));
  if (name.length <= room || alike.length === 1 || room === 0) return cut;
  const differsAt = sharedLength(alike);
  const space = name.lastIndexOf(' ', differsAt - 1);
  const isWordNear = isWholeName && space > 0 && differsAt - space <= NEAR_CELLS && room > MIN_HEAD + NEAR_CELLS;
  const parts = withoutSharedEnd(alike.map((each) => each.slice(isWordNear ? space : differsAt)));
  const longest = Math.max(...parts.map(({ length }) => length));
  const head = Math.max(room - longest, room > 2 * MIN_HEAD && isWholeName ? MIN_HEAD : 0);
  return [...name.slice(0, head), ...shorten(parts[alike.indexOf(name)] ?? [], parts, room - head, false)];
}

/** Ways to show `name` in `room` cells, the most readable first. */
function* shortForms(name: Name, rivals: readonly Name[], room: number): Generator<Name> {
  yield shorten(name, rivals, room, true);
  const cutNumber = numberCutAt(name, room);
  const number = cutNumber && name.slice(cutNumber.start, cutNumber.end);
  if (number && number.length <= room) {
    const head = startOf(name, room - number.length);
    const fitsToo = (rival: Name): boolean => startsWith(rival, head) && rival.join('').includes(number.join(''));
    if (rivals.filter(fitsToo).length === 1) yield [...head, ...number];
  }
  // With less room, the cuts may miss the numbers.
  for (let less = room - 1; less > 0 && !keepsNumbersWhole(shorten(name, rivals, less + 1, true), name); less--)
    yield shorten(name, rivals, less, true);
  for (let tail = 1; tail < room; tail++) yield [...name.slice(0, room - tail), ...name.slice(-tail)];
  for (const cell of name.slice(room - 1)) yield [...name.slice(0, room - 1), cell];
}

interface KnownName {
  readonly cells: Name;
  readonly look: string;
}

/**
 * "Fermenter 1" becomes "Fermen 1". A shortened name never reads as another name: not as the whole of it, not as its
 * start, and not as what it is shortened to in any room. No cut falls inside a number. Where no form is safe, the
 * name is left out.
 */
export class ShortNames {
  private readonly known = new Map<string, KnownName>();
  private readonly rivals: Name[];
  private readonly looks: string[];
  /** From the look (see `lookOf`) of each name, and of each short form in use, to the look of the name it stands for. */
  private readonly taken = new Map<string, string>();
  private readonly shortened = new Map<string, Name>();

  /** `former` has most of the names already, which spares a central Pi from splitting a thousand into cells again. */
  constructor(names: Iterable<string>, former?: ShortNames) {
    const byText = new Map<string, KnownName>();
    for (const name of names) {
      const known = former?.known.get(name) ?? ShortNames.describe(name);
      // Names that differ only in invisible characters are one.
      const text = known.cells.join('');
      if (!byText.has(text)) byText.set(text, known);
      this.known.set(name, byText.get(text) ?? known);
      this.taken.set(known.look, known.look);
    }
    this.rivals = [...byText.values()].map(({ cells }) => cells);
    this.looks = [...this.taken.keys()];
  }

  private static describe(name: string): KnownName {
    const cells = trimEnd(firstCells(name, MAX_NAME));
    return { cells, look: lookOf(cells) };
  }

  areOf(names: ReadonlySet<string>): boolean {
    return names.size === this.known.size && [...names].every((name) => this.known.has(name));
  }

  /** Returns a function that shortens `name` to a given number of cells. */
  of(name: string): (room: number) => Name {
    return (wanted) => {
      const room = Math.max(0, wanted);
      const known = this.known.get(name);
      if (!known) return new ShortNames([name]).of(name)(room);
      if (known.cells.length <= room || room === 0) return known.cells.slice(0, room);
      const key = `${room} ${name}`;
      const short = this.shortened.get(key) ?? this.choose(known, room);
      this.shortened.set(key, short);
      return short;
    };
  }

  private choose({ cells, look: own }: KnownName, room: number): Name {
    // Every start of "Freezer" is a start of "Freezer 2" too, so there it is the longer name that must differ.
    const others = this.looks.filter((other) => !other.startsWith(own));
    for (const form of shortForms(cells, this.rivals, room)) {
      const look = lookOf(form);
      const isTaken = (this.taken.get(look) ?? own) !== own;
      if (look === '' || isTaken || others.some((other) => other.startsWith(look))) continue;
      if (!keepsNumbersWhole(form, cells)) continue;
      this.taken.set(look, own);
      return form;
    }
    return [];
  }
}
