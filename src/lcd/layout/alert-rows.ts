import type { RaisedAlert } from '../content/alerts';
import { besideName, labelledValue, type ShownReading } from './reading-row';
import { fit, spaces, trimEnd } from './text-rows';

/** The name on the first row, and state and value on the second. A single row holds what it can of all three. */
export function alertRows(
  alert: RaisedAlert,
  { name, value, unit }: ShownReading,
  rows: number,
  columns: number,
): string[][] {
  const { decimals } = alert.style;
  const state = alert.state.toUpperCase();
  const stateAndValue = (places: number): string[] =>
    labelledValue({ name: (room) => [...state.slice(0, room)], value, unit }, places, columns);
  const keepsState = (row: string[]): boolean => row.join('').startsWith(state);
  // On a narrow display the state matters more than the decimals, and more than the value.
  const second = [decimals, 0].map(stateAndValue).find(keepsState) ?? fit([...state], columns, 'left');
  if (rows > 1) {
    return [fit(name(columns), columns, 'left'), second, ...Array.from({ length: rows - 2 }, () => spaces(columns))];
  }
  const tight = [...trimEnd(second).join('').replace(/ +/, ' ')];
  return [besideName(name, tight, columns)];
}
