import type { Answer } from './line';

export interface ReadResult extends Answer {
  /** The sensor had to measure more than once, which a usual sweep does not. */
  readonly measuredAgain: boolean;
}

export interface Waiter {
  readonly signal: AbortSignal;
  readonly deliver: (result: ReadResult) => void;
  readonly askedAt: number;
  /** Bits that are still to be set before its conversion. */
  resolution: number | undefined;
  measuredAgain?: boolean;
}

/** Who waits for which sensor. One whose signal has aborted waits no longer. */
export class Waiters {
  private readonly bySensor = new Map<string, Waiter[]>();

  add(id: string, waiter: Waiter): void {
    this.bySensor.set(id, [...this.of(id), waiter]);
  }

  of(id: string): Waiter[] {
    return this.bySensor.get(id)?.filter(({ signal }) => !signal.aborted) ?? [];
  }

  /** In the order in which they were asked for. */
  sensors(): string[] {
    for (const id of this.bySensor.keys()) if (this.of(id).length === 0) this.bySensor.delete(id);
    return [...this.bySensor.keys()];
  }

  /** The resolution that was asked for last, which then counts as set. */
  takeResolution(id: string): number | undefined {
    let bits: number | undefined;
    for (const waiter of this.of(id)) {
      bits = waiter.resolution ?? bits;
      waiter.resolution = undefined;
    }
    return bits;
  }

  /** Those who asked after `convertedAt`, or for a resolution that is not set yet, wait for the next conversion. */
  deliver(id: string, answer: Answer, convertedAt: number): void {
    const isServed = ({ askedAt, resolution }: Waiter): boolean => askedAt <= convertedAt && resolution === undefined;
    const waiters = this.of(id);
    const others = waiters.filter((waiter) => !isServed(waiter));
    this.bySensor.delete(id);
    if (others.length > 0) this.bySensor.set(id, others);
    for (const { deliver, measuredAgain = false } of waiters.filter(isServed)) deliver({ ...answer, measuredAgain });
  }
}
