// The settings of ds18b20-from-mqtt, for the runtime and the editor.
import {
  field,
  optional,
  parseAs,
  parseFields,
  periodOrOff,
  temperatureUnit,
  text,
  trueOrFalse,
  warningsAboutAll,
  type Kind,
  type Parsed,
} from '../../common/fields';
import { nameClashes } from '../../common/name-clashes';
import { bounded } from '../../common/probe-ref';
import { requireListedRow, rowList } from '../../common/row-list';

export interface RemoteRow {
  readonly id: string;
  readonly name?: string;
  readonly interval?: number;
}

const shortText = (takes: string): Kind<string> => ({
  takes,
  read: (raw) => bounded(text.read(raw) ?? '') || undefined,
});

const sensorList = rowList<RemoteRow>({
  name: 'sensors',
  shape: '{id, name, interval}',
  parseRow: (cells, nameOf) => ({
    id: parseAs(nameOf('id'), shortText("a sensor's id, as in msg.sensor.id"), cells.id ?? ''),
    name: optional(nameOf('name'), shortText('text')).parse(cells.name),
    interval: optional(nameOf('interval'), periodOrOff).parse(cells.interval),
  }),
  uniqueKeys: ({ id }) => [['id', id]],
});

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

export const receiverFields = {
  sensors: field('sensors', sensorList, []),
  onlyListed: field('onlyListed', trueOrFalse, false),
  interval: optional('interval', periodOrOff),
  unit: field('unit', temperatureUnit, 'C'),
  deviceUnit: field('deviceUnit', temperatureUnit, 'C'),
  property: optional('property', propertyPath),
  ownAsLocal: field('ownAsLocal', trueOrFalse, false),
};

export type ReceiverSettings = Parsed<typeof receiverFields>;

export function parseReceiverSettings(raw: object): ReceiverSettings {
  const settings = parseFields(receiverFields, raw);
  requireListedRow(settings.onlyListed, settings.sensors);
  return settings;
}

/** For settings that have been parsed. */
export function warningsAboutReceiver(raw: object): string[] {
  const rows = parseReceiverSettings(raw).sensors.map(({ id, name = '' }) => ({ ids: [id], name }));
  return [...warningsAboutAll(receiverFields, raw, 'sensors'), ...nameClashes(rows).map(({ text }) => text)];
}
