// How many notifications may be sent, and how many of them may be repeats.

/** Allows `burst` uses at once, and then one in each `refillMs`. */
export class TokenBucket {
  private fullAt = -Infinity;

  constructor(
    private readonly burst: number,
    private readonly refillMs: number,
  ) {}

  /** When a use is allowed that leaves `reserve` more. */
  nextAt(reserve = 0): number {
    return this.fullAt - (this.burst - 1 - reserve) * this.refillMs;
  }

  take(now: number): void {
    this.fullAt = Math.max(this.fullAt, now) + this.refillMs;
  }
}

/**
 * What a notice counts as. `news` is never held back. `return` is an alarm that is back after the phone was told of its
 * end, and `repeat` is any other word on an alarm that keeps returning.
 */
export type Ration = 'news' | 'return' | 'reminder' | 'repeat';

/** Repeats stop first, so that a flapping alarm's all-clear waits, and there is a message left for its return. */
const RESERVE = { return: 0, reminder: 3, repeat: 4 };

/** It outlasts its node, so that a deploy doesn't renew it. */
export class Allowance {
  /** All but news: at most 100 in a day. */
  private readonly repeats = new TokenBucket(28, 20 * 60_000);
  /** At most 60 of those. */
  private readonly reminders = new TokenBucket(12, 30 * 60_000);

  /** `requests` is the channel's own limit on attempts of every kind. */
  constructor(readonly requests: TokenBucket) {}

  nextAt(ration: Ration): number {
    if (ration === 'news') return -Infinity;
    return Math.max(this.repeats.nextAt(RESERVE[ration]), ration === 'reminder' ? this.reminders.nextAt() : -Infinity);
  }

  take(ration: Ration, now: number): void {
    if (ration !== 'news') this.repeats.take(now);
    if (ration === 'reminder') this.reminders.take(now);
  }
}

/** By whatever the limit belongs to, such as a server's address, for all notify nodes. */
export type Allowances = Map<string, Allowance>;

export function allowanceFor(key: string, allowances: Allowances, requests: TokenBucket): Allowance {
  const allowance = allowances.get(key) ?? new Allowance(requests);
  allowances.set(key, allowance);
  return allowance;
}
