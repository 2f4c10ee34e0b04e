// Probe ids: what their family code says, and the many ways in which other programs spell them.

const MODELS = new Map([
  ['28', 'DS18B20'],
  ['10', 'DS18S20'],
  ['22', 'DS1822'],
  ['3b', 'DS1825'],
  ['42', 'DS28EA00'],
]);

/** The probes that are simulated where none is listed. */
export const MADE_UP_IDS = ['28-51a000000001', '28-51b000000002'];

const REFLECTED_POLYNOMIAL = 0x8c;

/** The CRC at the end of 1-Wire ids and scratchpads. Over data followed by its CRC it gives 0. */
export function crc8(bytes: Iterable<number>): number {
  let crc = 0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ REFLECTED_POLYNOMIAL : crc >> 1;
  }
  return crc;
}

/** The kernel ids that a typed id can mean, likeliest first. Of several, the probe that is there decides. */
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

/** The family can be at either end. The CRC usually tells which. */
function fromEightBytes(bytes: string[], familyLast: boolean): string[] {
  const orders = [bytes, [...bytes].reverse()];
  if (familyLast) orders.reverse();
  const plausible = orders.filter((order) => isThermometer(fromWireOrder(order)));
  const verified = plausible.filter((order) => crc8(order.map((byte) => parseInt(byte, 16))) === 0);
  return (verified.length > 0 ? verified : plausible).map(fromWireOrder);
}

const reversed = (digits: string): string => pairsOf(digits).reverse().join('');

/** A serial number in both byte orders, the likelier first. A genuine one has its zeros at the high end. */
function bothOrders(usual: string): string[] {
  const isBackwards = usual.endsWith('0000') && !usual.startsWith('00');
  return isBackwards ? [reversed(usual), usual] : [usual, reversed(usual)];
}

function fromBareSerial(digits: string): string[] {
  return [...MODELS.keys()].flatMap((family) => bothOrders(digits).map((serial) => `${family}-${serial}`));
}

/** A family and a serial number: OWFS's spelling without its dot, or the kernel's without its dash. */
function fromSevenBytes(digits: string): string[] {
  return bothOrders(reversed(digits.slice(2))).map((serial) => `${familyOf(digits)}-${serial}`);
}

function meaningsOf(text: string): string[] {
  if (isKernelId(text)) return [text];
  if (/^[0-9a-f]{12}$/.test(text)) return fromBareSerial(text);
  if (/^[0-9a-f]{2}[ _:]?[0-9a-f]{12}$/.test(text)) return fromSevenBytes(text.replace(/[ _:]/, ''));
  // OWFS, with or without the CRC.
  if (/^[0-9a-f]{2}\.[0-9a-f]{12}(\.?[0-9a-f]{2})?$/.test(text)) {
    return [fromWireOrder(pairsOf(text.replaceAll('.', '')))];
  }
  // ESPHome prints one number, so the family comes last and a leading zero may be lost.
  if (/^0x[0-9a-f]{14,16}$/.test(text)) return fromEightBytes(pairsOf(text.slice(2).padStart(16, '0')), true);
  if (/^[0-9a-f]{16}$/.test(text)) return fromEightBytes(pairsOf(text), false);

  const tokens = text.split(/[\s,:;{}[\]-]+/).filter(Boolean);
  if (tokens.length < 6 || tokens.length > 8 || !tokens.every((token) => /^(0x)?[0-9a-f]{1,2}$/.test(token))) return [];
  const bytes = tokens.map((token) => token.replace('0x', '').padStart(2, '0'));
  if (bytes.length === 6) return fromBareSerial(bytes.join(''));
  return bytes.length === 8 ? fromEightBytes(bytes, false) : fromSevenBytes(bytes.join(''));
}

/** Reads an id as the kernel, OWFS, ESPHome or an Arduino sketch prints it. */
export function parseId(text: string): IdCandidates | undefined {
  const [first, ...others] = new Set(meaningsOf(text.trim().toLowerCase()).filter(isThermometer));
  return first === undefined ? undefined : [first, ...others];
}
