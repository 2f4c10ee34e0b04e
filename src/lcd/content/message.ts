// From a message to an update. All of it is checked before any of it is applied, so a bad message changes nothing.
import {
  fieldProblem,
  isBlank,
  numberWhere,
  oneOf,
  optional,
  seconds,
  trueOrFalse,
  wholeNumber,
  type Kind,
} from '../../common/fields';
import { ALERT_STATES } from '../../common/messages';
import { toNumber } from '../../common/numbers';
import { bareNumberIn, observationsIn } from '../../common/observations';
import { boundedSentence, probeRefOf } from '../../common/probe-ref';
import { isRecord, quote } from '../../common/problem';
import { firstCells } from '../characters/cells';
import type { Bitmap, Cursor } from '../frame';
import type { Geometry } from '../geometry';
import type { AlertNotice } from './alerts';
import { MAX_GLYPHS } from './content';
import { rowsOf } from './payload';
import { alignment, checkLine, color, overflow, type OutputSettings } from './settings';
import { readingsBody, type Update } from './update';

type Message = Record<string, unknown>;

const alertState = oneOf(ALERT_STATES);
const rowNumber = numberWhere('a row number counted from 1, or 0 for all rows', (n) => Number.isInteger(n) && n >= 0);

function option<T>(message: Message, name: string, kind: Kind<T>): T | undefined {
  return optional(`msg.${name}`, kind).parse(message[name]);
}

function lineOf(message: Message, settings: OutputSettings, geometry: Geometry): number {
  const line = option(message, 'line', rowNumber);
  if (line !== undefined) return checkLine('msg.line', line, geometry);
  // A sensor may well be called "Line1".
  if (isRecord(message.sensor) && message.topic === message.sensor.name) return settings.line;
  const topicLine = typeof message.topic === 'string' && /^line([1-4])$/i.exec(message.topic.trim())?.[1];
  return topicLine ? checkLine('msg.topic', Number(topicLine), geometry) : settings.line;
}

function alertNoticeIn(message: Message, line: number): AlertNotice | undefined {
  const { alert, alertId } = message;
  const state = isRecord(alert) && alertState.read(alert.state);
  if (!state) return undefined;
  const ref = probeRefOf(message);
  return { id: boundedSentence(alertId) || ref.topic, ref, state, value: toNumber(alert.value) ?? null, line };
}

function bodyOf(message: Message, line: number, settings: OutputSettings, geometry: Geometry): Update['body'] {
  const { mode } = settings;
  const align = option(message, 'align', alignment) ?? settings.align;

  if (mode !== 'text') {
    const notice = alertNoticeIn(message, line);
    if (notice) return { kind: 'alert', notice, style: settings };
    const observations = observationsIn(message) ?? (mode === 'readings' ? bareNumberIn(message) : undefined);
    if (observations) return readingsBody(observations, settings, align);
  }

  const whenTooLong = option(message, 'overflow', overflow) ?? settings.overflow;
  return {
    kind: 'text',
    rows: rowsOf(message.payload, line, whenTooLong === 'wrap', geometry),
    align,
    scrolls: whenTooLong === 'scroll',
    durationMs: (option(message, 'duration', seconds) ?? 0) * 1000,
    isSimulated: isRecord(message.sensor) && message.sensor.simulated === true,
  };
}

/** Without `hasColor`, a `msg.color` that is no colour is some other node's, and no error. */
export function readMessage(message: Message, settings: OutputSettings, geometry: Geometry, hasColor = false): Update {
  const line = lineOf(message, settings, geometry);
  const controls = {
    clear: option(message, 'clear', trueOrFalse),
    backlight: option(message, 'backlight', trueOrFalse),
    color: hasColor ? option(message, 'color', color) : color.read(message.color),
    cursor: option(message, 'cursor', cursorOn(geometry)),
    glyphs: option(message, 'glyphs', glyphTable),
  };
  const hasPayload = message.payload !== undefined && message.payload !== null;
  const isOnlyControls =
    !hasPayload && !isRecord(message.alert) && Object.values(controls).some((each) => each !== undefined);
  return { line, ...controls, body: isOnlyControls ? undefined : bodyOf(message, line, settings, geometry) };
}

// The options on a message that are more than a word or a number.

export function cursorOn({ rows, columns }: Geometry): Kind<Cursor | null> {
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

export const glyphTable: Kind<Map<string, Bitmap>> = {
  takes: `up to ${MAX_GLYPHS} characters with eight rows each, such as {"♥": [0, 10, 31, 31, 14, 4, 0, 0]}`,
  read(raw) {
    const entries = isRecord(raw) ? Object.entries(raw) : undefined;
    return entries && entries.length <= MAX_GLYPHS ? new Map(entries.map(glyphEntry)) : undefined;
  },
};
