import { probeRefOf, type SensorFields } from '../../common/probe-ref';
import { isRecord } from '../../common/problem';
import { textIn, textsIn } from '../manifest';

export const VERSION = 1;

export interface StoredEntry {
  readonly key: string;
  readonly topic: string;
  readonly sensor?: SensorFields;
  readonly wasFed: boolean;
  readonly isWatched: boolean;
  readonly hasMoved: boolean;
}

export interface StoredSender {
  readonly version: typeof VERSION;
  readonly piName: string;
  readonly formerly?: string;
  readonly entries: readonly StoredEntry[];
  readonly gone: readonly string[];
  /** The topics that it has left retained. */
  readonly retained: readonly string[];
}

function readEntry(raw: unknown): StoredEntry | undefined {
  if (!isRecord(raw) || typeof raw.key !== 'string' || !textIn(raw.topic)) return undefined;
  const { topic, sensor } = probeRefOf(raw);
  const flags = { wasFed: raw.wasFed === true, isWatched: raw.isWatched === true, hasMoved: raw.hasMoved === true };
  return { key: raw.key, topic, sensor, ...flags };
}

const isTopic = (raw: unknown): raw is string => typeof raw === 'string' && /^[^+#\0]+$/.test(raw);

export function readStoredSender(stored: Record<string, unknown>): StoredSender | undefined {
  const { version, piName, entries, retained } = stored;
  if (version !== VERSION || typeof piName !== 'string' || !Array.isArray(entries)) return undefined;
  const read = entries.flatMap((each) => readEntry(each) ?? []);
  if (read.length < entries.length || !Array.isArray(retained) || !retained.every(isTopic)) return undefined;
  return { version, piName, formerly: textIn(stored.formerly), entries: read, gone: textsIn(stored.gone), retained };
}
