// Settings that are lists of rows, as they are stored.
import { fromJsonText, isEnvReference, type Field } from '../common/fields';
import { isRecord } from '../common/problem';
import type { Values } from './red';

export const textOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value) : '';

/** A row that is no object becomes one with that value under `key`, so that it can be seen and mended. */
export function rowsIn(stored: unknown, key: string): Values[] {
  const rows = fromJsonText(stored);
  return Array.isArray(rows) ? rows.map((row: unknown) => (isRecord(row) ? row : { [key]: row })) : [];
}

/** What is not edited stays exactly as it was stored. */
export function withEdits(stored: Values, inputs: Record<string, HTMLInputElement>): Values {
  const edits = Object.entries(inputs).filter(([key, input]) => input.value !== textOf(stored[key]));
  return { ...stored, ...Object.fromEntries(edits.map(([key, input]) => [key, input.value])) };
}

/** The rows, without the cells that the runtime will take from the environment. A row needs `key`, so gets an id. */
export function checkableRows(rows: unknown, key: string): unknown {
  if (!Array.isArray(rows)) return rows;
  return rows.map((row: unknown, index) => {
    if (!isRecord(row)) return row;
    const known = Object.entries(row).filter(([, cell]) => !isEnvReference(cell));
    const standIn = isEnvReference(row[key]) && { [key]: `28-${String(index).padStart(12, 'e')}` };
    return { ...Object.fromEntries(known), ...standIn };
  });
}

export function parsedOrDefault<T>(field: Field<T>, raw: unknown): T {
  try {
    return field.parse(raw);
  } catch {
    return field.parse(undefined);
  }
}
