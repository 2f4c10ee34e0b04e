import { field, fieldProblem, oneOf, optional, parseFields, wholeNumber, type Parsed } from '../../common/fields';
import { staleSeconds } from '../../common/observations';
import type { Geometry } from '../geometry';
import { readingFormat } from '../layout/reading-format';
import { color } from './color';

export const alignment = oneOf(['left', 'center', 'right'], { centre: 'center' });
export const overflow = oneOf(['truncate', 'wrap', 'scroll']);

export const outputFields = {
  mode: field('mode', oneOf(['auto', 'text', 'readings']), 'auto'),
  line: field('line', wholeNumber(0, 4), 0),
  align: field('align', alignment, 'left'),
  overflow: field('overflow', overflow, 'truncate'),
  format: optional('format', readingFormat),
  decimals: field('decimals', wholeNumber(0, 10), 2),
  staleSeconds,
  alertBacklight: field('alertBacklight', oneOf(['keep', 'on', 'flash']), 'keep'),
  alertColor: optional('alertColor', color),
};

export type OutputSettings = Parsed<typeof outputFields>;

export function checkLine(name: string, line: number, { rows }: Geometry): number {
  if (line <= rows) return line;
  const choice = rows === 1 ? 'row 1' : `a row from 1 to ${rows}`;
  throw fieldProblem(
    name,
    `asks for row ${line}, which this display lacks. Use ${choice}, or correct the display's size.`,
  );
}

export function parseOutputSettings(raw: object, geometry: Geometry): OutputSettings {
  const settings = parseFields(outputFields, raw);
  checkLine('line', settings.line, geometry);
  return settings;
}
