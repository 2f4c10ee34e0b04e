// Which of the dialog's edits are replacements: a row that gets another id, or the name of a probe that has lost it.
import type { FoundSensors } from '../../../api/sensors';
import { nameKey } from '../../../common/probe-names';
import { idsIn } from '../../../editor/flows';
import type { Values } from '../../../editor/red';
import { textOf } from '../../../editor/rows';

export interface Replacement {
  readonly oldId: string;
  readonly newId: string;
  /** The row's `replaces` cell: the probe that holds the place in the runtime. None where nothing is to move there. */
  readonly replaces: string | undefined;
}

/** A row as it stands in the dialog. */
export interface EditedRow {
  /** What its id could mean as the dialog opened, and what it can mean now. */
  readonly firstIds: readonly string[];
  readonly ids: readonly string[];
  readonly name: string;
  readonly hasNewName: boolean;
}

export interface RowsInQuestion {
  /** The rows that Done would save. */
  readonly edited: readonly EditedRow[];
  /** The rows of this node, and of the other sensor nodes, as the dialog opened. */
  readonly own: readonly Values[];
  readonly others: readonly Values[];
  readonly found: FoundSensors | undefined;
}

const overlap = (a: readonly string[], b: readonly string[]): boolean => a.some((id) => b.includes(id));
const nameIn = (row: Values): string => nameKey(textOf(row.name));

/** An id that is typed as bare digits has several meanings. This is the one that the Pi knows. */
export function knownId(ids: readonly string[], found: FoundSensors | undefined): string {
  const { sensors = [], absent = [] } = found ?? {};
  return [...sensors.map(({ id }) => id), ...absent].find((id) => ids.includes(id)) ?? ids[0] ?? '';
}

export const hasAnotherId = ({ firstIds, ids }: EditedRow): boolean =>
  firstIds.length > 0 && ids.length > 0 && !overlap(firstIds, ids);

/** The probe that had the row's new name, unless it has a name still: names that are swapped replace nothing. */
function formerOwnerOfName(row: EditedRow, { edited, own, others, found }: RowsInQuestion): readonly string[] {
  const name = nameKey(row.name);
  if (!row.hasNewName || name === '') return [];
  const owners = [...own, ...others].filter((each) => nameIn(each) === name).map(({ id }) => idsIn(id));
  const lastOwner = Object.entries(found?.lastNames ?? {}).find(([, last]) => nameKey(last) === name);
  const ids = owners[0] ?? (lastOwner ? [lastOwner[0]] : []);
  if ([ids, ...owners].some((each) => overlap(each, row.ids))) return [];

  const isItsRow = (each: Values): boolean => overlap(idsIn(each.id), ids);
  const editedRow = edited.find((each) => overlap(each.ids, ids));
  const isNamed = editedRow
    ? editedRow.name !== ''
    : !own.some(isItsRow) && others.some((each) => isItsRow(each) && nameIn(each) !== '');
  const hasLeftItsRow = edited.some((each) => hasAnotherId(each) && overlap(each.firstIds, ids));
  return isNamed || hasLeftItsRow ? [] : ids;
}

function formerOwnerOfRow(row: EditedRow, { edited }: RowsInQuestion): readonly string[] {
  // An id that has only moved to another row, as when two were mixed up, is not replaced.
  return edited.some((each) => hasAnotherId(each) && overlap(each.ids, row.firstIds)) ? [] : row.firstIds;
}

/** An earlier replacement that is not deployed yet has moved nothing, so the probe before it still holds the place. */
function holderInRuntime(oldId: string, { own, others, found }: RowsInQuestion): string {
  const earlier = idsIn(
    [...own, ...others].find(({ id, replaces }) => replaces && idsIn(id).includes(oldId))?.replaces,
  );
  const isPending = earlier.length > 0 && found && !earlier.includes(found.predecessors[oldId] ?? '');
  return isPending ? knownId(earlier, found) : oldId;
}

export function replacementBy(row: EditedRow, rows: RowsInQuestion): Replacement | undefined {
  const oldIds = hasAnotherId(row) ? formerOwnerOfRow(row, rows) : formerOwnerOfName(row, rows);
  if (oldIds.length === 0 || row.ids.length === 0) return undefined;
  const [oldId, newId] = [knownId(oldIds, rows.found), knownId(row.ids, rows.found)];
  const holder = holderInRuntime(oldId, rows);
  // The runtime moves nothing away from a probe that is in service.
  const staysInService = holder === newId || rows.edited.some(({ ids, name }) => name !== '' && ids.includes(holder));
  return { oldId, newId, replaces: staysInService ? undefined : holder };
}

export function withReplaces({ replaces: _earlier, ...cells }: Values, replaces: string | undefined): Values {
  return { ...cells, ...(replaces && { replaces }) };
}
