// How the editor writes temperatures and limits.
import { unitSymbol, type Unit } from '../common/messages';
import { round } from '../common/numbers';

export const temperatureText = (value: number, unit: Unit | undefined): string =>
  `${round(value, 2).toFixed(2)} ${unitSymbol(unit)}`.trim();

/** A limit was typed by a person, so it gets no trailing zeros. */
export const limitText = (value: number, unit: Unit | undefined): string =>
  `${round(value, 2)} ${unitSymbol(unit)}`.trim();
