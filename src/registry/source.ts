// A source is a node that owns the facts about some probes. Others ask it, and keep no list of their own.
import type { HealthState } from '../common/messages';
import { probeRefOf, type ProbeRef } from '../common/probe-ref';
import type { Problem } from '../common/problem';

export interface ProbeStatus {
  /** With the name that the source gives it now, and always with an id. */
  readonly ref: ProbeRef;
  /** Null until it has been tried. */
  readonly state: HealthState | null;
  readonly hint: string;
  /** Null unless it is `ok`. */
  readonly value: number | null;
  /** On `probeClock`: when `state` began, and when it was last confirmed. */
  readonly since: number;
  readonly at: number;
  /** The probe keeps failing and recovering, so a state of `ok` may not last. */
  readonly isUnreliable?: boolean;
  /** The source turns silence into a fault itself, and may know a reason to wait longer. */
  readonly reportsSilence?: boolean;
  /** The id of the probe whose place it has taken. */
  readonly replaces?: string;
}

/** In Celsius: the true temperature is `measured * gain + shift`. */
export type LinearCorrection = readonly [gain: number, shift: number];

/** How a source turns what a probe has measured into the number that it sends. */
export interface Adjustment {
  readonly decimals?: number;
  readonly correction?: LinearCorrection;
  /** Text that changes whenever the probe's two-point calibration does. */
  readonly calibration?: string;
}

/** Call `registry.changed()` when a probe comes, goes, or changes its name or state; not for each reading. */
export interface Source {
  /** False while it loads what it remembers. */
  readonly isReady: boolean;
  /** Every probe that it expects, and none that is forgotten. */
  probes(): ProbeStatus[];
  probe(id: string): ProbeStatus | undefined;
  /** Why it has no probe at all. */
  readonly problem: Problem | undefined;
  hasForgotten(id: string): boolean;
  /** The probe is not expected until it gives a reading again. */
  forget(id: string): void;
  /** A setting names this probe, so that only a person at the editor may forget it. */
  lists(id: string): boolean;
  /** Only a source that reads its probes on this machine has this. */
  adjustmentOf?(id: string): Adjustment;
}

export const isFaulty = ({ state }: ProbeStatus): boolean => state !== null && state !== 'ok';

const NO_SENSOR_PREFIX = 'no-sensor:';

/** A source with no probe is reported as if it had one faulty probe. */
export function noSensorStatus(nodeId: string, { message }: Problem): ProbeStatus {
  const ref = probeRefOf({ topic: 'No sensor', sensor: { id: NO_SENSOR_PREFIX + nodeId } });
  return { ref, state: 'missing', hint: message, value: null, since: 0, at: 0 };
}

/** The id of the source, where `ref` is its "No sensor" stand-in. */
export const noSensorSourceId = ({ id }: ProbeRef): string | undefined =>
  id?.startsWith(NO_SENSOR_PREFIX) ? id.slice(NO_SENSOR_PREFIX.length) : undefined;

/** What stands in for a source node that could not start. */
export function brokenSource(problem: Problem): Source {
  const no = (): boolean => false;
  return { isReady: true, problem, probes: () => [], probe: () => undefined, hasForgotten: no, forget: no, lists: no };
}
