// The settings of a sensor node, parsed the same way for the runtime and the editor.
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
import { parseId, type IdCandidates } from '../common/ids';

/** One row of the `sensors` setting. */
export interface ListedSensor {
  readonly ids: IdCandidates;
  /** Empty where the probe has none. */
  readonly name: string;
  /** In the node's unit. */
  readonly offset: number;
  readonly calibration?: Calibration;
  /** The probe whose alert and history this one takes over. */
  readonly replaces?: IdCandidates;
}

/** A row on its own, where the node's unit is not known yet. */
interface TypedRow extends ListedSensor {
  readonly offsetUnit?: Unit;
  /** The ids that no other row may have. */
  readonly exclusiveIds: readonly string[];
}

const sensorId: Kind<IdCandidates> = {
  takes: 'the id of a temperature sensor, such as 28-000005faee71',
  read: (raw) => (typeof raw === 'string' ? parseId(raw) : undefined),
};

const formerId: Kind<IdCandidates> = {
  ...sensorId,
  takes: 'the id of the probe that this one replaces, such as 28-000005faee71',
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

/**
 * The ids that no other row may have. Seven bytes such as 28000005faee71 can mean two ids, and only the one in wire
 * order counts: a saved flow may have a row for the other too, and must not be refused as a duplicate.
 */
function exclusiveAmong(ids: IdCandidates, typed: unknown): readonly string[] {
  const digits = String(typed)
    .toLowerCase()
    .replace(/0x|[^0-9a-f]/g, '');
  return ids.length === 2 ? ids.filter((id) => id.replace('-', '') !== digits) : ids;
}

const sensorList = rowList<TypedRow>({
  name: 'sensors',
  shape: '{id, name, offset}',
  parseRow(cells, nameOf) {
    const calibration = parseCalibration(nameOf('calibration'), cells.calibration);
    const offset = field(nameOf('offset'), degrees, 0).parse(cells.offset);
    const ids = parseAs(nameOf('id'), sensorId, cells.id ?? '');
    return {
      ids,
      replaces: optional(nameOf('replaces'), formerId).parse(cells.replaces),
      exclusiveIds: exclusiveAmong(ids, cells.id),
      name: field(nameOf('name'), text, '').parse(cells.name),
      offset: offset.amount,
      ...(offset.unit && { offsetUnit: offset.unit }),
      ...(calibration && { calibration }),
    };
  },
  uniqueKeys: ({ exclusiveIds, name }) => [
    ...exclusiveIds.map((id) => ['id', id] as const),
    ['name', name || (exclusiveIds[0] ?? '')],
  ],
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

export type SensorSettings = Omit<Parsed<typeof sensorFields>, 'sensors'> & {
  readonly sensors: readonly ListedSensor[];
};

export function parseSensorSettings(raw: object): SensorSettings {
  const settings = parseFields(sensorFields, raw);
  requireListedRow(settings.onlyListed, settings.sensors);
  const sensors = settings.sensors.map(({ ids, name, offset, offsetUnit, calibration, replaces }) => ({
    ids,
    name,
    offset: differenceInUnit(offset, offsetUnit, settings.unit),
    ...(calibration && { calibration }),
    ...(replaces && { replaces }),
  }));
  return { ...settings, sensors };
}
