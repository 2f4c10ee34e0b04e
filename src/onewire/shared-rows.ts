// A probe has one name and one correction, whichever sensor node's row they were typed into.
// The editor shows what a probe inherits by this same rule, so this imports nothing of Node's.
import type { Unit } from '../common/messages';
import { differenceInUnit } from '../common/units';
import type { Calibration } from './calibration';
import type { SensorSettings } from './settings';

/** A sensor node, with the label that a person knows it by. */
export interface RowOwner {
  readonly label: string;
  readonly settings: Pick<SensorSettings, 'sensors' | 'unit'>;
}

export interface SharedRow {
  /** Empty where no node names the probe. */
  readonly name: string;
  readonly offset: number;
  readonly calibration?: Calibration;
  /** The labels of the node that is followed, and of the first that contradicts it. */
  readonly conflict?: readonly [followed: string, other: string];
}

interface LabelledRow {
  readonly label: string;
  readonly name: string;
  readonly offset: number;
  readonly calibration?: Calibration;
}

/** Offsets are rounded, as one that was converted from another unit is not exact. */
const correctionKey = ({ offset, calibration }: LabelledRow): string =>
  JSON.stringify([Math.round(offset * 1000), calibration]);

function conflictAmong(rows: readonly LabelledRow[], keyOf: (row: LabelledRow) => string): SharedRow['conflict'] {
  const [first] = rows;
  const other = first && rows.find((row) => keyOf(row) !== keyOf(first));
  return other && [first.label, other.label];
}

/**
 * The name from the first of `owners` that gives one, and likewise the correction, with its offset in `unit`.
 * Offset and calibration are taken together: one node's offset on top of another's calibration would correct twice.
 */
export function sharedRow(id: string, unit: Unit, owners: readonly RowOwner[]): SharedRow {
  const rows = owners.flatMap(({ label, settings }): LabelledRow[] => {
    const matching = settings.sensors.filter(({ ids }) => ids.includes(id));
    // A row that spells the id in full goes before one that only may mean it.
    const row = matching.find(({ ids }) => ids.length === 1) ?? matching[0];
    return row ? [{ ...row, label, offset: differenceInUnit(row.offset, settings.unit, unit) }] : [];
  });
  const named = rows.filter(({ name }) => name !== '');
  const corrected = rows.filter(({ offset, calibration }) => offset !== 0 || calibration);
  return {
    name: named[0]?.name ?? '',
    offset: corrected[0]?.offset ?? 0,
    calibration: corrected[0]?.calibration,
    conflict: conflictAmong(named, ({ name }) => name) ?? conflictAmong(corrected, correctionKey),
  };
}
