// The settings of ds18b20-history.
import { duration, field, fromJsonText, oneOf, optional, text, type Kind, type Parsed } from '../common/fields';
import { SLOT_MS, WEEK_SLOTS } from './page';

const MAX_NAMES = 1000;

export const span = duration(
  'from 5 min to 7 days',
  (seconds) => seconds * 1000 >= SLOT_MS && seconds * 1000 <= WEEK_SLOTS * SLOT_MS,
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

export const historyFields = {
  sensors: optional('sensors', sensorNames),
  span: field('span', span, '24 h'),
  format: field('format', oneOf(['chart', 'csv', 'overview']), 'chart'),
  decimalMark: field('decimalMark', oneOf(['point', 'comma'], { '.': 'point', ',': 'comma' }), 'point'),
};

export type HistorySettings = Parsed<typeof historyFields>;
