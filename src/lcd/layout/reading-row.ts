// Lays out the rows of a reading and of an alert. Where room is short the name is shortened first, and a number is
// never cut: "-18.0" must not become "-1".
import type { Kind } from '../../common/fields';
import { unitSymbol, type Unit } from '../../common/messages';
import { decimalsToShow, round } from '../../common/numbers';
import { firstCells } from '../characters/cells';
import { fit, spaces, trimEnd, type Align } from './text-rows';

export interface ReadingStyle {
  readonly format: ReadingFormat | undefined;
  readonly decimals: number;
  readonly align: Align;
}

/** As much of a name as fits. */
export type FittedName = (room: number) => readonly string[];

const ARROWS = new Map<unknown, string>([
  ['rising', '↑'],
  ['falling', '↓'],
  ['steady', '→'],
]);

export interface ShownReading {
  readonly name: FittedName;
  /** Null shows as `--`. */
  readonly value: number | null;
  readonly unit: Unit | undefined;
  readonly min?: number;
  readonly max?: number;
  readonly trend?: unknown;
  /** The decimals that its sensor node has rounded it to. */
  readonly roundedTo?: unknown;
}

/** Decimals are rounded away where `room` demands it; a number that still doesn't fit shows as hashes. */
function numberCells(value: number | null, decimals: number, room: number): string[] {
  if (value === null) return ['-', '-'];
  for (let places = decimals; places >= 0; places--) {
    const text = round(value, places).toFixed(places);
    if (text.length <= room) return [...text];
  }
  return new Array<string>(room).fill('#');
}

/** `right` whole at the end of the row, and at its start as much of the name as leaves a space between them. */
function besideName(name: FittedName, right: readonly string[], columns: number): string[] {
  const left = name(Math.max(0, columns - right.length - 1));
  return [...left, ...spaces(columns - left.length - right.length), ...right];
}

/** The name at the left, and the value at the right. */
function labelledValue({ name, value, unit }: ShownReading, decimals: number, columns: number): string[] {
  const symbol = [...unitSymbol(unit)];
  return besideName(name, [...numberCells(value, decimals, columns - symbol.length), ...symbol], columns);
}

function formatted(reading: ShownReading, format: ReadingFormat, decimals: number, columns: number): string[] {
  const unit = format.includes('unit') && reading.unit ? [reading.unit] : [];
  const trend = [(reading.value !== null && ARROWS.get(reading.trend)) || ' '];
  const numbers = format.filter((part) => part === 'value' || part === 'min' || part === 'max');
  const cellsOf = (part: 'value' | 'min' | 'max', places: number): string[] =>
    numberCells(reading[part] ?? null, places, columns - unit.length);
  const fill = (name: readonly string[], places: number): string[] =>
    format.flatMap((part) => {
      if (typeof part !== 'string') return part;
      return part === 'name' || part === 'unit' || part === 'trend'
        ? { name, unit, trend }[part]
        : cellsOf(part, places);
    });

  // Several numbers give up decimals before any of them is left out.
  for (let places = decimals; places >= (numbers.length > 1 ? 0 : decimals); places--) {
    if (trimEnd(fill([], places)).length > columns) continue;
    // Spaces before a name at the end of the row take room too.
    const names = format.filter((part) => part === 'name').length;
    const room = columns - trimEnd(fill(['x'], places)).length + names;
    return fill(reading.name(Math.floor(room / (names || 1))), places);
  }
  if (numbers.length === 0) return fill([], decimals);
  // Without its label, a minimum or a maximum would pass for the present value.
  return numbers.includes('value') ? [...cellsOf('value', decimals), ...unit] : new Array<string>(columns).fill('#');
}

export function readingRow(
  reading: ShownReading,
  { format, decimals: usual, align }: ReadingStyle,
  columns: number,
): string[] {
  const decimals = decimalsToShow(reading.value ?? 0, usual, reading.roundedTo);
  if (!format) return labelledValue(reading, decimals, columns);
  return fit(formatted(reading, format, decimals, columns), columns, align);
}

const PLACEHOLDERS = ['name', 'value', 'unit', 'min', 'max', 'trend'] as const;
const WIDEST_DISPLAY = 40;

export type Placeholder = (typeof PLACEHOLDERS)[number];
/** Placeholders, and between them the cells of plain text. */
export type ReadingFormat = readonly (Placeholder | readonly string[])[];

export const readingFormat: Kind<ReadingFormat> = {
  takes:
    'one row of text in which {{name}}, {{value}}, {{unit}}, {{min}}, {{max}} and {{trend}} are the only placeholders',
  read(raw) {
    if (typeof raw !== 'string') return undefined;
    // Splitting at a capture puts the placeholders at the odd places.
    const parts = raw.split(/\{\{\{?\s*(\w+)\s*\}?\}\}/).map((part, index) => {
      if (index % 2) return PLACEHOLDERS.find((name) => name === part.toLowerCase());
      return /\{\{|\}\}|\{\w+\}/.test(part) ? undefined : firstCells(part, WIDEST_DISPLAY);
    });
    return parts.every((part) => part !== undefined) ? parts : undefined;
  },
};

/** What of an alert decides how its rows look. */
interface AlertLook {
  readonly state: string;
  readonly style: { readonly decimals: number };
  readonly isSnoozed?: boolean;
}

const SNOOZED = 'snoozed';
const SNOOZED_SHORT = 'Zz';

/** The name, and at the right the mark of a snooze: in full where that costs nothing of the name. */
function nameRow(name: FittedName, isSnoozed: boolean, columns: number): string[] {
  if (!isSnoozed) return fit(name(columns), columns, 'left');
  const hasRoom = name(columns).length + SNOOZED.length < columns;
  return besideName(name, [...(hasRoom ? SNOOZED : SNOOZED_SHORT)], columns);
}

/** The name on the first row, and state and value on the second. A single row holds what it can of all three. */
export function alertRows(
  { state, style, isSnoozed = false }: AlertLook,
  { name, value, unit, roundedTo }: ShownReading,
  rows: number,
  columns: number,
): string[][] {
  const isMarkedHere = isSnoozed && rows === 1;
  const label = `${isMarkedHere ? `${SNOOZED_SHORT} ` : ''}${state.toUpperCase()}`;
  const withValue = (places: number): string[] =>
    labelledValue({ name: (room) => [...label.slice(0, room)], value, unit }, places, columns);
  // On a narrow display the state matters more than the decimals, and more than the value.
  const choices = (isMarkedHere ? [0] : [decimalsToShow(value ?? 0, style.decimals, roundedTo), 0]).map(withValue);
  const stateRow = choices.find((row) => row.join('').startsWith(label)) ?? fit([...label], columns, 'left');
  if (rows > 1) {
    return [nameRow(name, isSnoozed, columns), stateRow, ...Array.from({ length: rows - 2 }, () => spaces(columns))];
  }
  const tight = [...trimEnd(stateRow).join('').replace(/ +/g, ' ')];
  return [besideName(name, tight, columns)];
}
