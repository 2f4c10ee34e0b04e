// Which pin drives which line of the display: the known boards, and the parser for a custom wiring.
import { fromJsonText, isBlank, trueOrFalse, wholeNumber, type Kind } from '../common/fields';
import { isRecord } from '../common/problem';
import type { ChipName } from './hardware';

/** Which pin drives which line of the display. An MCP23017's port B is pins 8 to 15, and GPIO pins are BCM numbers. */
export interface Pins {
  readonly rs: number;
  /** Null where RW is tied to ground. */
  readonly rw: number | null;
  readonly e: number;
  /** D4 to D7. */
  readonly data: readonly number[];
  /** One pin, or red, green and blue. Null where the backlight is always on, as it may be with no backpack. */
  readonly backlight: number | readonly number[] | null;
  readonly backlightActiveLow: boolean;
}

export const WIRING_NAMES = [
  'common',
  'common-inverted',
  'mjkdz',
  'lcdxio',
  'wide-hk',
  'jeelabs',
  'elecfreaks',
  'custom',
] as const;
export type WiringName = (typeof WIRING_NAMES)[number];

export type ExpanderName = Exclude<ChipName, 'aip31068'>;

/**
 * `common` is each chip's usual board, which for the MCP chips is Adafruit's. For `gpio` it is only what the dialog
 * offers: no pin of the Pi is driven unless the settings name it.
 */
export const WIRINGS: Record<ExpanderName, { common: Pins } & Partial<Record<WiringName, Pins>>> = {
  pcf8574: {
    common: { rs: 0, rw: 1, e: 2, data: [4, 5, 6, 7], backlight: 3, backlightActiveLow: false },
    'common-inverted': { rs: 0, rw: 1, e: 2, data: [4, 5, 6, 7], backlight: 3, backlightActiveLow: true },
    mjkdz: { rs: 6, rw: 5, e: 4, data: [0, 1, 2, 3], backlight: 7, backlightActiveLow: true },
    lcdxio: { rs: 4, rw: 5, e: 6, data: [0, 1, 2, 3], backlight: 7, backlightActiveLow: true },
  },
  mcp23008: {
    common: { rs: 1, rw: null, e: 2, data: [3, 4, 5, 6], backlight: 7, backlightActiveLow: false },
    'wide-hk': { rs: 4, rw: 5, e: 7, data: [0, 1, 2, 3], backlight: 6, backlightActiveLow: false },
    jeelabs: { rs: 4, rw: null, e: 6, data: [0, 1, 2, 3], backlight: 7, backlightActiveLow: false },
    elecfreaks: { rs: 7, rw: null, e: 6, data: [5, 4, 3, 2], backlight: 1, backlightActiveLow: false },
  },
  mcp23017: {
    common: { rs: 15, rw: 14, e: 13, data: [12, 11, 10, 9], backlight: [6, 7, 8], backlightActiveLow: true },
  },
  gpio: {
    common: { rs: 25, rw: null, e: 24, data: [23, 17, 18, 22], backlight: null, backlightActiveLow: false },
  },
};

const LAST_PIN: Record<ExpanderName, number> = { pcf8574: 7, mcp23008: 7, mcp23017: 15, gpio: 27 };

/** E is first: the kernel sets GPIO pins in this order as it hands them over, and E must be low before others move. */
export function usedPins({ rs, rw, e, data, backlight }: Pins): number[] {
  return [e, rs, rw ?? [], data, backlight ?? []].flat();
}

export function pinMap(chip: ExpanderName): Kind<Pins> {
  const lastPin = LAST_PIN[chip];
  const pin = wholeNumber(0, lastPin);
  const pinList = (raw: unknown[], length: number): number[] | undefined => {
    const pins = raw.flatMap((each) => pin.read(each) ?? []);
    return raw.length === length && pins.length === length ? pins : undefined;
  };
  const backlightPins = (raw: unknown): Pins['backlight'] | undefined => {
    if (chip === 'gpio' && isBlank(raw)) return null;
    return Array.isArray(raw) ? pinList(raw, 3) : pin.read(raw);
  };
  return {
    takes:
      chip === 'gpio'
        ? `a different GPIO (BCM) number from 0 to ${lastPin} for each of rs, e, the four data lines, and the backlight if it has a pin, such as {"rs":25,"e":24,"data":[23,17,18,22]}`
        : `a different pin from 0 to ${lastPin} for each of rs, rw, e, backlight and the four data lines, such as ${JSON.stringify(WIRINGS[chip].common)}`,
    read(raw) {
      const map = fromJsonText(raw);
      if (!isRecord(map)) return undefined;
      const [rs, e] = [pin.read(map.rs), pin.read(map.e)];
      const rw = isBlank(map.rw) ? null : pin.read(map.rw);
      const data = pinList(Array.isArray(map.data) ? map.data : [map.d4, map.d5, map.d6, map.d7], 4);
      const backlight = backlightPins(map.backlight);
      const backlightActiveLow = isBlank(map.backlightActiveLow) ? false : trueOrFalse.read(map.backlightActiveLow);
      if (rs === undefined || rw === undefined || e === undefined || !data) return undefined;
      if (backlight === undefined || backlightActiveLow === undefined) return undefined;
      const pins = { rs, rw, e, data, backlight, backlightActiveLow };
      return new Set(usedPins(pins)).size === usedPins(pins).length ? pins : undefined;
    },
  };
}
