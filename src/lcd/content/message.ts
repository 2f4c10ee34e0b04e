// From a message to an update. A bad option is reported and left out; a bad payload changes nothing.
import { receivedAlertIn } from '../../common/alert-input';
import {
  fieldProblem,
  isBlank,
  numberWhere,
  optional,
  seconds,
  trueOrFalse,
  wholeNumber,
  type Kind,
} from '../../common/fields';
import { bareNumberIn, observationsIn, type Observation } from '../../common/observations';
import { probeRefOf, type ProbeRef } from '../../common/probe-ref';
import { isRecord, Problem, quote } from '../../common/problem';
import { firstCells } from '../characters/cells';
import type { Bitmap, Cursor } from '../frame';
import type { Geometry } from '../geometry';
import type { AlertNotice } from './alerts';
import { MAX_GLYPHS } from './content';
import { placesOwnRows, rowsOf } from './payload';
import { MAX_TOPICS } from './readings';
import { alignment, checkLine, color, overflow, type OutputSettings } from './settings';
import { readingsBody, type Update } from './update';

type Message = Record<string, unknown>;
/** Reads a Join node's `{name: number}`. Only a running node can, as the names must be those of upstream probes. */
type JoinReader = () => Observation[] | undefined;

const rowNumber = numberWhere('a row number counted from 1, or 0 for all rows', (n) => Number.isInteger(n) && n >= 0);

function cursorOn({ rows, columns }: Geometry): Kind<Cursor | null> {
  return {
    takes: `false, or {line, column, blink} with line from 1 to ${rows} and column from 1 to ${columns}`,
    read(raw) {
      if (!isRecord(raw)) return trueOrFalse.read(raw) === false ? null : undefined;
      const line = wholeNumber(1, rows).read(raw.line ?? 1);
      const column = wholeNumber(1, columns).read(raw.column ?? 1);
      const blink = isBlank(raw.blink) ? false : trueOrFalse.read(raw.blink);
      return line && column && blink !== undefined ? { row: line - 1, column: column - 1, blink } : undefined;
    },
  };
}

function dotRow(raw: unknown): number | undefined {
  const isDrawn = typeof raw === 'string' && /^[01.#]{5}$/.test(raw);
  return isDrawn ? parseInt(raw.replaceAll('.', '0').replaceAll('#', '1'), 2) : wholeNumber(0, 31).read(raw);
}

function glyphEntry([key, rows]: [string, unknown]): [string, Bitmap] {
  const [character, surplus] = firstCells(key, 2);
  if (character === undefined || surplus !== undefined) {
    throw fieldProblem('msg.glyphs', `takes one character as each key, not ${quote(key)}.`);
  }
  const bitmap = Array.isArray(rows) && rows.length === 8 ? rows.flatMap((row) => dotRow(row) ?? []) : [];
  if (bitmap.length === 8) return [character, bitmap];
  throw fieldProblem(
    'msg.glyphs',
    `takes eight rows for ${quote(key)}, each a number from 0 to 31 or five dots such as ".#.#.".`,
  );
}

const glyphTable: Kind<Map<string, Bitmap>> = {
  takes: `up to ${MAX_GLYPHS} characters with eight rows each, such as {"♥": [0, 10, 31, 31, 14, 4, 0, 0]}`,
  read(raw) {
    const entries = isRecord(raw) ? Object.entries(raw) : undefined;
    return entries && entries.length <= MAX_GLYPHS ? new Map(entries.map(glyphEntry)) : undefined;
  },
};

/** Reads the options on one message, and collects what is wrong with them. */
class Options {
  private readonly complaints: string[] = [];

  constructor(private readonly message: Message) {}

  /** Undefined where the option is absent or bad. */
  read<T>(name: string, kind: Kind<T>): T | undefined {
    return this.attempt(() => optional(`msg.${name}`, kind).parse(this.message[name]));
  }

  attempt<T>(parse: () => T): T | undefined {
    try {
      return parse();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      this.complaints.push(error.message);
      return undefined;
    }
  }

  get problem(): Problem | undefined {
    if (this.complaints.length === 0) return undefined;
    return new Problem('BAD_MESSAGE', 'bad message', `${this.complaints.join(' ')} The rest of the message was used.`);
  }
}

/** The row that the message asks for, if any. Throws where the display lacks it. */
function askedLine(message: Message, options: Options, geometry: Geometry): number | undefined {
  const { topic, sensor, payload } = message;
  const line = options.read('line', rowNumber);
  if (line !== undefined) return checkLine('msg.line', line, geometry);
  // A probe may well be called "Line1", and a Join node leaves the topic of its last part on the message.
  if ((isRecord(sensor) && topic === sensor.name) || placesOwnRows(payload)) return undefined;
  const digit = typeof topic === 'string' && /^line([1-4])$/i.exec(topic.trim())?.[1];
  return digit ? checkLine('msg.topic', Number(digit), geometry) : undefined;
}

function alertIn(message: Message): Omit<AlertNotice, 'line'> | undefined {
  const alert = receivedAlertIn(message);
  return alert && { id: alert.alertId || alert.ref.topic, ref: alert.ref, state: alert.state, value: alert.value };
}

/** An alert or a health report, whose text is about a probe's state and must stay while the probe is faulty. */
export const reportsState = ({ alert, health }: Message): boolean => isRecord(alert) || isRecord(health);

/** The probes from whose reading, or sweep, the text of a message was made. */
function probesBehindText(message: Message): ProbeRef[] {
  if (reportsState(message)) return [];
  const readings: unknown[] = Array.isArray(message.readings) ? message.readings.slice(0, MAX_TOPICS) : [message];
  return readings.flatMap((each) =>
    // The name comes first, as the topic may only choose a row.
    isRecord(each) && isRecord(each.sensor)
      ? probeRefOf({ topic: each.sensor.name ?? each.topic, sensor: each.sensor })
      : [],
  );
}

function readingsOrText(
  message: Message,
  options: Options,
  line: number,
  settings: OutputSettings,
  geometry: Geometry,
  readJoined?: JoinReader,
): Update['body'] {
  const { mode, decimals, staleSeconds } = settings;
  const align = options.read('align', alignment) ?? settings.align;
  if (mode !== 'text') {
    const observations =
      observationsIn(message) ??
      (placesOwnRows(message.payload) ? undefined : readJoined?.()) ??
      (mode === 'readings' ? bareNumberIn(message) : undefined);
    if (observations) return readingsBody(observations, settings, align);
  }
  const whenTooLong = options.read('overflow', overflow) ?? settings.overflow;
  return {
    kind: 'text',
    rows: rowsOf(message.payload, line, whenTooLong === 'wrap', geometry),
    align,
    scrolls: whenTooLong === 'scroll',
    durationMs: (options.read('duration', seconds) ?? 0) * 1000,
    isSimulated: isRecord(message.sensor) && message.sensor.simulated === true,
    probes: probesBehindText(message),
    decimals,
    staleSeconds,
  };
}

/**
 * Throws where there is nothing to show, or no such row to show it on. Without `hasColor`, a `msg.color` that is no
 * colour is taken for some other node's, and is no error.
 */
export function readMessage(
  message: Message,
  settings: OutputSettings,
  geometry: Geometry,
  hasColor = false,
  readJoined?: JoinReader,
): Update {
  const options = new Options(message);
  const controls = {
    clear: options.read('clear', trueOrFalse),
    backlight: options.read('backlight', trueOrFalse),
    color: hasColor ? options.read('color', color) : color.read(message.color),
    cursor: options.read('cursor', cursorOn(geometry)),
    glyphs: options.read('glyphs', glyphTable),
  };
  const hasControls = options.problem !== undefined || Object.values(controls).some((each) => each !== undefined);

  const alert = settings.mode === 'text' ? undefined : alertIn(message);
  if (alert) {
    // An alert is shown even where it asks for a row that the display lacks.
    const line = options.attempt(() => askedLine(message, options, geometry)) ?? settings.line;
    const body = { kind: 'alert', notice: { ...alert, line }, style: settings } as const;
    return { line, ...controls, body, problem: options.problem };
  }
  const line = askedLine(message, options, geometry) ?? settings.line;
  const hasPayload = message.payload !== undefined && message.payload !== null;
  const body =
    hasPayload || !hasControls ? readingsOrText(message, options, line, settings, geometry, readJoined) : undefined;
  return { line, ...controls, body, problem: options.problem };
}
