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

/** It outlasts its node, so that a deploy doesn't renew it. */
export class Allowance {
  /** At most 60 in a day. */
  readonly reminders = new TokenBucket(12, 30 * 60_000);

  /** `requests` is the channel's own limit on attempts of every kind. */
  constructor(readonly requests: TokenBucket) {}
}

/** By whatever the limit belongs to, such as a server's address, for all notify nodes. */
export type Allowances = Map<string, Allowance>;

export function allowanceFor(key: string, allowances: Allowances, requests: TokenBucket): Allowance {
  const allowance = allowances.get(key) ?? new Allowance(requests);
  allowances.set(key, allowance);
  return allowance;
}
