// The I2C addresses that each chip can have, and the parsers for the settings that hold one.
import { fieldProblem, type Kind } from '../common/fields';
import { BACKLIGHTS, type I2cChipName } from './hardware';

const range = (first: number, last: number): number[] =>
  Array.from({ length: last - first + 1 }, (_, offset) => first + offset);

/** The addresses of a PCF8574 and then of a PCF8574A. The MCP chips share the first eight. */
export const BACKPACK_ADDRESSES: readonly number[] = [...range(0x20, 0x27), ...range(0x38, 0x3f)];

/** The AiP31068's address. A single read can lock that chip until its power is cut. A PCF8574A may be here too. */
export const AIP31068_ADDRESS = 0x3e;

export const formatAddress = (address: number): string => `0x${address.toString(16).toUpperCase()}`;

function possibleValues(raw: unknown): number[] {
  if (typeof raw === 'number') return [raw];
  const text = typeof raw === 'string' ? raw.trim().toLowerCase() : '';
  if (/^\d+$/.test(text)) return [parseInt(text, 16), parseInt(text, 10)];
  return /^(0x)?[0-9a-f]+$/.test(text) ? [parseInt(text, 16)] : [];
}

/** Bare digits may be hexadecimal or decimal. Where both are `possible`, a `likely` one wins, or else it is an error. */
function addressAmong(name: string, takes: string, possible: readonly number[], likely: number[] = []): Kind<number> {
  return {
    takes,
    read(raw) {
      const candidates = possibleValues(raw).filter((address) => possible.includes(address));
      const [first, second] = candidates;
      if (first === undefined || second === undefined) return first;
      const meant = candidates.find((address) => likely.includes(address));
      if (meant !== undefined) return meant;
      const [hex, decimal] = [formatAddress(first), formatAddress(second)];
      throw fieldProblem(
        name,
        `is ambiguous: it can be hexadecimal (${hex}) or decimal (${decimal}). Write ${hex} or ${decimal}.`,
      );
    },
  };
}

const chipAddress = (usual: number, takes: string, possible: readonly number[]): Kind<number> & { usual: number } => ({
  ...addressAmong('address', takes, possible),
  usual,
});

export const CHIP_ADDRESSES = {
  pcf8574: chipAddress(
    0x27,
    "a backpack's address, 0x20 to 0x27 or 0x38 to 0x3F (usually 0x27 or 0x3F)",
    BACKPACK_ADDRESSES,
  ),
  mcp23008: chipAddress(0x20, "an MCP23008's address, 0x20 to 0x27 (usually 0x20)", range(0x20, 0x27)),
  mcp23017: chipAddress(0x20, "an MCP23017's address, 0x20 to 0x27 (usually 0x20)", range(0x20, 0x27)),
  aip31068: chipAddress(AIP31068_ADDRESS, "an AiP31068's address, which is 0x3E, or a blank", [AIP31068_ADDRESS]),
} satisfies Record<I2cChipName, unknown>;

export const backlightAddress = addressAmong(
  'backlightAddress',
  "the backlight chip's address, 0x08 to 0x77 but not 0x3E (such as 0x60 or 0x62)",
  range(0x08, 0x77).filter((address) => address !== AIP31068_ADDRESS),
  [0x60, ...Object.values(BACKLIGHTS).map(({ address }) => address)],
);
