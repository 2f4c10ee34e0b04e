// The retained list in which a Pi says what its bare numbers are: whose, in which unit, and how often they come.
import type { HealthState, Unit } from '../common/messages';
import { bounded, boundedSentence, toUnit } from '../common/probe-ref';
import { isRecord } from '../common/problem';

export const MANIFEST_VERSION = 1;

export interface ListedProbe {
  readonly id: string;
  /** Its part of the topics. */
  readonly level: string;
  readonly name: string;
  readonly model?: string;
  readonly unit?: Unit;
  readonly interval?: number;
  readonly simulated: boolean;
  /** Null until it has been tried. */
  readonly state: HealthState | null;
  readonly hint: string;
  readonly replaces?: string;
}

export interface Manifest {
  readonly version: typeof MANIFEST_VERSION;
  readonly probes: readonly ListedProbe[];
  /** Forgotten, replaced or moved. A probe that is only left out is still expected. */
  readonly gone: readonly string[];
  /** The name that this Pi had before. */
  readonly formerly?: string;
}

const STATES: Record<HealthState, true> = {
  ok: true,
  missing: true,
  'no-response': true,
  shorted: true,
  'power-on': true,
  undervoltage: true,
  'out-of-range': true,
  thermocouple: true,
  timeout: true,
};

/** A state of a newer release is still a fault. */
export const toHealthState = (state: string): HealthState =>
  Object.hasOwn(STATES, state) ? (state as HealthState) : 'no-response';

export const textIn = (raw: unknown): string | undefined =>
  typeof raw === 'string' && raw !== '' ? bounded(raw) : undefined;

export const textsIn = (raw: unknown): string[] =>
  Array.isArray(raw) ? raw.flatMap((each) => textIn(each) ?? []) : [];

export const secondsIn = (raw: unknown): number | undefined =>
  typeof raw === 'number' && Number.isFinite(raw) && raw >= 0 ? raw : undefined;

function readProbe(raw: unknown): ListedProbe | undefined {
  if (!isRecord(raw)) return undefined;
  const [id, name] = [textIn(raw.id), textIn(raw.name)];
  if (!id || !name || typeof raw.level !== 'string') return undefined;
  return {
    id,
    level: raw.level,
    name,
    model: textIn(raw.model),
    unit: toUnit(raw.unit),
    interval: secondsIn(raw.interval),
    simulated: raw.simulated === true,
    state: typeof raw.state === 'string' ? toHealthState(raw.state) : null,
    hint: boundedSentence(raw.hint),
    replaces: textIn(raw.replaces),
  };
}

export function readManifest(raw: unknown): Manifest | undefined {
  if (!isRecord(raw) || raw.version !== MANIFEST_VERSION || !Array.isArray(raw.probes)) return undefined;
  const probes = raw.probes.flatMap((each) => readProbe(each) ?? []);
  return { version: MANIFEST_VERSION, probes, gone: textsIn(raw.gone), formerly: textIn(raw.formerly) };
}
