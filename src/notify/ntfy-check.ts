// Finds a dead server or a wrong token while there is nothing to send, and so before an alarm depends on it.
import { Timer, type Clock } from '../common/clock';
import { asProblem, type Problem } from '../common/problem';
import type { NtfyClient } from './ntfy';
import { retryDelayMs } from './ntfy-problems';

const CHECK_EVERY_MS = 15 * 60_000;

export class ServerCheck {
  /** Why the last check failed, unless the server has taken a message since. */
  problem: Problem | undefined;
  /** Whether the server has been found to work since this node started. */
  hasPassed = false;
  private failures = 0;
  /** The check under way. */
  private attempt: AbortController | undefined;
  private isStopped = false;
  private readonly timer: Timer;

  constructor(
    private readonly client: NtfyClient,
    private readonly clock: Clock,
    private readonly changed: () => void,
  ) {
    this.timer = new Timer(clock, () => void this.check());
    this.checkNow();
  }

  checkNow(): void {
    this.plan(0);
  }

  /** Call this also when the server has taken a message, which shows all that a check would. */
  passed(): void {
    this.attempt?.abort();
    this.problem = undefined;
    this.failures = 0;
    this.hasPassed = true;
    this.plan(CHECK_EVERY_MS);
  }

  stop(): void {
    this.isStopped = true;
    this.timer.clear();
    this.attempt?.abort();
  }

  private plan(delayMs: number): void {
    if (!this.isStopped) this.timer.set(this.clock.now() + delayMs);
  }

  private async check(): Promise<void> {
    this.attempt?.abort();
    const { signal } = (this.attempt = new AbortController());
    try {
      const wasUnseen = await this.client.check(signal);
      this.passed();
      // Every further check would ring the phone.
      if (!wasUnseen) this.stop();
    } catch (error) {
      if (signal.aborted) return;
      this.problem = asProblem(error);
      this.plan(retryDelayMs(++this.failures, this.problem, this.clock.date()));
    }
    this.changed();
  }
}
