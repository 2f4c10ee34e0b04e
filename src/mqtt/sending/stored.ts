// What ds18b20-to-mqtt stores, so that after a restart it can still correct and remove its retained topics.
import * as v from 'valibot';
import { probeRefOf } from '../../common/probe-ref';
import { readerOf } from '../../storage/state-file';
import { flag, optionalText, text, texts } from '../manifest';

export const VERSION = 1;

const storedProbe = v.object({
  key: v.string(),
  topic: text,
  sensor: v.optional(
    v.pipe(
      v.unknown(),
      v.transform((sensor) => probeRefOf({ sensor }).sensor),
    ),
  ),
  wasFed: flag,
  isWatched: flag,
  hasMoved: flag,
});

const storedSender = v.object({
  version: v.literal(VERSION),
  piName: v.string(),
  /** The name that this Pi had before. */
  formerly: optionalText,
  entries: v.array(storedProbe),
  gone: texts,
  /** The topics that it has left retained. Publishing to a wildcard would make the broker end the connection. */
  retained: v.array(v.pipe(v.string(), v.regex(/^[^+#\0]+$/))),
});

export type StoredProbe = v.InferOutput<typeof storedProbe>;
export type StoredSender = v.InferOutput<typeof storedSender>;

export const readStoredSender = readerOf(storedSender);
