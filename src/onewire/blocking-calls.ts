// Shares libuv's few threads among the 1-Wire calls that block them, and gives up on calls that hang.
import { Timer, type Clock } from '../common/clock';

const TIMEOUT_MS = 5000;
/**
 * A call that takes longer than this is slow, and queued calls stop waiting for its thread. A read on parasite power
 * takes less.
 */
const SLOW_AFTER_MS = 1700;

export type CallResult<T> =
  | { readonly kind: 'returned'; readonly value: T; readonly tookMs: number }
  | { readonly kind: 'failed'; readonly error: unknown }
  | { readonly kind: 'hung' };

interface Call {
  readonly key: string;
  readonly onThread: boolean;
  readonly startedAt: number;
  readonly giveUp: () => void;
}

/** How many of libuv's threads may block: all file access and I2C share them, so one always stays free. */
export function threadsToSpare(poolSize: string | undefined): number {
  const size = poolSize === undefined ? 4 : parseInt(poolSize, 10) || 1;
  return Math.max(0, size - 1);
}

/**
 * Runs blocking calls with a time limit. Giving up on a call does not free its thread, so no call with the same key is
 * started until it has returned.
 */
export class BlockingCalls {
  private readonly running = new Set<Call>();
  private readonly hung = new Set<Call>();
  private readonly queue: (() => void)[] = [];
  private readonly watchdog: Timer;
  private watchers = 0;

  constructor(
    private readonly clock: Clock,
    private readonly threads: number,
  ) {
    this.watchdog = new Timer(clock, () => this.giveUpOverdue());
  }

  /** The watchdog runs only while somebody waits for a result, so that a closed node leaves no timer. */
  watch(): () => void {
    this.watchers++;
    this.arm();
    return () => {
      this.watchers--;
      this.arm();
    };
  }

  /**
   * Runs `work`. Its `hasThread` is false where slow or hung calls hold every spare thread; it must then not block one.
   */
  run<T>(key: string, work: (hasThread: boolean) => Promise<T>): Promise<CallResult<T>> {
    if ([...this.hung].some((call) => call.key === key)) return Promise.resolve({ kind: 'hung' });
    return new Promise((resolve) => {
      this.queue.push(() => void this.start(key, work, resolve));
      this.startQueued();
    });
  }

  private async start<T>(
    key: string,
    work: (hasThread: boolean) => Promise<T>,
    resolve: (result: CallResult<T>) => void,
  ): Promise<void> {
    const startedAt = this.clock.now();
    const giveUp = (): void => resolve({ kind: 'hung' });
    const call = { key, onThread: this.freeThreads() > 0, startedAt, giveUp };
    this.running.add(call);
    try {
      const value = await work(call.onThread);
      resolve({ kind: 'returned', value, tookMs: this.clock.now() - startedAt });
    } catch (error) {
      resolve({ kind: 'failed', error });
    }
    this.running.delete(call);
    this.hung.delete(call);
    this.startQueued();
  }

  private freeThreads(): number {
    return this.threads - [...this.running, ...this.hung].filter((call) => call.onThread).length;
  }

  /** Until this time a queued call waits for a thread to come back. After it, the call runs without one. */
  private threadExpectedUntil(): number {
    const starts = [...this.running].filter(({ onThread }) => onThread).map(({ startedAt }) => startedAt);
    return Math.max(...starts) + SLOW_AFTER_MS;
  }

  private startQueued(): void {
    const mustWait = (): boolean => this.freeThreads() <= 0 && this.clock.now() < this.threadExpectedUntil();
    while (this.queue.length > 0 && !mustWait()) this.queue.shift()?.();
    this.arm();
  }

  private giveUpOverdue(): void {
    for (const call of this.running) {
      if (call.startedAt + TIMEOUT_MS > this.clock.now()) continue;
      this.running.delete(call);
      this.hung.add(call);
      call.giveUp();
    }
    this.startQueued();
  }

  private arm(): void {
    const [oldest] = this.running;
    if (!oldest || this.watchers === 0) return this.watchdog.clear();
    this.watchdog.set(
      Math.min(oldest.startedAt + TIMEOUT_MS, this.queue.length > 0 ? this.threadExpectedUntil() : Infinity),
    );
  }
}
