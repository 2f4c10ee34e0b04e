import {
  field,
  fieldProblem,
  fromJsonText,
  oneOf,
  optional,
  parseAs,
  parseFields,
  periodOrOff,
  text,
  trueOrFalse,
  warningsAboutAll,
  type Kind,
  type Parsed,
} from '../../common/fields';
import { bounded } from '../../common/probe-ref';
import { isRecord, quote } from '../../common/problem';

export interface RemoteRow {
  readonly id: string;
  readonly name?: string;
  readonly interval?: number;
}

const shortText = (takes: string): Kind<string> => ({
  takes,
  read: (raw) => bounded(text.read(raw) ?? '') || undefined,
});

function parseRow(raw: unknown, index: number): RemoteRow {
  const where = `sensors, row ${index + 1}`;
  if (!isRecord(raw)) throw fieldProblem(where, `takes {id, name, interval}, not ${quote(raw)}.`);
  return {
    id: parseAs(`${where}, id`, shortText("a sensor's id, as in msg.sensor.id"), raw.id ?? ''),
    name: optional(`${where}, name`, shortText('text')).parse(raw.name),
    interval: optional(`${where}, interval`, periodOrOff).parse(raw.interval),
  };
}

const rowList: Kind<RemoteRow[]> = {
  takes: 'a list of {id, name, interval} rows',
  read(raw) {
    const given = fromJsonText(raw);
    if (!Array.isArray(given)) return undefined;
    const rows = given.map(parseRow);
    const ids = new Set<string>();
    const twin = rows.find(({ id }) => ids.size === ids.add(id).size);
    if (twin) throw fieldProblem('sensors', `has ${quote(twin.id)} in two rows. Remove one.`);
    return rows;
  },
};

const STEP = /\[\s*(\d+)\s*\]|\[\s*"([^"]*)"\s*\]|\[\s*'([^']*)'\s*\]|(?:^|\.)([^.[\]]+)/gy;

/** As the debug sidebar's "Copy path" writes it, with or without the `payload`. */
const propertyPath: Kind<string[]> = {
  takes: 'the path of a property, such as data.temp or probes[0]["deg C"]',
  read(raw) {
    const path = (text.read(raw) ?? '').replace(/^(msg\.)?payload(\.|(?=\[))/, '');
    const steps = [...path.matchAll(STEP)];
    if (path === '' || steps.map(([whole]) => whole).join('') !== path) return undefined;
    return steps.map(([, index, double, single, bare]) => index ?? double ?? single ?? bare?.trim() ?? '');
  },
};

const unit = oneOf(['C', 'F', 'K'], { '°c': 'C', '°f': 'F', celsius: 'C', fahrenheit: 'F', kelvin: 'K' });

export const receiverFields = {
  sensors: field('sensors', rowList, []),
  onlyListed: field('onlyListed', trueOrFalse, false),
  interval: optional('interval', periodOrOff),
  unit: field('unit', unit, 'C'),
  deviceUnit: field('deviceUnit', unit, 'C'),
  property: optional('property', propertyPath),
};

export type ReceiverSettings = Parsed<typeof receiverFields>;

export function parseReceiverSettings(raw: object): ReceiverSettings {
  const settings = parseFields(receiverFields, raw);
  if (settings.onlyListed && settings.sensors.length === 0)
    throw fieldProblem('onlyListed', 'is on, but no sensor is listed. Name a sensor, or switch it off.');
  return settings;
}

/** For settings that have been parsed. */
export const warningsAboutReceiver = (raw: object): string[] => warningsAboutAll(receiverFields, raw, 'sensors');
