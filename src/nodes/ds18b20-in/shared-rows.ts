// A probe is named and calibrated once, in any sensor node, and nodes with `sharedNames` take that over.
import { quote } from '../../common/problem';
import { differenceInUnit } from '../../common/units';
import type { ListedSensor, SensorSettings } from '../../onewire/settings';

export interface Lender {
  readonly label: string;
  readonly settings: SensorSettings;
}

const outline = ({ name, offset, calibration }: ListedSensor): string =>
  JSON.stringify([name, Math.round(offset * 1000), calibration]);

/** `lenders` come in a fixed order, and the first that has something to say about the probe is followed. */
export function borrowRow(
  id: string,
  { unit }: SensorSettings,
  lenders: readonly Lender[],
): { row?: ListedSensor; warning?: string } {
  const [first, ...others] = lenders.flatMap(({ label, settings }) => {
    const row = settings.sensors.find(
      ({ ids, name, offset, calibration }) => ids.includes(id) && (name || offset || calibration),
    );
    return row ? { label, row: { ...row, offset: differenceInUnit(row.offset, settings.unit, unit) } } : [];
  });
  const other = first && others.find(({ row }) => outline(row) !== outline(first.row));
  if (!other) return { row: first?.row };
  const warning = `The sensor nodes ${quote(first.label)} and ${quote(other.label)} give probe ${id} different names, offsets or calibrations. This node follows ${quote(first.label)}. Remove the probe's row from one of them.`;
  return { row: first.row, warning };
}
