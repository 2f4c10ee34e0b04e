// The one parser for settings that are lists of rows, such as a sensor node's probes or an alert node's limits.
import { fieldProblem, fromJsonText, type Kind } from './fields';
import { isRecord, quote } from './problem';

export interface RowListSpec<Row> {
  /** The setting's property, for errors. */
  readonly name: string;
  /** A row as errors describe it, such as "{id, name}". */
  readonly shape: string;
  /** `nameOf` gives a cell's name for its parser's errors, such as "sensors, row 2, id". */
  parseRow(cells: Record<string, unknown>, nameOf: (cell: string) => string): Row;
  /** What no two rows may share: pairs of a word for it, such as "id", and its value in this row. */
  uniqueKeys(row: Row): (readonly [what: string, key: string])[];
}

function rejectDuplicates<Row>(rows: readonly Row[], spec: RowListSpec<Row>): void {
  const firstRowWith = new Map<string, number>();
  rows.forEach((row, index) => {
    for (const [what, key] of spec.uniqueKeys(row)) {
      const first = firstRowWith.get(`${what} ${key}`) ?? index;
      if (first !== index)
        throw fieldProblem(
          spec.name,
          `has the ${what} ${quote(key)} in rows ${first + 1} and ${index + 1}. Change one.`,
          quote(key),
        );
      firstRowWith.set(`${what} ${key}`, index);
    }
  });
}

export function rowList<Row>(spec: RowListSpec<Row>): Kind<Row[]> {
  const parseRow = (raw: unknown, index: number): Row => {
    const where = `${spec.name}, row ${index + 1}`;
    if (!isRecord(raw)) throw fieldProblem(where, `takes ${spec.shape}, not ${quote(raw)}.`, quote(raw));
    return spec.parseRow(raw, (cell) => `${where}, ${cell}`);
  };
  return {
    takes: `a list of ${spec.shape} rows`,
    read(raw) {
      const given = fromJsonText(raw);
      if (!Array.isArray(given)) return undefined;
      const rows = given.map(parseRow);
      rejectDuplicates(rows, spec);
      return rows;
    },
  };
}

/** With `onlyListed` on and no row, a node would silently do nothing. */
export function requireListedRow(onlyListed: boolean, rows: readonly unknown[]): void {
  if (onlyListed && rows.length === 0)
    throw fieldProblem('onlyListed', 'is on, but no sensor is listed. List a sensor, or switch it off.');
}
