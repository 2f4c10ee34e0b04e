// The parsers behind every setting and message option. The editor validates with these too.
import { toNumber } from './numbers';
import { Problem, quote, type SettingComplaint } from './problem';
import {
  meaningsOfTemperature,
  meaningsOfTime,
  toDegrees,
  toMargin,
  toSeconds,
  type Degrees,
  type Meanings,
} from './quantities';

/** One setting, or one option on a message. */
export interface Field<T> {
  /** The value as a new node's flow stores it. */
  readonly initial: unknown;
  /** Absent and blank mean `initial`. Throws a Problem that names the field and what it takes. */
  parse(raw: unknown): T;
  /** Both meanings of a text that is ambiguous, such as "3,600". */
  readonly meanings?: (raw: unknown) => Meanings | undefined;
  /** A bare number is in seconds. */
  readonly isTime?: boolean;
}

export type Fields = Record<string, Field<unknown>>;
export type Parsed<F extends Fields> = { readonly [K in keyof F]: ReturnType<F[K]['parse']> };

export function isBlank(raw: unknown): boolean {
  return raw === undefined || raw === null || (typeof raw === 'string' && raw.trim() === '');
}

/** Node-RED leaves `${NAME}` in place when the variable has no value. */
export function isEnvReference(raw: unknown): raw is string {
  return typeof raw === 'string' && /^\$(\{[^{}]+\}|\(\w+\))$/.test(raw.trim());
}

/** `name` is a property, or a place in a list such as "limits, row 2, high". */
export function settingComplaint(name: string, complaint: string, value?: string): SettingComplaint {
  const [key = name, row, cell] = name.split(', ');
  const text = `The setting "${name}" ${complaint}`;
  return { text, key, row: row === undefined ? undefined : Number(row.replace(/\D/g, '')), cell, complaint, value };
}

/**
 * The error for a field. Names that begin with `msg.` are options on a message, the rest are settings. Where the
 * complaint quotes what the user entered, pass that quotation as `value`.
 */
export function fieldProblem(name: string, complaint: string, value?: string): Problem {
  if (name.startsWith('msg.')) return new Problem('BAD_MESSAGE', 'bad message', `${name} ${complaint}`);
  const about = settingComplaint(name, complaint, value);
  return new Problem('BAD_SETTING', 'check the settings', about.text, [about]);
}

/** A kind of value: `read` gives undefined for what it can't understand, and `takes` tells the user what it can. */
export interface Kind<T> extends Pick<Field<T>, 'meanings' | 'isTime'> {
  readonly takes: string;
  read(raw: unknown): T | undefined;
}

export function parseAs<T>(name: string, kind: Kind<T>, raw: unknown): T {
  if (isEnvReference(raw) && !name.startsWith('msg.')) {
    throw fieldProblem(name, `is ${raw}, but that environment variable is not set. Set it to ${kind.takes}.`);
  }
  const value = kind.read(raw);
  if (value === undefined) throw fieldProblem(name, `takes ${kind.takes}, not ${quote(raw)}.`, quote(raw));
  return value;
}

export function field<T>(name: string, kind: Kind<T>, initial: unknown): Field<T> {
  return {
    initial,
    meanings: kind.meanings,
    isTime: kind.isTime,
    parse: (raw) => parseAs(name, kind, isBlank(raw) ? initial : raw),
  };
}

/** A field that is off when blank. */
export function optional<T>(name: string, kind: Kind<T>): Field<T | undefined> {
  return {
    initial: '',
    meanings: kind.meanings,
    isTime: kind.isTime,
    parse: (raw) => (isBlank(raw) ? undefined : parseAs(name, kind, raw)),
  };
}

export function parseFields<F extends Fields>(fields: F, raw: object): Parsed<F> {
  const values = raw as Record<string, unknown>;
  return Object.fromEntries(Object.entries(fields).map(([key, each]) => [key, each.parse(values[key])])) as Parsed<F>;
}

/** A warning for each setting that runs, but perhaps not as it was meant. `where` names a row of a list. */
export function warningsAbout(fields: Fields, raw: object, where = ''): string[] {
  return Object.entries(raw).flatMap(([key, value]) => {
    const [taken, other] = fields[key]?.meanings?.(value) ?? [];
    if (!taken) return [];
    return `The setting "${where}${key}" is ${quote(value)}, which runs as ${taken}. Write "${other}" if you meant that, or "${taken}" to end this warning.`;
  });
}

/** As `warningsAbout`, and also for each row of the list setting `key`, whose cells are named as in `fields`. */
export function warningsAboutAll(fields: Fields, raw: object, key: string): string[] {
  const rows = fromJsonText((raw as Record<string, unknown>)[key]);
  const inRows = (Array.isArray(rows) ? (rows as object[]) : []).flatMap((row, index) =>
    warningsAbout(fields, row, `${key}, row ${index + 1}, `),
  );
  return [...warningsAbout(fields, raw), ...inRows];
}

export function numberWhere(takes: string, accepts: (value: number) => boolean): Kind<number> {
  return {
    takes,
    read(raw) {
      const value = toNumber(raw);
      return value !== undefined && accepts(value) ? value : undefined;
    },
  };
}

export function wholeNumber(min: number, max: number): Kind<number> {
  return numberWhere(`a whole number from ${min} to ${max}`, (n) => Number.isInteger(n) && n >= min && n <= max);
}

export const anyNumber = numberWhere('a number, such as -15 or 0.5', () => true);

/** Seconds, from a bare number or from one with a unit. `range` says in words what `accepts` does. */
export function duration(range: string, accepts: (seconds: number) => boolean): Kind<number> {
  const inRange = numberWhere(`a number of seconds or a time such as 10 min, ${range}`, accepts);
  return { takes: inRange.takes, read: (raw) => inRange.read(toSeconds(raw)), meanings: meaningsOfTime, isTime: true };
}

export const seconds = duration('0 or more', (n) => n >= 0);

/** For what repeats: a tiny period would keep the processor busy. */
export const periodOrOff = duration('from 0.01 s up, or 0 for never', (n) => n === 0 || n >= 0.01);

export const degrees: Kind<Degrees> = {
  takes: 'a number of degrees, such as -15, 0.5 or 5 °F',
  read: toDegrees,
  meanings: meaningsOfTemperature,
};

export function oneOf<const T extends string>(options: readonly T[], aliases: Record<string, T> = {}): Kind<T> {
  const spellings = new Map([
    ...options.map((option) => [option.toLowerCase(), option] as const),
    ...Object.entries(aliases),
  ]);
  return {
    takes: `one of ${options.join(', ')}`,
    read: (raw) => (typeof raw === 'string' ? spellings.get(raw.trim().toLowerCase()) : undefined),
  };
}

export const temperatureUnit = oneOf(['C', 'F', 'K'], {
  '°c': 'C',
  '°f': 'F',
  celsius: 'C',
  fahrenheit: 'F',
  kelvin: 'K',
});

export const trueOrFalse: Kind<boolean> = {
  takes: 'true or false (also on or off, 1 or 0)',
  read(raw) {
    if (typeof raw !== 'string' && typeof raw !== 'number' && typeof raw !== 'boolean') return undefined;
    const word = String(raw).trim().toLowerCase();
    if (['true', 'on', 'yes', '1'].includes(word)) return true;
    return ['false', 'off', 'no', '0'].includes(word) ? false : undefined;
  },
};

export const text: Kind<string> = {
  takes: 'text',
  read: (raw) => (typeof raw === 'string' || typeof raw === 'number' ? String(raw).trim() : undefined),
};

/** An environment variable can hold a list or an object only as JSON text. */
export function fromJsonText(raw: unknown): unknown {
  if (typeof raw !== 'string') return raw;
  try {
    return JSON.parse(raw);
  } catch {
    return undefined;
  }
}

export const source = field('source', oneOf(['hardware', 'simulated']), 'hardware');

const margin: Kind<Degrees> = {
  takes: 'a number of degrees, 0 or more',
  read: (raw) => [toMargin(raw)].find((each) => each && each.amount >= 0),
};

export const hysteresis = field('hysteresis', margin, 0.5);
