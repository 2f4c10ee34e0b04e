// What the day log holds, in memory and in its files: days that have left the week, and replacements of probes.
import * as v from 'valibot';
import { round } from '../common/numbers';
import { readerOf } from '../storage/state-file';
import { dayIn, dayText } from './calendar';
import type { DaySummary } from './day-summary';
import type { Numbered, StoredForm } from './numbered-files';

const SUMMARY_LENGTH = 4;

/** One day of every probe. A clock that was set back can add a second one for the same date. */
export class KeptDay implements Numbered {
  /** Most days have the same probes, and share one list of them. */
  private static lastKeys: readonly string[] = [];
  private readonly keys: readonly string[];
  private readonly numbers: Float64Array;

  constructor(
    readonly serial: number,
    public day: number,
    /** The serials of the first and the last page that it sums up. Those and earlier ones must not count again. */
    readonly pages: readonly [first: number, last: number],
    summaries: readonly (readonly [key: string, numbers: readonly number[]])[],
  ) {
    const { lastKeys } = KeptDay;
    const isSame = summaries.length === lastKeys.length && summaries.every(([key], at) => key === lastKeys[at]);
    this.keys = KeptDay.lastKeys = isSame ? lastKeys : summaries.map(([key]) => key);
    this.numbers = new Float64Array(summaries.length * SUMMARY_LENGTH);
    summaries.forEach(([, numbers], index) => this.numbers.set(numbers, index * SUMMARY_LENGTH));
  }

  summaryOf(key: string): DaySummary | undefined {
    const index = this.keys.indexOf(key);
    if (index < 0) return undefined;
    const at = (place: number): number => this.numbers[index * SUMMARY_LENGTH + place] ?? NaN;
    return { low: at(0), mean: at(1), high: at(2), slots: at(3) };
  }

  summaries(): [key: string, numbers: number[]][] {
    const numbers = Array.from(this.numbers);
    return this.keys.map((key, index) => [key, numbers.slice(index * SUMMARY_LENGTH, (index + 1) * SUMMARY_LENGTH)]);
  }
}

export const numbersOf = ({ low, mean, high, slots }: DaySummary): number[] => [low, round(mean, 5), high, slots];

/** The days that were kept before this, of the probe with the key `from`, are now those of `to`. */
export interface Replacement extends Numbered {
  readonly from: string;
  readonly to: string;
}

const storedEntry = v.union([
  v.object({
    version: v.literal(1),
    date: v.pipe(
      v.string(),
      v.check((text) => Number.isInteger(dayIn(text))),
    ),
    pages: v.tuple([v.number(), v.number()]),
    /** The lowest, the mean and the highest value in Celsius, and the number of five-minute slots that are no gap. */
    probes: v.record(
      v.string(),
      v.custom<number[]>((raw) => Array.isArray(raw) && raw.length === SUMMARY_LENGTH && raw.every(Number.isFinite)),
    ),
  }),
  v.object({ version: v.literal(1), from: v.string(), to: v.string() }),
]);
const readStoredEntry = readerOf(storedEntry);

export const DAY_FORM: StoredForm<KeptDay | Replacement> = {
  subfolder: 'days',
  read(serial, raw) {
    const stored = readStoredEntry(raw);
    if (!stored) return undefined;
    if ('from' in stored) return { serial, from: stored.from, to: stored.to };
    return new KeptDay(serial, dayIn(stored.date), stored.pages, Object.entries(stored.probes));
  },
  write(entry): v.InferInput<typeof storedEntry> {
    if (!(entry instanceof KeptDay)) return { version: 1, from: entry.from, to: entry.to };
    const probes = Object.fromEntries(entry.summaries());
    return { version: 1, date: dayText(entry.day), pages: [...entry.pages], probes };
  },
};
