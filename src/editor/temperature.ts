// How the editor writes temperatures and limits.
import { unitSymbol, type Unit } from '../common/messages';
import { decimalsToShow, round } from '../common/numbers';

/** With two decimals, unless its sensor node has rounded it to fewer. */
export function numberText(value: number, roundedTo?: number): string {
  const decimals = decimalsToShow(value, 2, roundedTo);
  return round(value, decimals).toFixed(decimals);
}

export const temperatureText = (value: number, unit: Unit | undefined, roundedTo?: number): string =>
  `${numberText(value, roundedTo)} ${unitSymbol(unit)}`.trim();

/** A limit was typed by a person, so it gets no trailing zeros. */
export const limitText = (value: number, unit: Unit | undefined): string =>
  `${round(value, 2)} ${unitSymbol(unit)}`.trim();
