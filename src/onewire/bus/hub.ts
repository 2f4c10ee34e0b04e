import type { Clock } from '../../common/clock';
import { messageOf, type Problem } from '../../common/problem';
import { listingProblem, unreadableListing } from '../hints';
import { isPhantom, isThermometer } from '../ids';
import { BlockingCalls } from '../wire/blocking-calls';
import type { BusListing, OneWirePort } from '../wire/port';
import { Bus } from './bus';
import { Line } from './line';
import type { ReadResult } from './waiters';

export interface Census {
  /** The bus of each thermometer that the kernel lists. */
  readonly buses: ReadonlyMap<string, number>;
  readonly hasPhantoms: boolean;
  /** Why there is no thermometer at all. */
  readonly problem?: Problem;
}

export interface ReadRequest {
  readonly id: string;
  readonly bus: number;
  /** Bits to set first. */
  readonly resolution?: number;
}

/** All the buses behind one port. Everything that reads a sensor goes through here, and so shares conversions. */
export class OneWireHub {
  private readonly buses = new Map<number, Bus>();
  private readonly calls: BlockingCalls;
  private censusUnderWay: Promise<Census> | undefined;

  constructor(
    private readonly port: OneWirePort,
    private readonly clock: Clock,
    threads: number,
  ) {
    this.calls = new BlockingCalls(clock, threads);
  }

  /** Asks the kernel what it lists, which puts nothing on the wire. Never rejects. */
  census(): Promise<Census> {
    this.censusUnderWay ??= this.port
      .list()
      .then(
        (listings) => this.record(listings),
        (error): Census => ({ buses: new Map(), hasPhantoms: false, problem: unreadableListing(messageOf(error)) }),
      )
      .finally(() => (this.censusUnderWay = undefined));
    return this.censusUnderWay;
  }

  /** Reads the sensors, buses side by side. Resolves when all have answered, or at once when `signal` aborts. */
  async read<R extends ReadRequest>(
    requests: readonly R[],
    signal: AbortSignal,
    onResult: (request: R, result: ReadResult) => void,
  ): Promise<void> {
    if (signal.aborted || requests.length === 0) return;
    const stopWatching = this.calls.watch();
    let finish = (): void => undefined;
    try {
      await new Promise<void>((resolve, reject) => {
        let outstanding = requests.length;
        finish = () => resolve();
        signal.addEventListener('abort', finish);
        for (const request of requests) {
          const deliver = (result: ReadResult): void => {
            // A listener's throw must not stop the bus for everybody else.
            try {
              onResult(request, result);
            } catch (error) {
              reject(error instanceof Error ? error : new Error(String(error)));
            }
            if (--outstanding === 0) resolve();
          };
          const { id, bus, resolution } = request;
          this.bus(bus).request(id, { signal, deliver, resolution, askedAt: this.clock.now() });
        }
      });
    } finally {
      signal.removeEventListener('abort', finish);
      stopWatching();
    }
  }

  /** Whether some bus would be read faster if its bulk conversion were writable. */
  async lacksBulkPermission(): Promise<boolean> {
    for (const bus of this.buses.values()) if (await bus.lacksBulkPermission()) return true;
    return false;
  }

  private record(listings: BusListing[]): Census {
    const buses = new Map<string, number>();
    for (const { bus, devices } of listings) {
      const sensors = devices.filter(isThermometer);
      this.bus(bus).listed(sensors);
      for (const id of sensors) buses.set(id, bus);
    }
    const hasPhantoms = listings.some(({ devices }) => devices.some(isPhantom));
    return { buses, hasPhantoms, problem: buses.size > 0 ? undefined : listingProblem(listings.length, hasPhantoms) };
  }

  private bus(number: number): Bus {
    const bus = this.buses.get(number) ?? new Bus(new Line(number, this.port, this.calls, this.clock), this.clock);
    this.buses.set(number, bus);
    return bus;
  }
}
