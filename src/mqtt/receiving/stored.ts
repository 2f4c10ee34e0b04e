import type { Unit } from '../../common/messages';
import { toUnit } from '../../common/probe-ref';
import { isRecord } from '../../common/problem';
import { secondsIn, textIn, textsIn } from '../manifest';
import type { Habit } from './formats/report';

export const VERSION = 1;

/** What stays true of a probe from one message to the next. */
export interface Description {
  readonly id: string;
  readonly device: string;
  /** Unless a row gives it another. */
  readonly name: string;
  readonly model: string;
  readonly habit: Habit;
  /** The rest is for a Pi's probes. */
  readonly pi?: string;
  readonly topic?: string;
  /** The id that its Pi knows it by, once that has said so. */
  readonly ownId?: string;
  readonly unit?: Unit;
  readonly interval?: number;
  readonly simulated?: boolean;
  readonly replaces?: string;
}

export interface StoredRemotes {
  readonly version: typeof VERSION;
  readonly probes: readonly (Description & { readonly learnt?: number })[];
  readonly forgotten: readonly string[];
}

function readProbe(raw: unknown): StoredRemotes['probes'][number] | undefined {
  if (!isRecord(raw) || !isRecord(raw.habit)) return undefined;
  const [id, device, name, model] = [raw.id, raw.device, raw.name, raw.model].map(textIn);
  const [pi, topic, ownId, replaces] = [raw.pi, raw.topic, raw.ownId, raw.replaces].map(textIn);
  const [usual, interval, learnt] = [raw.habit.usual, raw.interval, raw.learnt].map(secondsIn);
  if (!id || !device || !name || !model || !usual) return undefined;
  const habit = { usual, isIrregular: raw.habit.isIrregular === true || undefined };
  const ofPi = { pi, topic, ownId, unit: toUnit(raw.unit), interval, simulated: raw.simulated === true, replaces };
  return { id, device, name, model, habit, ...ofPi, learnt };
}

export function readStoredRemotes({ version, probes, forgotten }: Record<string, unknown>): StoredRemotes | undefined {
  if (version !== VERSION || !Array.isArray(probes) || !Array.isArray(forgotten)) return undefined;
  const read = probes.flatMap((each) => readProbe(each) ?? []);
  return read.length === probes.length ? { version, probes: read, forgotten: textsIn(forgotten) } : undefined;
}
