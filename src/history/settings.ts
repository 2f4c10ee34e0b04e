// The settings of ds18b20-history.
import { duration, field, fromJsonText, oneOf, optional, text, type Kind, type Parsed } from '../common/fields';
import { DAY_MS, KEPT_DAYS } from './calendar';
import { SLOT_MS } from './page';

const MAX_NAMES = 1000;

export const span = duration(
  `from 5 min to ${KEPT_DAYS} days`,
  (seconds) => seconds * 1000 >= SLOT_MS && seconds * 1000 <= KEPT_DAYS * DAY_MS,
);

/** Text is not split at commas here: a name may contain one, and only `chooseProbes` knows the names. */
export const sensorNames: Kind<string[]> = {
  takes: "a sensor's name or id, several with commas between them, or a list",
  read(raw) {
    const list = fromJsonText(raw);
    const given: unknown[] = Array.isArray(list) ? list : [raw];
    const read = given.length <= MAX_NAMES ? given.flatMap((each) => text.read(each) || []) : [];
    return read.length > 0 && read.length === given.length ? read : undefined;
  },
};

export const FORMATS = ['chart', 'csv', 'days', 'excursions', 'overview'] as const;

export const historyFields = {
  sensors: optional('sensors', sensorNames),
  span: field('span', span, '24 h'),
  format: field('format', oneOf(FORMATS), 'chart'),
  decimalMark: field('decimalMark', oneOf(['point', 'comma'], { '.': 'point', ',': 'comma' }), 'point'),
};

export type HistorySettings = Parsed<typeof historyFields>;
