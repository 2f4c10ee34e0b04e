import type { Clock } from '../../common/clock';
import { codeOf, type Problem } from '../../common/problem';
import { clockHeldLow } from './lines';
import type { I2cPort } from './port';

// A time-out that comes at once has waited for no line: it is an adapter's word for an address that is silent.
const MIN_HANG_MS = 50;

class Turns {
  private readonly waiting: { start(): void; fail(problem: Problem): void }[] = [];
  private isTaken = false;

  constructor(
    private readonly bus: number,
    private readonly clock: Clock,
  ) {}

  async take<Result>(transfer: () => Promise<Result>): Promise<Result> {
    if (this.isTaken) await new Promise<void>((start, fail) => this.waiting.push({ start, fail }));
    this.isTaken = true;
    const startedAt = this.clock.now();
    try {
      return await transfer();
    } catch (error) {
      if (codeOf(error) !== 'ETIMEDOUT' || this.clock.now() - startedAt < MIN_HANG_MS) throw error;
      for (const each of this.waiting.splice(0)) each.fail(clockHeldLow(this.bus));
      throw clockHeldLow(this.bus);
    } finally {
      const next = this.waiting.shift();
      this.isTaken = next !== undefined;
      next?.start();
    }
  }
}

/**
 * One transfer at a time on each bus, as in the kernel. With SCL held low each takes a second and one of Node's
 * four threads, so those that wait behind such a transfer fail with it.
 */
export function takingTurns(port: I2cPort, clock: Clock): I2cPort {
  const buses = new Map<number, Turns>();
  return {
    async open(bus, addresses) {
      const turns = buses.get(bus) ?? new Turns(bus, clock);
      buses.set(bus, turns);
      const connection = await port.open(bus, addresses);
      return {
        ...connection,
        read: (address) => turns.take(() => connection.read(address)),
        write: (address, bytes) => turns.take(() => connection.write(address, bytes)),
      };
    },
  };
}
