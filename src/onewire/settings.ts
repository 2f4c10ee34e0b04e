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
  temperatureUnit,
  text,
  trueOrFalse,
  wholeNumber,
  type Kind,
  type Parsed,
} from '../common/fields';
import type { Unit } from '../common/messages';
import { requireListedRow, rowList } from '../common/row-list';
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

const sensorList = rowList<TypedRow>({
  name: 'sensors',
  shape: '{id, name, offset}',
  parseRow(cells, nameOf) {
    const calibration = parseCalibration(nameOf('calibration'), cells.calibration);
    const offset = field(nameOf('offset'), degrees, 0).parse(cells.offset);
    return {
      ids: parseAs(nameOf('id'), sensorId, cells.id ?? ''),
      name: field(nameOf('name'), text, '').parse(cells.name),
      offset: offset.amount,
      ...(offset.unit && { offsetUnit: offset.unit }),
      ...(calibration && { calibration }),
    };
  },
  uniqueKeys: ({ ids, name }) => [...ids.map((id) => ['id', id] as const), ['name', name || ids[0]]],
});

export const sensorFields = {
  sensors: field('sensors', sensorList, []),
  onlyListed: field('onlyListed', trueOrFalse, false),
  sharedNames: field('sharedNames', trueOrFalse, false),
  interval: field('interval', periodOrOff, 10),
  unit: field('unit', temperatureUnit, 'C'),
  decimals: optional('decimals', wholeNumber(0, 10)),
  resolution: optional('resolution', wholeNumber(9, 12)),
  emit: field('emit', oneOf(['each', 'sweep']), 'each'),
  source,
};

export type SensorSettings = Parsed<typeof sensorFields>;

export function parseSensorSettings(raw: object): SensorSettings {
  const settings = parseFields(sensorFields, raw);
  requireListedRow(settings.onlyListed, settings.sensors);
  const sensors = settings.sensors.map(({ offsetUnit, ...row }) => ({
    ...row,
    offset: differenceInUnit(row.offset, offsetUnit, settings.unit),
  }));
  return { ...settings, sensors };
}
