// The settings of an lcd1602-display node, with their defaults and parsers. The runtime and the editor share them.
import {
  duration,
  field,
  fieldProblem,
  isBlank,
  oneOf,
  optional,
  parseAs,
  parseFields,
  periodOrOff,
  source,
  wholeNumber,
  type Field,
  type Parsed,
} from '../common/fields';
import { backlightAddress, CHIP_ADDRESSES, formatAddress } from './address';
import { geometryOf, SIZES, type Geometry } from './geometry';
import { BACKLIGHT_NAMES, BACKLIGHTS, CHIP_NAMES, type ChipName } from './hardware';
import { pinMap, WIRING_NAMES, WIRINGS, type Pins, type WiringName } from './wiring';

// The longest write that can't be split: a register's number and three colours.
const MAX_UNSPLIT_WRITE = 4;

const pageLength = duration('from 0.1 s up', (n) => n >= 0.1);

/** For a field whose values depend on the chip, and which `parseDisplaySettings` therefore parses later. */
const byChip: Field<unknown> = { initial: '', parse: (raw) => raw };

export const displayFields = {
  chip: field('chip', oneOf(CHIP_NAMES, { pcf8574a: 'pcf8574' }), 'pcf8574'),
  bus: field('bus', wholeNumber(0, 255), 1),
  address: byChip,
  size: field('size', oneOf(SIZES), '16x2'),
  rom: field('rom', oneOf(['A00', 'A02']), 'A00'),
  wiring: field('wiring', oneOf(WIRING_NAMES, { adafruit: 'common' }), 'common'),
  backlightChip: optional('backlightChip', oneOf(BACKLIGHT_NAMES, { pca9632: 'pca9633' })),
  backlightAddress: optional('backlightAddress', backlightAddress),
  pageSeconds: field('pageSeconds', pageLength, 4),
  refreshSeconds: field('refreshSeconds', periodOrOff, 15),
  onClose: field('onClose', oneOf(['off', 'keep']), 'off'),
  maxWriteBytes: optional('maxWriteBytes', wholeNumber(1, 8192)),
  source,
};

export type DisplaySettings = Omit<Parsed<typeof displayFields>, 'address'> & {
  /** 0 for a display on GPIO pins, which has none. */
  readonly address: number;
  /** Unused with an AiP31068, which takes instructions over I2C itself. */
  readonly pins: Pins;
  readonly geometry: Geometry;
  /** Whether the backlight can show `Frame.color`. */
  readonly hasColor: boolean;
};

function pinsOf(chip: ChipName, wiring: WiringName, ownPins: unknown): Pins {
  if (chip === 'aip31068') return WIRINGS.pcf8574.common;
  if (wiring === 'custom') return parseAs('pins', pinMap(chip), ownPins ?? '');
  if (chip === 'gpio')
    throw fieldProblem('wiring', `must be custom with the chip gpio, and "pins" must name every pin that is wired.`);
  const pins = WIRINGS[chip][wiring];
  if (pins) return pins;
  const known = Object.keys(WIRINGS[chip]).join(', ');
  throw fieldProblem('wiring', `takes one of ${known}, custom with the chip ${chip}, not "${wiring}".`);
}

function addressOf(chip: ChipName, raw: unknown): number {
  if (chip === 'gpio') return 0;
  return isBlank(raw) ? CHIP_ADDRESSES[chip].usual : parseAs('address', CHIP_ADDRESSES[chip], raw);
}

export function parseDisplaySettings(raw: object): DisplaySettings {
  const settings = parseFields(displayFields, raw);
  const { chip, address, wiring, size, maxWriteBytes = Infinity } = settings;
  if (chip !== 'pcf8574' && chip !== 'gpio' && maxWriteBytes < MAX_UNSPLIT_WRITE)
    throw fieldProblem('maxWriteBytes', `must be at least ${MAX_UNSPLIT_WRITE} with the chip ${chip}.`);
  const pins = pinsOf(chip, wiring, (raw as { pins?: unknown }).pins);
  const backlightChip = chip === 'aip31068' ? settings.backlightChip : undefined;
  return {
    ...settings,
    address: addressOf(chip, address),
    backlightChip,
    backlightAddress: backlightChip && (settings.backlightAddress ?? BACKLIGHTS[backlightChip].address),
    pins,
    geometry: geometryOf(size),
    hasColor: backlightChip ? BACKLIGHTS[backlightChip].hasColor : Array.isArray(pins.backlight),
  };
}

/** The same for all settings that mean one physical display. On GPIO pins, a display is known by its E line. */
export function displayKey({ source, chip, bus, address, pins }: DisplaySettings): string {
  return chip === 'gpio' ? `${source} gpio ${pins.e}` : `${source} ${bus} ${address}`;
}

/** For messages: "The display at 0x27". */
export function whereIs({ chip, address }: DisplaySettings): string {
  return chip === 'gpio' ? 'on GPIO pins' : `at ${formatAddress(address)}`;
}

/** A node's status while its display works. On GPIO pins it is not "ok", as a missing display can't be noticed. */
export function workingStatus(settings: DisplaySettings): string {
  return settings.chip === 'gpio' ? 'driving GPIO pins' : `ok ${whereIs(settings)}`;
}
