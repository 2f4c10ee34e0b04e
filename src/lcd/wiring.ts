// Which pin drives which line of the display: the known boards, and the parser for a custom wiring.
import { fromJsonText, isBlank, trueOrFalse, wholeNumber, type Kind } from '../common/fields';
import { isRecord } from '../common/problem';
import type { ChipName } from './hardware';

/** Which of the expander's pins drives which of the display's. An MCP23017's port B is pins 8 to 15. */
export interface Pins {
  readonly rs: number;
  /** Null where RW is tied to ground. */
  readonly rw: number | null;
  readonly e: number;
  /** D4 to D7. */
  readonly data: readonly number[];
  /** One pin, or red, green and blue. */
  readonly backlight: number | readonly number[];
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

/** `common` is each chip's usual board, which for the MCP chips is Adafruit's. */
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
};

export const usedPins = ({ rs, rw, e, data, backlight }: Pins): number[] => [rs, rw ?? [], e, data, backlight].flat();

export function pinMap(chip: ExpanderName): Kind<Pins> {
  const lastPin = chip === 'mcp23017' ? 15 : 7;
  const pin = wholeNumber(0, lastPin);
  const pinList = (raw: unknown[], length: number): number[] | undefined => {
    const pins = raw.flatMap((each) => pin.read(each) ?? []);
    return raw.length === length && pins.length === length ? pins : undefined;
  };
  return {
    takes: `a different pin from 0 to ${lastPin} for each of rs, rw, e, backlight and the four data lines, such as ${JSON.stringify(WIRINGS[chip].common)}`,
    read(raw) {
      const map = fromJsonText(raw);
      if (!isRecord(map)) return undefined;
      const [rs, e] = [pin.read(map.rs), pin.read(map.e)];
      const rw = isBlank(map.rw) ? null : pin.read(map.rw);
      const data = pinList(Array.isArray(map.data) ? map.data : [map.d4, map.d5, map.d6, map.d7], 4);
      const backlight = Array.isArray(map.backlight) ? pinList(map.backlight, 3) : pin.read(map.backlight);
      const backlightActiveLow = isBlank(map.backlightActiveLow) ? false : trueOrFalse.read(map.backlightActiveLow);
      if (rs === undefined || rw === undefined || e === undefined || !data) return undefined;
      if (backlight === undefined || backlightActiveLow === undefined) return undefined;
      const pins = { rs, rw, e, data, backlight, backlightActiveLow };
      return new Set(usedPins(pins)).size === usedPins(pins).length ? pins : undefined;
    },
  };
}
