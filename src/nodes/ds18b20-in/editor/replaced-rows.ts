// What becomes of stored rows when one probe takes the place of another.
import { parseId } from '../../../onewire/ids';

type Row = Record<string, unknown>;

export interface Replacement {
  readonly oldId: string;
  readonly newId: string;
}

const OF_THE_PROBE = ['offset', 'calibration'];

const names = (cell: unknown, id: string): boolean => typeof cell === 'string' && !!parseId(cell)?.includes(id);

/** A correction belongs to the probe: the old one's goes, and one that the new probe has already stays. */
export function replacedRow(row: Row, { oldId, newId }: Replacement, rowOfNew: Row = {}): Row {
  const cells = [
    ...Object.entries(row).filter(([key]) => !OF_THE_PROBE.includes(key)),
    ...Object.entries(rowOfNew).filter(([key]) => OF_THE_PROBE.includes(key)),
  ];
  return { ...Object.fromEntries(cells), id: newId, replaces: oldId };
}

/** The same array where no row is the old probe's. A row of the new probe gives way, as twins would stop the node. */
function replaceIn(
  rows: Row[],
  key: string,
  { oldId, newId }: Replacement,
  make: (old: Row, twin?: Row) => Row,
): Row[] {
  const [old, twin] = [oldId, newId].map((id) => rows.find((row) => names(row[key], id)));
  return old
    ? rows.filter((row) => row === old || row !== twin).map((row) => (row === old ? make(old, twin) : row))
    : rows;
}

export const replacedInSensors = (rows: Row[], replacement: Replacement): Row[] =>
  replaceIn(rows, 'id', replacement, (old, twin) => replacedRow(old, replacement, twin));

export const replacedInLimits = (rows: Row[], replacement: Replacement): Row[] =>
  replaceIn(rows, 'sensor', replacement, (old) => ({ ...old, sensor: replacement.newId }));
