// As much of an alert node's settings as can be understood. One mistyped limit must not end the watch on the others.
import { fieldProblem, fromJsonText, optional, parseAs, seconds } from '../common/fields';
import { spellingsOf } from '../common/probe-names';
import { asProblem, isRecord, Problem, quote } from '../common/problem';
import { requireListedRow } from '../common/row-list';
import { alertFields, checkOrder, degreesOrNone, sensorReference, type AlertSettings, type LimitRow } from './settings';

export interface UnderstoodSettings {
  readonly settings: AlertSettings;
  /** An error for each setting that is left out. */
  readonly problems: readonly Problem[];
}

/** The result of `parse`. Where that throws, it notes the error and gives `instead`. */
type Attempt = <T>(parse: () => T, instead: T) => T;

const passes = (check: () => void, attempt: Attempt): boolean => attempt(() => (check(), true), false);

/** A mistyped limit of a row is no limit, and not the node's: a fridge would be judged by the freezer's. */
function understoodRow(cells: Record<string, unknown>, where: string, problems: Problem[]): LimitRow | undefined {
  const sensor = attemptInto(problems)(() => parseAs(`${where}, sensor`, sensorReference, cells.sensor ?? ''), '');
  if (sensor === '') return undefined;
  const attempt = attemptInto(problems, ` That row is for ${quote(sensor)}.`);
  const limits = {
    high: attempt(() => optional(`${where}, high`, degreesOrNone).parse(cells.high), null),
    low: attempt(() => optional(`${where}, low`, degreesOrNone).parse(cells.low), null),
  };
  const delay = attempt(() => optional(`${where}, delay`, seconds).parse(cells.delay), undefined);
  const isInOrder = passes(() => checkOrder(`${where}, low`, limits), attempt);
  return { sensor, ...(isInOrder ? limits : { high: null, low: null }), delay };
}

/** Of two rows for one probe, the first counts. */
function understoodRows(raw: unknown, problems: Problem[]): LimitRow[] {
  const given = fromJsonText(raw);
  if (!Array.isArray(given)) return attemptInto(problems)(() => alertFields.limits.parse(raw), []);
  const rowNumbers = new Map<string, number>();
  return given.flatMap((cells: unknown, index) => {
    const row = understoodRow(isRecord(cells) ? cells : {}, `limits, row ${index + 1}`, problems);
    if (!row) return [];
    const spellings = spellingsOf(row.sensor);
    const first = spellings.map((spelling) => rowNumbers.get(spelling)).find(Boolean);
    if (first) {
      const complaint = `has the sensor ${quote(row.sensor)} in rows ${first} and ${index + 1}. Change one.`;
      problems.push(fieldProblem('limits', complaint, quote(row.sensor)));
      return [];
    }
    for (const spelling of spellings) rowNumbers.set(spelling, index + 1);
    return row;
  });
}

function attemptInto(problems: Problem[], afterword = ''): Attempt {
  return (parse, instead) => {
    try {
      return parse();
    } catch (error) {
      const { code, status, message, settings } = asProblem(error);
      problems.push(new Problem(code, status, message + afterword, settings));
      return instead;
    }
  };
}

/** Never throws. A setting that can't be understood counts as blank, and so do two limits that cross. */
export function understoodSettings(config: object): UnderstoodSettings {
  const raw = config as Record<string, unknown>;
  const problems: Problem[] = [];
  const attempt = attemptInto(problems);
  const parsed = Object.entries(alertFields).map(([key, field]) => [
    key,
    key === 'limits'
      ? understoodRows(raw.limits, problems)
      : attempt<unknown>(() => field.parse(raw[key]), field.parse('')),
  ]);
  const settings = Object.fromEntries(parsed) as AlertSettings;
  const isInOrder = passes(() => checkOrder('low', settings), attempt);
  const hasRows = passes(() => requireListedRow(settings.onlyListed, settings.limits), attempt);
  return {
    settings: {
      ...settings,
      ...(!isInOrder && { high: undefined, low: undefined }),
      ...(!hasRows && { onlyListed: false }),
    },
    problems,
  };
}
