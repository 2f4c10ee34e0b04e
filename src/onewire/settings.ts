import {
  degrees,
  field,
  fieldProblem,
  fromJsonText,
  oneOf,
  optional,
  parseAs,
  parseFields,
  periodOrOff,
  source,
  text,
  trueOrFalse,
  wholeNumber,
  type Kind,
  type Parsed,
} from '../common/fields';
import type { Unit } from '../common/messages';
import { isRecord, quote } from '../common/problem';
import { differenceInUnit } from '../common/units';
import { calibrationFlaw, readCalibration, type Calibration } from './calibration';
import { parseId, type IdCandidates } from './ids';

export interface ListedSensor {
  readonly ids: IdCandidates;
  /** Empty where the sensor has none. */
  readonly name: string;
  /** In the node's unit. */
  readonly offset: number;
  readonly calibration?: Calibration;
}

/** A row on its own, where the node's unit is not known yet. */
interface TypedRow extends ListedSensor {
  readonly offsetUnit?: Unit;
}

const sensorId: Kind<IdCandidates> = {
  takes: 'the id of a temperature sensor, such as 28-000005faee71',
  read: (raw) => (typeof raw === 'string' ? parseId(raw) : undefined),
};

const twoPoints: Kind<Calibration> = {
  takes: 'two pairs of a measured and a true temperature in °C, such as [[0.4, 0], [99.1, 100]]',
  read: (raw) => readCalibration(fromJsonText(raw)),
};

function parseCalibration(name: string, raw: unknown): Calibration | undefined {
  const points = optional(name, twoPoints).parse(raw);
  const flaw = points && calibrationFlaw(points);
  if (flaw) throw fieldProblem(name, `can't be right. ${flaw}`);
  return points;
}

function parseRow(row: unknown, index: number): TypedRow {
  const where = `sensors, row ${index + 1}`;
  if (!isRecord(row)) throw fieldProblem(where, `takes {id, name, offset}, not ${quote(row)}.`);
  const calibration = parseCalibration(`${where}, calibration`, row.calibration);
  const offset = field(`${where}, offset`, degrees, 0).parse(row.offset);
  return {
    ids: parseAs(`${where}, id`, sensorId, row.id ?? ''),
    name: field(`${where}, name`, text, '').parse(row.name),
    offset: offset.amount,
    ...(offset.unit && { offsetUnit: offset.unit }),
    ...(calibration && { calibration }),
  };
}

function rejectTwins(rows: TypedRow[]): TypedRow[] {
  const rowOfId = new Map<string, number>();
  const rowOfName = new Map<string, number>();
  rows.forEach(({ ids, name }, index) => {
    const claim = (claims: Map<string, number>, key: string, what: string): void => {
      const other = claims.get(key) ?? index;
      if (other !== index) {
        throw fieldProblem(
          'sensors',
          `has the ${what} ${quote(key)} in rows ${other + 1} and ${index + 1}. Change one.`,
        );
      }
      claims.set(key, index);
    };
    for (const id of ids) claim(rowOfId, id, 'id');
    claim(rowOfName, name || ids[0], 'name');
  });
  return rows;
}

const sensorList: Kind<TypedRow[]> = {
  takes: 'a list of {id, name, offset} rows',
  read(raw) {
    const rows = fromJsonText(raw);
    return Array.isArray(rows) ? rejectTwins(rows.map(parseRow)) : undefined;
  },
};

export const sensorFields = {
  sensors: field('sensors', sensorList, []),
  onlyListed: field('onlyListed', trueOrFalse, false),
  sharedNames: field('sharedNames', trueOrFalse, false),
  interval: field('interval', periodOrOff, 10),
  unit: field('unit', oneOf(['C', 'F', 'K'], { '°c': 'C', '°f': 'F' }), 'C'),
  decimals: optional('decimals', wholeNumber(0, 10)),
  resolution: optional('resolution', wholeNumber(9, 12)),
  emit: field('emit', oneOf(['each', 'sweep']), 'each'),
  source,
};

export type SensorSettings = Parsed<typeof sensorFields>;

export function parseSensorSettings(raw: object): SensorSettings {
  const settings = parseFields(sensorFields, raw);
  if (settings.onlyListed && settings.sensors.length === 0) {
    throw fieldProblem('onlyListed', 'is on, but no sensor is listed. List a sensor, or switch it off.');
  }
  const sensors = settings.sensors.map(({ offsetUnit, ...row }) => ({
    ...row,
    offset: differenceInUnit(row.offset, offsetUnit, settings.unit),
  }));
  return { ...settings, sensors };
}
