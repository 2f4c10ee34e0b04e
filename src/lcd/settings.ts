import {
  field,
  numberWhere,
  oneOf,
  optional,
  parseAs,
  parseFields,
  periodOrOff,
  source,
  wholeNumber,
  type Parsed,
} from '../common/fields';
import { backpackAddress } from './address';
import { geometryOf, SIZES, type Geometry } from './geometry';
import { pinMap, WIRINGS, type Pins } from './wiring';

const pageLength = numberWhere('a number of seconds from 0.1 up', (n) => n >= 0.1);

export const displayFields = {
  bus: field('bus', wholeNumber(0, 255), 1),
  address: field('address', backpackAddress, '0x27'),
  size: field('size', oneOf(SIZES), '16x2'),
  rom: field('rom', oneOf(['A00', 'A02']), 'A00'),
  wiring: field('wiring', oneOf(['common', 'common-inverted', 'mjkdz', 'lcdxio', 'custom']), 'common'),
  pageSeconds: field('pageSeconds', pageLength, 4),
  refreshSeconds: field('refreshSeconds', periodOrOff, 15),
  onClose: field('onClose', oneOf(['off', 'keep']), 'off'),
  maxWriteBytes: optional('maxWriteBytes', wholeNumber(1, 8192)),
  source,
};

export type DisplaySettings = Parsed<typeof displayFields> & { readonly pins: Pins; readonly geometry: Geometry };

export function parseDisplaySettings(raw: object): DisplaySettings {
  const settings = parseFields(displayFields, raw);
  const { wiring, size } = settings;
  const pins = wiring === 'custom' ? parseAs('pins', pinMap, (raw as { pins?: unknown }).pins ?? '') : WIRINGS[wiring];
  return { ...settings, pins, geometry: geometryOf(size) };
}
