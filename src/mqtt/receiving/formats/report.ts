// What one MQTT message says, whichever kind of device sent it, and the helpers that the formats share.
import type { Doubt } from '../../../api/mqtt';
import type { FaultState, Unit } from '../../../common/messages';
import { isDisconnectedMark, isNoValueWord } from '../../../common/observations';
import { isRecord, quote } from '../../../common/problem';
import { toDegrees } from '../../../common/quantities';

export interface RemoteFault {
  readonly state: FaultState;
  readonly hint: string;
}

export interface Value {
  readonly amount: number;
  /** Absent where the device doesn't say. */
  readonly unit?: Unit;
}

/** How a kind of device reports. */
export interface Habit {
  /** The seconds between two reports, until the real interval is learnt. */
  readonly usual: number;
  /** It reports at each change, so it is never expected more often than `usual`. */
  readonly isIrregular?: boolean;
  /** It can be set up to report only on change. That is assumed until it has kept a steady interval. */
  readonly mayBeIrregular?: boolean;
  /** It is offline between two reports. */
  readonly sleeps?: boolean;
}

/** One value in a message. */
export interface Sample {
  /** The probe's id. It is stored, and users' settings name it, so it must stay the same in every release. */
  readonly id: string;
  readonly name: string;
  readonly model: string;
  readonly habit: Habit;
  readonly result: Value | RemoteFault;
  /** Why it is not taken unless the user lists it. */
  readonly doubt?: Doubt;
  /** For a bare number: whether its own name says "temperature", or says nothing. */
  readonly naming?: 'temperature' | 'vague';
  /** For a gateway that may send this value again from its cache. */
  readonly cache?: {
    /** The same for a message and its repeat. */
    readonly fingerprint: string;
    /** The date at which the gateway last heard the sensor, where it says. */
    readonly seenAt?: number;
  };
}

export interface Report {
  /** What the probes that go offline together have in common. */
  readonly device: string;
  /** A second device that this one speaks through, and whose going offline cuts this one off. */
  readonly gateway?: string;
  readonly samples?: readonly Sample[];
  /** Whether this probe of the device is broken, if it is not among the samples. */
  readonly isMissing?: (probe: Pick<Sample, 'id' | 'model'>) => boolean;
  readonly isOnline?: boolean;
  /** The message shows that the device works, which counts for its probes that report only on change. */
  readonly isSignOfLife?: boolean;
  /** The seconds within which the device says that it always reports. */
  readonly reportsWithin?: number;
  /** The seconds for which the device says that it now goes to sleep. */
  readonly sleepsFor?: number;
  /** The device has this new name, with which its probes' ids begin. */
  readonly renamedTo?: { readonly device: string; readonly name: string };
  /** Gateways are about to send their cached values again. */
  readonly announcesResend?: boolean;
  /** Several sensors take turns on this topic, so the topic itself is no probe. */
  readonly isSharedTopic?: boolean;
  /** No format understands the message. */
  readonly isUnknown?: boolean;
}

/** Returns undefined for a message of another kind of device. */
export type Format = (topic: string, content: unknown) => Report | undefined;

/** For a known device's message that has no bearing on temperatures. */
export const NOTHING: Report = { device: '' };

export const noValue = (said: unknown): RemoteFault => ({
  state: 'no-response',
  hint: `It sent ${quote(said)} in place of a temperature. Check the probe and its wires.`,
});

/** A number, or a device's word for having none. */
export const isNumberOrNone = (content: unknown): boolean =>
  content === null || typeof content === 'number' || toDegrees(content) !== undefined || isNoValueWord(content);

/** For a place where a temperature belongs, so that anything else is a fault. */
export function resultOf(raw: unknown, unit?: Unit): Value | RemoteFault {
  const degrees = toDegrees(raw);
  if (!degrees || isDisconnectedMark(degrees.amount)) return noValue(raw);
  return { amount: degrees.amount, unit: degrees.unit ?? unit };
}

/** For a topic on which a device says "online" or "offline". */
export function presenceOf(device: string, content: unknown): Report {
  const said = isRecord(content) ? content.state : content;
  const word = typeof said === 'string' || typeof said === 'boolean' ? String(said).toLowerCase() : '';
  if (word === 'online' || word === 'true') return { device, isOnline: true };
  return word === 'offline' || word === 'false' ? { device, isOnline: false } : NOTHING;
}
