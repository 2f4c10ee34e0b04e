// Empties the outbox into the server: one request at a time, within the server's limits, and again after a failure.
import { sleep, Timer, type Clock } from '../common/clock';
import { asProblem, type Problem } from '../common/problem';
import { retryDelayMs, type NtfyClient } from './ntfy';
import type { Batch, Outbox } from './outbox';

/** The alarms of one sweep arrive within this time, and share a notification. */
const GATHER_MS = 30;
/** A disk that hangs must not hold a message back for longer. */
const SAVE_TIMEOUT_MS = 1000;

/** Allows `burst` uses at once, and then one in each `refillMs`. */
class TokenBucket {
  private fullAt = -Infinity;

  constructor(
    private readonly burst: number,
    private readonly refillMs: number,
  ) {}

  get nextAt(): number {
    return this.fullAt - (this.burst - 1) * this.refillMs;
  }

  take(now: number): void {
    this.fullAt = Math.max(this.fullAt, now) + this.refillMs;
  }
}

/** A server limits by IP address, so all nodes that send to it share one Allowance, and a deploy doesn't renew it. */
export class Allowance {
  /** ntfy takes 60 requests at once, and then one in 5 s. */
  readonly requests = new TokenBucket(30, 5000);
  /** At most 60 in a day. */
  readonly reminders = new TokenBucket(12, 30 * 60_000);
}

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
  private attempt: { kind: Batch['kind']; abort: AbortController; done: Promise<void> } | undefined;
  private isStopped = false;
  private readonly timer: Timer;

  constructor(
    private readonly outbox: Outbox,
    private readonly client: NtfyClient,
    private readonly allowance: Allowance,
    private readonly clock: Clock,
    private readonly host: SenderHost,
  ) {
    this.timer = new Timer(clock, () => this.sendNext());
  }

  /** Call this when the outbox has changed. A new alarm skips the pause before a retry, and aborts a reminder. */
  wake(isNewAlarm = false): void {
    if (isNewAlarm) this.notBefore = -Infinity;
    if (isNewAlarm && this.attempt?.kind === 'reminders') this.attempt.abort.abort();
    if (this.outbox.size === 0) this.problem = undefined;
    this.plan(this.clock.now() + GATHER_MS);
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
    const { requests, reminders } = this.allowance;
    return Math.max(this.notBefore, requests.nextAt, this.outbox.hasOnlyReminders ? reminders.nextAt : -Infinity);
  }

  private plan(earliest: number): void {
    if (!this.isStopped && !this.attempt && this.outbox.size > 0) this.timer.setBy(Math.max(earliest, this.allowedAt));
  }

  private sendNext(): void {
    const now = this.clock.now();
    const batch = this.allowedAt <= now && this.outbox.nextBatch(this.clock.date());
    if (!batch) return this.plan(now);
    this.allowance.requests.take(now);
    const abort = new AbortController();
    this.attempt = { kind: batch.kind, abort, done: this.send(batch, abort.signal) };
  }

  private async send(batch: Batch, signal: AbortSignal): Promise<void> {
    // If a power cut lost the record of an all-clear, the alarm's return would be taken for a repeat and not be sent.
    if (batch.kind === 'all-clears') await this.saveInTime();
    try {
      await this.client.publish(batch.notification, signal);
      batch.delivered();
      if (batch.kind === 'reminders') this.allowance.reminders.take(this.clock.now());
      this.sentAt = this.clock.date();
      this.problem = undefined;
      this.failures = 0;
    } catch (error) {
      if (!signal.aborted) {
        this.problem = asProblem(error);
        this.notBefore = this.clock.now() + retryDelayMs(++this.failures);
      }
    }
    this.attempt = undefined;
    this.plan(this.clock.now());
    this.host.changed();
  }

  private async saveInTime(): Promise<void> {
    const saved = new AbortController();
    void this.host.save().then(() => saved.abort());
    await sleep(this.clock, SAVE_TIMEOUT_MS, saved.signal);
  }
}
