// What a sensor's row shows, worked out from its cells.
import { toDegrees } from '../../../common/quantities';
import { round } from '../../../common/numbers';
import type { Unit } from '../../../common/messages';
import { differenceInUnit } from '../../../common/units';
import { fromJsonText } from '../../../common/fields';
import type { Translate, Values } from '../../../editor/red';
import { calibrate, calibrationFlaw, readCalibration, type Calibration } from '../../../onewire/calibration';
import type { SurveyedSensor } from '../../../onewire/survey';
import type { Loan } from './lenders';
import { readingText } from './scene';

export const calibrationIn = (row: Values): Calibration | undefined => readCalibration(fromJsonText(row.calibration));

/** What the node would send with this row. */
export function correctedText(sensor: SurveyedSensor, row: Values, unit: Unit, t: Translate): string {
  const [points, offset] = [calibrationIn(row), toDegrees(row.offset)];
  const usable = points && !calibrationFlaw(points) ? points : undefined;
  const celsius = sensor.celsius === null ? null : calibrate(sensor.celsius, usable);
  return readingText({ ...sensor, celsius }, unit, t, differenceInUnit(offset?.amount ?? 0, offset?.unit, unit));
}

/** Only what the lender has set. */
export function cellsOf(loan: Loan | undefined): Values {
  const { name, offset = 0, calibration } = loan?.row ?? {};
  return Object.fromEntries(Object.entries({ name, offset: round(offset, 4), calibration }).filter(([, cell]) => cell));
}

export function loanText(loan: Loan, t: Translate): string {
  const parts = Object.keys(cellsOf(loan)).map((key) => t(`shared.${key}`));
  return t('shared.from', { what: new Intl.ListFormat('en-GB').format(parts), node: loan.from });
}
