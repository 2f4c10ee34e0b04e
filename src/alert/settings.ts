// The alert node's settings and their parsers, which the editor uses too.
import {
  degrees,
  field,
  fieldProblem,
  hysteresis,
  optional,
  parseAs,
  parseFields,
  periodOrOff,
  seconds,
  text,
  trueOrFalse,
  warningsAboutAll,
  type Kind,
  type Parsed,
} from '../common/fields';
import { unitSymbol } from '../common/messages';
import { staleSeconds } from '../common/observations';
import { spellingsOf } from '../common/probe-names';
import { bounded } from '../common/probe-ref';
import type { Degrees } from '../common/quantities';
import { requireListedRow, rowList } from '../common/row-list';
import { inUnit } from '../common/units';

/** What is left out is the node's own. A limit of null is none, whatever the node's is. */
export interface LimitRow {
  /** An id, a name or a topic. */
  readonly sensor: string;
  readonly high?: Degrees | null;
  readonly low?: Degrees | null;
  readonly delay?: number;
}

export const spellDegrees = ({ amount, unit }: Degrees): string => `${amount} ${unitSymbol(unit)}`.trim();

/** Whether no temperature would be within both. With one unit typed and one not, only a reading can tell. */
export function areCrossed(low: Degrees | null | undefined, high: Degrees | null | undefined): boolean {
  return !!low && !!high && !low.unit === !high.unit && inUnit(low.amount, low.unit, high.unit) > high.amount;
}

export function checkOrder(name: string, { low, high }: Pick<LimitRow, 'low' | 'high'>): void {
  if (!low || !high || !areCrossed(low, high)) return;
  throw fieldProblem(
    name,
    `(${spellDegrees(low)}) is above "high" (${spellDegrees(high)}). Swap them, or leave one blank; below zero, -25 is lower than -15.`,
  );
}

export const sensorReference: Kind<string> = {
  takes: "a sensor's id, name or topic",
  read: (raw) => bounded(text.read(raw) ?? '') || undefined,
};
export const degreesOrNone: Kind<Degrees | null> = {
  takes: `${degrees.takes}, or none`,
  read: (raw) => (text.read(raw)?.toLowerCase() === 'none' ? null : degrees.read(raw)),
};

const limitList = rowList<LimitRow>({
  name: 'limits',
  shape: '{sensor, high, low, delay}',
  parseRow(cells, nameOf) {
    const row = {
      sensor: parseAs(nameOf('sensor'), sensorReference, cells.sensor ?? ''),
      high: optional(nameOf('high'), degreesOrNone).parse(cells.high),
      low: optional(nameOf('low'), degreesOrNone).parse(cells.low),
      delay: optional(nameOf('delay'), seconds).parse(cells.delay),
    };
    checkOrder(nameOf('low'), row);
    return row;
  },
  uniqueKeys: ({ sensor }) => spellingsOf(sensor).map((spelling) => ['sensor', spelling]),
});

export const alertFields = {
  high: optional('high', degrees),
  low: optional('low', degrees),
  hysteresis,
  delay: field('delay', seconds, 0),
  staleSeconds,
  repeat: field('repeat', periodOrOff, 0),
  limits: field('limits', limitList, []),
  onlyListed: field('onlyListed', trueOrFalse, false),
};

export type AlertSettings = Parsed<typeof alertFields>;

/** Throws at the first setting that can't be understood. A running node uses `understoodSettings`. */
export function parseAlertSettings(raw: object): AlertSettings {
  const settings = parseFields(alertFields, raw);
  checkOrder('low', settings);
  requireListedRow(settings.onlyListed, settings.limits);
  return settings;
}

export const warningsAboutAlert = (raw: object): string[] => warningsAboutAll(alertFields, raw, 'limits');
