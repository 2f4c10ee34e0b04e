// Empties the outbox into a channel: one notification at a time, within its limits, and again after a failure.
import { sleep, Timer, type Clock } from '../common/clock';
import { asProblem, type Problem } from '../common/problem';
import type { Ration } from './allowance';
import type { Channel } from './channel';
import type { Batch, Outbox } from './outbox';

/** The alarms of one sweep arrive within this time, and share a notification. */
const GATHER_MS = 30;
/** A disk that hangs must not hold a message back for longer. */
const SAVE_TIMEOUT_MS = 1000;

export interface SenderHost {
  /** Never rejects. */
  save(): Promise<void>;
  /** The outbox or `problem` has changed. */
  changed(): void;
}

export class Sender {
  /** Why the last attempt failed. */
  problem: Problem | undefined;
  /** The date of the last delivery. */
  sentAt: number | undefined;
  private failures = 0;
  private notBefore = -Infinity;
  private holdsAlarms = false;
  private attempt: { kind: Batch['kind']; abort: AbortController; done: Promise<void> } | undefined;
  /** A new alarm has come since the last attempt began. */
  private hasNewAlarm = false;
  private isStopped = false;
  private readonly timer: Timer;

  constructor(
    private readonly outbox: Outbox,
    private readonly channel: Channel,
    private readonly clock: Clock,
    private readonly host: SenderHost,
  ) {
    this.timer = new Timer(clock, () => this.sendNext());
  }

  /** Call this when the outbox has changed. A new alarm skips the pause before a retry, and aborts a reminder. */
  wake(isNewAlarm = false): void {
    this.hasNewAlarm ||= isNewAlarm;
    if (isNewAlarm && this.attempt?.kind === 'reminders') this.attempt.abort.abort();
    if (this.outbox.size === 0) this.problem = undefined;
    this.plan(this.clock.now() + GATHER_MS);
  }

  /** Ends the pause before a retry, where something shows that the cause has gone. */
  retryNow(): void {
    this.notBefore = -Infinity;
    this.wake();
  }

  /** Waits for the answer to a request that is under way, or the next start would send it again. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.timer.clear();
    await this.attempt?.done;
  }

  abort(): void {
    this.attempt?.abort.abort();
  }

  private get allowedAt(): number {
    if (!this.channel.isReady) return Infinity;
    const { allowance } = this.channel;
    const rationedAt = Math.min(...this.outbox.rations.map((ration) => allowance.nextAt(ration)));
    const retryAt = this.hasNewAlarm && !this.holdsAlarms ? -Infinity : this.notBefore;
    return Math.max(retryAt, allowance.requests.nextAt(), rationedAt);
  }

  private plan(earliest: number): void {
    if (!this.isStopped && !this.attempt && this.outbox.size > 0) this.timer.setBy(Math.max(earliest, this.allowedAt));
  }

  private sendNext(): void {
    const now = this.clock.now();
    const { allowance, maxBytes } = this.channel;
    const isAllowed = (ration: Ration): boolean => allowance.nextAt(ration) <= now;
    const batch = this.allowedAt <= now && this.outbox.nextBatch(isAllowed, maxBytes);
    if (!batch) return this.plan(now);
    allowance.requests.take(now);
    this.hasNewAlarm = false;
    const abort = new AbortController();
    this.attempt = { kind: batch.kind, abort, done: this.send(batch, abort.signal) };
  }

  private async send(batch: Batch, signal: AbortSignal): Promise<void> {
    // If a power cut lost the record of an all-clear, the alarm's return would be taken for a repeat and not be sent.
    if (batch.kind === 'all-clears') await this.saveInTime();
    try {
      // A deploy may have begun during the save.
      if (this.channel.isReady) {
        await this.channel.deliver(batch.notification, signal, () => this.deliveredLate(batch));
        this.delivered(batch);
      }
    } catch (error) {
      if (!signal.aborted) this.failed(asProblem(error));
    }
    this.attempt = undefined;
    this.plan(this.clock.now());
    this.host.changed();
  }

  private delivered(batch: Batch): void {
    batch.delivered();
    this.channel.allowance.take(batch.ration, this.clock.now());
    this.sentAt = this.clock.date();
    this.problem = undefined;
    this.failures = 0;
    this.notBefore = -Infinity;
  }

  private deliveredLate(batch: Batch): void {
    this.delivered(batch);
    this.host.changed();
  }

  private failed(problem: Problem): void {
    const { delayMs, holdsAlarms = false } = this.channel.retryAfter(++this.failures, problem);
    this.problem = problem;
    this.notBefore = this.clock.now() + delayMs;
    this.holdsAlarms = holdsAlarms;
  }

  private async saveInTime(): Promise<void> {
    const saved = new AbortController();
    void this.host.save().then(() => saved.abort());
    await sleep(this.clock, SAVE_TIMEOUT_MS, saved.signal);
  }
}
