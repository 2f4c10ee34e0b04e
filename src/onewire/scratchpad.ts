// Decodes a probe's nine bytes, its scratchpad, into a sample. Only the bytes on line 1 of `w1_slave` are used:
// the kernel's own `t=` is truncated, wrong below zero on early 5.10 kernels, and hides faults.
import type { FaultState } from '../common/messages';
import { denoise } from '../common/numbers';
import { crc8, familyOf, modelOf } from '../common/ids';
import { FAILED_CONVERSION_CELSIUS, POWER_ON_CELSIUS } from './signal-values';

export interface Temperature {
  readonly state: 'ok';
  readonly celsius: number;
  readonly model: string;
  /** Bits, or null for a model that has no such setting. */
  readonly resolution: number | null;
  /** Exactly 85 °C, from a model that also sends that after losing power. */
  readonly isPowerOnValue?: boolean;
  /** Exactly 85 °C, and byte 6 also has its power-on value. */
  readonly looksLikePowerOn?: boolean;
  /** Byte 6 follows the temperature as on a genuine chip, whose true 85 °C never looks like power-on. */
  readonly looksGenuine?: boolean;
}

export interface FaultySample {
  readonly state: FaultState;
  readonly detail?: string;
}

/** What one read of a probe gave. */
export type Sample = Temperature | FaultySample;

export const MAX_CONVERSION_MS = 750;

export const isThermocouple = ({ model }: Temperature): boolean => model === 'MAX31850';

/** How long the data sheet gives a conversion. */
export function conversionMs(sample: Temperature): number {
  if (isThermocouple(sample)) return 100;
  return MAX_CONVERSION_MS / 2 ** Math.max(0, 12 - (sample.resolution ?? 12));
}

const POWER_ON_BYTE_6 = 0x0c;
const THERMOCOUPLE_FAULTS = ['open circuit', 'short to ground', 'short to the supply'];

function inRange(temperature: Temperature, min: number, max: number): Sample {
  const { celsius } = temperature;
  if (celsius >= min && celsius <= max) return temperature;
  return { state: 'out-of-range', detail: `${celsius} °C, where it can measure ${min} to ${max} °C` };
}

function decodeThermocouple(pad: DataView): Sample {
  const raw = pad.getInt16(0, true);
  if (raw & 1) {
    const detail = THERMOCOUPLE_FAULTS.filter((_, bit) => pad.getUint8(2) & (1 << bit)).join(', ');
    return { state: 'thermocouple', detail };
  }
  const celsius = (raw & ~3) / 16;
  return inRange({ state: 'ok', celsius, model: 'MAX31850', resolution: null }, -270, 1800);
}

/**
 * Checks for the two signal values, 85 and 127.9375 °C, and for the range. They are exact bit patterns, so `register`
 * is the temperature before its undefined bits are cleared.
 */
function withSignalsChecked(
  pad: DataView,
  register: number,
  measured: Pick<Temperature, 'celsius' | 'model' | 'resolution' | 'looksGenuine'>,
): Sample {
  if (register === FAILED_CONVERSION_CELSIUS) return { state: 'undervoltage' };
  const isPowerOnValue = register === POWER_ON_CELSIUS;
  const looksLikePowerOn = isPowerOnValue && pad.getUint8(6) === POWER_ON_BYTE_6;
  return inRange({ state: 'ok', ...measured, isPowerOnValue, looksLikePowerOn }, -55, 125);
}

function decodeDs18s20(pad: DataView, model: string): Sample {
  const halves = pad.getInt16(0, true);
  const [remaining, perDegree] = [pad.getUint8(6), pad.getUint8(7)];
  const countsAreUsable = perDegree > 0 && remaining <= perDegree;
  const celsius = countsAreUsable ? denoise((halves >> 1) - 0.25 + (perDegree - remaining) / perDegree) : halves / 2;
  return withSignalsChecked(pad, celsius, { celsius, model, resolution: null });
}

function decodeBytes(id: string, pad: DataView): Sample {
  const family = familyOf(id);
  const raw = pad.getInt16(0, true);
  const config = pad.getUint8(4);
  const isVariant = (config & 0x80) !== 0;
  if (family === '10') return decodeDs18s20(pad, modelOf(id));
  if (family === '3b' && isVariant) return decodeThermocouple(pad);
  if (family === '28' && isVariant) {
    const sixtyFourths = (((raw << 2) | (config & 3)) << 16) >> 16;
    const resolution = Math.min(9 + (config >> 5), 14);
    return withSignalsChecked(pad, raw / 16, { celsius: sixtyFourths / 64, model: 'GX20MH01', resolution });
  }
  const resolution = 9 + ((config >> 5) & 3);
  const undefinedBits = (1 << (12 - resolution)) - 1;
  // On a genuine chip, byte 6 is 0x10 minus the temperature's low four bits. A clone's constant 0x0C matches that by
  // chance at every x.25 °C, so that value proves nothing.
  const looksGenuine = pad.getUint8(6) === 0x10 - (raw & 0x0f) && pad.getUint8(6) !== POWER_ON_BYTE_6;
  return withSignalsChecked(pad, raw / 16, {
    celsius: (raw & ~undefinedBits) / 16,
    model: modelOf(id),
    resolution,
    looksGenuine,
  });
}

export function decodeScratchpad(id: string, text: string): Sample {
  const line = /^((?:[0-9a-f]{2} ){8}[0-9a-f]{2})(?![0-9a-f])(.*)/i.exec(text);
  if (!line?.[1]) return { state: 'no-response', detail: text === '' ? 'an empty read' : 'an unreadable answer' };
  const bytes = Uint8Array.from(line[1].split(' '), (byte) => parseInt(byte, 16));
  if (bytes.every((byte) => byte === 0)) return { state: 'shorted' };
  if (crc8(bytes) !== 0 || line[2]?.endsWith('NO')) return { state: 'no-response', detail: 'a bad checksum' };
  return decodeBytes(id, new DataView(bytes.buffer));
}
