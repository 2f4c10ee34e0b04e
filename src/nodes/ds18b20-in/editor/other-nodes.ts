// A probe has one name and one correction in all nodes. This reads them from the other sensor nodes, and on Done
// writes the dialog's edits and replacements back to those nodes.
import { isBlank } from '../../../common/fields';
import type { Unit } from '../../../common/messages';
import { round } from '../../../common/numbers';
import type { Problem } from '../../../common/problem';
import { toDegrees } from '../../../common/quantities';
import { differenceInUnit } from '../../../common/units';
import { editNode, editWithDialog, idsIn, isLocked, placeOf, sensorNodes } from '../../../editor/flows';
import { complaintAbout } from '../../../editor/form';
import { rowOwnerOf } from '../../../editor/known-probes';
import { labelled } from '../../../editor/labels';
import { notify, type EditorNode, type HistoryEvent, type Translate, type Values } from '../../../editor/red';
import { parsedOrDefault, rowsIn } from '../../../editor/rows';
import { sensorFields } from '../../../onewire/settings';
import { sharedRow, type RowOwner } from '../../../onewire/shared-rows';
import { withReplaces, type Replacement } from './replacements';

/** The cells of a row that are shared, in the groups that are only ever taken together. */
export const PARTS = { name: ['name'], correction: ['offset', 'calibration'] } as const;
export type Part = keyof typeof PARTS;

/** A part of a probe's row that the person has changed, or cleared. A bare offset is in `unit`. */
export interface SharedEdit {
  readonly ids: readonly string[];
  readonly part: Part;
  readonly cells: Values;
  readonly unit: Unit;
}

/** `row`, with the cells of `part` as they are in `source`. */
export function withPart(row: Values, part: Part, source: Values): Values {
  const isInPart = ([cell]: [string, unknown]): boolean => PARTS[part].some((each) => each === cell);
  const kept = Object.entries(row).filter((entry) => !isInPart(entry));
  return Object.fromEntries([...kept, ...Object.entries(source).filter(isInPart)]);
}

/** Whether the row sets this part. A blank name, or an offset of 0 with no calibration, is inherited from other nodes. */
export function hasPart({ name, offset, calibration }: Values, part: Part): boolean {
  if (part === 'name') return !isBlank(name);
  return !isBlank(calibration) || (!isBlank(offset) && toDegrees(offset)?.amount !== 0);
}

const unitOf = (node: EditorNode): Unit => parsedOrDefault(sensorFields.unit, node.unit);

/** What the enabled sensor nodes other than `own` say of a probe, by the runtime's rule. */
export class OtherSensorNodes {
  readonly rows: Values[];
  private readonly nodes: EditorNode[];
  private readonly owners: RowOwner[];

  constructor(own: EditorNode) {
    this.nodes = sensorNodes().filter(({ id }) => id !== own.id);
    this.rows = this.nodes.flatMap(({ sensors }) => rowsIn(sensors, 'id'));
    this.owners = this.nodes.flatMap((node) => rowOwnerOf(placeOf(node), node));
  }

  /** Only the cells that some node has set. */
  cellsFor(id: string, unit: Unit): Values {
    const { name, offset, calibration } = sharedRow(id, unit, this.owners);
    return Object.fromEntries(
      Object.entries({ name, offset: round(offset, 4), calibration }).filter(([, cell]) => cell),
    );
  }

  /** The label of a node whose row contradicts `cells`. */
  contradicting(id: string, unit: Unit, cells: Values): string | undefined {
    const own = rowOwnerOf('', { sensors: [{ ...cells, id }], unit });
    return sharedRow(id, unit, [...own, ...this.owners]).conflict?.[1];
  }

  /** The label of a node that reads the probe, but neither has a row for it nor shares those of others. */
  notSharing(id: string): string | undefined {
    const node = this.nodes.find(
      ({ sharedNames, onlyListed, sensors }) =>
        !parsedOrDefault(sensorFields.sharedNames, sharedNames) &&
        !parsedOrDefault(sensorFields.onlyListed, onlyListed) &&
        !rowsIn(sensors, 'id').some((row) => idsIn(row.id).includes(id)),
    );
    return node && placeOf(node);
  }
}

/**
 * The row after its probe is replaced. A correction belongs to one probe, so the old probe's is dropped, and any that
 * the new probe already has is kept.
 */
function replacedRow(row: Values, { newId, replaces }: Replacement, rowOfNew: Values = {}): Values {
  return withReplaces({ ...withPart(row, 'correction', rowOfNew), id: newId }, replaces);
}

/** A row that the new probe already has is dropped, as two rows for one probe would stop the node. */
function withReplacement(
  rows: Values[],
  idCell: string,
  { oldId, newId }: Replacement,
  replace: (old: Values, rowOfNew?: Values) => Values,
): Values[] {
  const [old, rowOfNew] = [oldId, newId].map((id) => rows.find((row) => idsIn(row[idCell]).includes(id)));
  if (!old) return rows;
  return rows
    .filter((row) => row === old || row !== rowOfNew)
    .map((row) => (row === old ? replace(old, rowOfNew) : row));
}

/** The same row for a node with another unit. An offset that has a unit of its own stays as it is. */
export function inOtherUnit(cells: Values, from: Unit, to: Unit): Values {
  const offset = toDegrees(cells.offset);
  if (!offset || offset.unit) return cells;
  const converted = differenceInUnit(offset.amount, from, to);
  return converted === offset.amount ? cells : { ...cells, offset: round(converted, 4) };
}

function withEdit(rows: Values[], { ids, part, cells, unit }: SharedEdit, nodeUnit: Unit): Values[] {
  const source = inOtherUnit(cells, unit, nodeUnit);
  return rows.map((row) =>
    idsIn(row.id).some((id) => ids.includes(id)) ? withPart(row, part, hasPart(source, part) ? source : {}) : row,
  );
}

const complaintAboutRows = (sensors: unknown): Problem | undefined =>
  complaintAbout('sensors', { sensors }, { fields: sensorFields, lists: { sensors: 'id' } });

/** Call while the dialog of `own` saves. One undo takes all of it back. */
export function updateOtherNodes(
  own: EditorNode,
  replacements: readonly Replacement[],
  edits: readonly SharedEdit[],
  t: Translate,
): void {
  function change(node: EditorNode, key: string, before: unknown, after: unknown, complaint?: Problem): HistoryEvent[] {
    if (JSON.stringify(before) === JSON.stringify(after)) return [];
    if (!complaint && !isLocked(node)) return [editNode(node, { [key]: after })];
    const reason = complaint ? labelled(complaint, node.type) : t('shared.locked');
    notify(`${t('shared.not-changed', { node: placeOf(node) })} ${reason}`, 'error');
    return [];
  }

  function changeSensorNode(node: EditorNode): HistoryEvent[] {
    const before = rowsIn(node.sensors, 'id');
    let after = before;
    for (const each of replacements)
      after = withReplacement(after, 'id', each, (old, rowOfNew) => replacedRow(old, each, rowOfNew));
    for (const edit of edits) after = withEdit(after, edit, unitOf(node));
    // A mistyped offset, or a name that another probe has there, must not stop a node that works.
    return change(node, 'sensors', before, after, complaintAboutRows(before) ? undefined : complaintAboutRows(after));
  }

  function changeAlertNode(node: EditorNode): HistoryEvent[] {
    const before = rowsIn(node.limits, 'sensor');
    let after = before;
    for (const each of replacements)
      after = withReplacement(after, 'sensor', each, (old) => ({ ...old, sensor: each.newId }));
    return change(node, 'limits', before, after);
  }

  function changeThermostat(node: EditorNode): HistoryEvent[] {
    const newId = replacements.find(({ oldId }) => idsIn(node.sensor).includes(oldId))?.newId;
    return change(node, 'sensor', node.sensor, newId ?? node.sensor);
  }

  if (replacements.length === 0 && edits.length === 0) return;
  editWithDialog(() => [
    ...RED.nodes
      .filterNodes({ type: 'ds18b20-in' })
      .flatMap((node) => (node.id === own.id ? [] : changeSensorNode(node))),
    ...RED.nodes.filterNodes({ type: 'ds18b20-alert' }).flatMap(changeAlertNode),
    ...RED.nodes.filterNodes({ type: 'ds18b20-thermostat' }).flatMap(changeThermostat),
  ]);
}
