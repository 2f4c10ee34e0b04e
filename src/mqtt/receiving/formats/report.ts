// What one MQTT message says, whichever kind of device sent it.
import type { FaultState, Unit } from '../../../common/messages';
import { isDisconnectedMark } from '../../../common/observations';
import { isRecord, quote } from '../../../common/problem';
import { toDegrees } from '../../../common/quantities';

export interface Fault {
  readonly state: FaultState;
  readonly hint: string;
}

/** With no unit where the device doesn't say. */
export interface Value {
  readonly amount: number;
  readonly unit?: Unit;
}

/** How often a kind of device speaks, in seconds, until that is learnt. */
export interface Habit {
  readonly usual: number;
  /** It speaks at each change, so a run of short gaps promises nothing. */
  readonly isIrregular?: boolean;
}

export interface Sample {
  readonly id: string;
  readonly name: string;
  readonly model: string;
  readonly habit: Habit;
  readonly result: Value | Fault;
  /** Its name says that it is no temperature. */
  readonly isDoubtful?: boolean;
}

export interface Report {
  /** What the probes that go offline together have in common. */
  readonly device: string;
  readonly samples?: readonly Sample[];
  /** A probe of this device that is not among the samples is missing. */
  readonly isComplete?: boolean;
  readonly isOnline?: boolean;
}

/** Undefined for a message of another kind of device. */
export type Format = (topic: string, content: unknown) => Report | undefined;

/** For a known device's message that has no bearing on temperatures. */
export const NOTHING: Report = { device: '' };

export const noValue = (said: unknown): Fault => ({
  state: 'no-response',
  hint: `It sent ${quote(said)} in place of a temperature. Check the probe and its wires.`,
});

/** For a place where a temperature belongs, so that anything else is a fault. */
export function resultOf(raw: unknown, unit?: Unit): Value | Fault {
  const degrees = toDegrees(raw);
  if (!degrees || isDisconnectedMark(degrees.amount)) return noValue(raw);
  return { amount: degrees.amount, unit: degrees.unit ?? unit };
}

export function presenceOf(device: string, content: unknown): Report {
  const said = isRecord(content) ? content.state : content;
  const word = typeof said === 'string' || typeof said === 'boolean' ? String(said).toLowerCase() : '';
  if (word === 'online' || word === 'true') return { device, isOnline: true };
  return word === 'offline' || word === 'false' ? { device, isOnline: false } : NOTHING;
}
