// The settings of an lcd1602-out node, for the runtime and the editor.
import CSS_COLORS from 'color-name';
import {
  field,
  fieldProblem,
  oneOf,
  optional,
  parseFields,
  wholeNumber,
  type Kind,
  type Parsed,
} from '../../common/fields';
import { staleSeconds } from '../../common/observations';
import { isRecord } from '../../common/problem';
import type { Color } from '../frame';
import type { Geometry } from '../geometry';
import { readingFormat } from '../layout/reading-row';

/** Where these differ from CSS's colours they win, as saved flows rely on them. */
const OWN_COLORS: [string, Color][] = [
  ['red', [255, 0, 0]],
  ['orange', [255, 128, 0]],
  ['yellow', [255, 255, 0]],
  ['green', [0, 255, 0]],
  ['cyan', [0, 255, 255]],
  ['blue', [0, 0, 255]],
  ['purple', [128, 0, 255]],
  ['magenta', [255, 0, 255]],
  ['white', [255, 255, 255]],
  ['black', [0, 0, 0]],
];
const NAMED_COLORS = new Map<string, Color>([...Object.entries(CSS_COLORS), ...OWN_COLORS]);
const level = wholeNumber(0, 255);

function levelsIn(raw: unknown): readonly unknown[] {
  if (Array.isArray(raw)) return raw;
  if (isRecord(raw)) return [raw.r ?? raw.red, raw.g ?? raw.green, raw.b ?? raw.blue];
  const text = typeof raw === 'string' ? raw.trim().toLowerCase() : '';
  const digits = /^#?([0-9a-f]{6})$/.exec(text)?.[1] ?? /^#([0-9a-f]{3})$/.exec(text)?.[1]?.replace(/./g, '$&$&');
  const fromHex = digits?.match(/../g)?.map((pair) => parseInt(pair, 16));
  return (
    NAMED_COLORS.get(text.replace(/[\s_-]/g, '')) ??
    fromHex ??
    text.replace(/^rgb\((.*)\)$/, '$1').split(/\s*,\s*|\s+/, 4)
  );
}

export const color: Kind<Color> = {
  takes: 'a colour such as red, #ff8000 or [255, 128, 0]',
  read(raw) {
    const levels = levelsIn(raw);
    const [red, green, blue] = levels.length === 3 ? levels.map((each) => level.read(each)) : [];
    return red === undefined || green === undefined || blue === undefined ? undefined : [red, green, blue];
  },
};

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
