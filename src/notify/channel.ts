// The way of sending: what the queue needs of whoever takes a notification to its reader.
import type { Problem } from '../common/problem';
import type { Allowance } from './allowance';

/** On the scale of `msg.priority`, from 1 to 5. */
export const [NORMAL, URGENT] = [3, 5];

export interface Notification {
  /** Stays the same while the same notices are tried again. */
  readonly id: string;
  readonly title: string;
  readonly message: string;
  readonly priority: number;
  /** `no-all-clear` is an alarm or a watch that has ended without a good reading. */
  readonly meaning: 'alarm' | 'all-clear' | 'no-all-clear' | 'text';
}

/** The pause after a failure. */
export interface Retry {
  readonly delayMs: number;
  /** Not even a new alarm is tried sooner, because trying would do harm. */
  readonly holdsAlarms?: boolean;
}

export interface Channel {
  /** The most text in one notification, counted as JSON. */
  readonly maxBytes: number;
  readonly allowance: Allowance;
  /** False while a notification would be lost. The queue asks again at each `reconcile`. */
  readonly isReady: boolean;
  /** A failure that the channel has found by itself, outside `deliver`. */
  readonly problem: Problem | undefined;
  /**
   * Resolves once the notification is delivered, and rejects with a Problem. Where it turns out to be delivered after
   * that, and before the next call, `deliveredLate` is called.
   */
  deliver(notification: Notification, signal: AbortSignal, deliveredLate: () => void): Promise<void>;
  /** `failures` counts those in a row, from 1. */
  retryAfter(failures: number, problem: Problem): Retry;
  /** Ends the channel's own work, and waits for what is under way. */
  stop?(): Promise<void>;
  /** Ends that wait. */
  abort?(): void;
}
