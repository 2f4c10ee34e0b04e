// Reads settings as the flow stores them, however wrong they may be.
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

/**
 * The rows without their `${NAME}` cells, which only the runtime can check. If the id cell, `key`, is one of them, a
 * made-up id takes its place so that the row still parses.
 */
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
