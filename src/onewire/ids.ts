import { crc8 } from './crc8';

const MODELS = new Map([
  ['28', 'DS18B20'],
  ['10', 'DS18S20'],
  ['22', 'DS1822'],
  ['3b', 'DS1825'],
  ['42', 'DS28EA00'],
]);

/** The kernel ids that a typed id can mean, likeliest first. Only bare digits leave more than one. */
export type IdCandidates = readonly [string, ...string[]];

export const familyOf = (id: string): string => id.slice(0, 2);

/** The model that the family code suggests. Only a scratchpad tells a MAX31850 or a GX20MH01 apart. */
export const modelOf = (id: string): string => MODELS.get(familyOf(id)) ?? 'unknown';

export const isKernelId = (text: string): boolean => /^[0-9a-f]{2}-[0-9a-f]{12}$/.test(text);

export const isThermometer = (id: string): boolean => isKernelId(id) && MODELS.has(familyOf(id));

/** The kernel "finds" these when the data line is stuck low. */
export const isPhantom = (id: string): boolean => id.startsWith('00-');

export const joinsBulkConversion = (id: string): boolean => familyOf(id) !== '42';

export const hasResolutionSetting = (id: string): boolean => familyOf(id) !== '10';

const pairsOf = (digits: string): string[] => digits.match(/../g) ?? [];

/** Bytes in the order of the wire: family, serial number from its low end, and perhaps the CRC. */
const fromWireOrder = (bytes: string[]): string => `${bytes[0]}-${bytes.slice(1, 7).reverse().join('')}`;

function fromEightBytes(bytes: string[], familyLast: boolean): string[] {
  const orders = [bytes, [...bytes].reverse()];
  if (familyLast) orders.reverse();
  const plausible = orders.filter((order) => isThermometer(fromWireOrder(order)));
  const sealed = plausible.find((order) => crc8(order.map((byte) => parseInt(byte, 16))) === 0);
  const best = sealed ?? plausible[0];
  return best ? [fromWireOrder(best)] : [];
}

function fromBareSerial(digits: string): string[] {
  const serials = [digits, pairsOf(digits).reverse().join('')];
  // Genuine serial numbers have their zeros at the high end.
  if (digits.endsWith('0000') && !digits.startsWith('00')) serials.reverse();
  return [...MODELS.keys()].flatMap((family) => serials.map((serial) => `${family}-${serial}`));
}

function spellingsOf(text: string): string[] {
  if (isKernelId(text)) return [text];
  if (/^[0-9a-f]{12}$/.test(text)) return fromBareSerial(text);
  // OWFS, with or without its dots and the CRC.
  if (/^[0-9a-f]{2}(\.?[0-9a-f]{12}|\.[0-9a-f]{12}\.?[0-9a-f]{2})$/.test(text)) {
    return [fromWireOrder(pairsOf(text.replaceAll('.', '')))];
  }
  // ESPHome prints one number, so the family comes last and a leading zero may be lost.
  if (/^0x[0-9a-f]{14,16}$/.test(text)) return fromEightBytes(pairsOf(text.slice(2).padStart(16, '0')), true);
  if (/^[0-9a-f]{16}$/.test(text)) return fromEightBytes(pairsOf(text), false);

  const tokens = text.split(/[\s,:;{}[\]-]+/).filter(Boolean);
  if (tokens.length < 6 || tokens.length > 8 || !tokens.every((token) => /^(0x)?[0-9a-f]{1,2}$/.test(token))) return [];
  const bytes = tokens.map((token) => token.replace('0x', '').padStart(2, '0'));
  if (bytes.length === 6) return fromBareSerial(bytes.join(''));
  return bytes.length === 8 ? fromEightBytes(bytes, false) : [fromWireOrder(bytes)];
}

/** Reads an id as the kernel, OWFS, ESPHome or an Arduino sketch prints it. */
export function parseId(text: string): IdCandidates | undefined {
  const [first, ...others] = spellingsOf(text.trim().toLowerCase()).filter(isThermometer);
  return first === undefined ? undefined : [first, ...others];
}

/** The probes with this name, in any letter case, or with this id, in any spelling. */
export function probesCalled<Probe extends { id: string; name: string }>(
  text: string,
  probes: readonly Probe[],
): Probe[] {
  const wanted = text.trim();
  const exact = probes.filter(({ id, name }) => name === wanted || id === wanted);
  if (exact.length > 0) return exact;
  const ids: readonly string[] = parseId(wanted) ?? [];
  return probes.filter(({ id, name }) => ids.includes(id) || name.toLowerCase() === wanted.toLowerCase());
}
