// All the 1-Wire buses behind one port. Everything that reads a probe goes through here, and so shares conversions.
import type { Clock } from '../common/clock';
import { messageOf } from '../common/problem';
import { listingProblem, unreadableListing } from './advice';
import { BlockingCalls } from './blocking-calls';
import { Bus, type ReadResult } from './bus';
import { BusIo } from './bus-io';
import { isPhantom, isThermometer } from '../common/ids';
import type { BusListing, DeviceList, OneWirePort } from './port';

export interface ReadRequest {
  readonly id: string;
  readonly bus: number;
  /** Bits to set first. */
  readonly resolution?: number;
  /** The probe's last known temperature, in case the bus has had no reading of it yet. */
  readonly earlierCelsius?: number;
}

export class OneWireBuses {
  private readonly buses = new Map<number, Bus>();
  private readonly calls: BlockingCalls;
  private listing: Promise<DeviceList> | undefined;

  constructor(
    private readonly port: OneWirePort,
    /** Times the reads, so it should leave out the time in which Node-RED was held up. */
    readonly clock: Clock,
    threads: number,
  ) {
    this.calls = new BlockingCalls(clock, threads);
  }

  /** Asks the kernel what it lists, which puts nothing on the wire. Never rejects. */
  listDevices(): Promise<DeviceList> {
    this.listing ??= this.port
      .list()
      .then(
        (listings) => this.record(listings),
        (error): DeviceList => ({ busOf: new Map(), hasPhantoms: false, problem: unreadableListing(messageOf(error)) }),
      )
      .finally(() => (this.listing = undefined));
    return this.listing;
  }

  /** Reads the probes, buses side by side. Resolves when all have answered, or at once when `signal` aborts. */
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
          const { id, bus, resolution, earlierCelsius } = request;
          this.bus(bus).request(id, { signal, deliver, resolution, askedAt: this.clock.now() }, earlierCelsius);
        }
      });
    } finally {
      signal.removeEventListener('abort', finish);
      stopWatching();
    }
  }

  /** Whether some bus would be read faster with the udev rule. */
  async lacksBulkPermission(): Promise<boolean> {
    for (const bus of this.buses.values()) if (await bus.lacksBulkPermission()) return true;
    return false;
  }

  /** Whether /sys is mounted read-only, as it is in a container. */
  async isReadOnly(): Promise<boolean> {
    for (const bus of this.buses.keys()) if (await this.port.isReadOnly(bus)) return true;
    return false;
  }

  private record(listings: BusListing[]): DeviceList {
    const busOf = new Map<string, number>();
    for (const { bus, devices } of listings) {
      const ids = devices.filter(isThermometer);
      this.bus(bus).listed(ids);
      for (const id of ids) busOf.set(id, bus);
    }
    const hasPhantoms = listings.some(({ devices }) => devices.some(isPhantom));
    return { busOf, hasPhantoms, problem: busOf.size > 0 ? undefined : listingProblem(listings.length, hasPhantoms) };
  }

  private bus(number: number): Bus {
    const bus = this.buses.get(number) ?? new Bus(new BusIo(number, this.port, this.calls, this.clock), this.clock);
    this.buses.set(number, bus);
    return bus;
  }
}
