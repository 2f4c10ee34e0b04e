// The loop that is the only user of one 1-Wire bus: it converts, reads, validates, and answers whoever waits.
import { sleep, type Clock } from '../common/clock';
import type { BusIo, Read } from './bus-io';
import { joinsBulkConversion } from '../common/ids';
import { conversionMs, MAX_CONVERSION_MS } from './scratchpad';
import { BusValidator } from './validation';

const TRIGGER_TRIES = 2;
/** Chips finish before the data sheet's time, but are surely still converting at this share of it. */
const SURELY_CONVERTING_SHARE = 0.5;

export interface ReadResult extends Read {
  /** The probe had to measure more than once, so this sweep takes longer than a usual one. */
  readonly measuredAgain: boolean;
}

/** One caller that waits for one probe's sample. */
export interface Waiter {
  readonly signal: AbortSignal;
  readonly deliver: (result: ReadResult) => void;
  readonly askedAt: number;
  /** Bits that are still to be set before the conversion. */
  resolution: number | undefined;
  measuredAgain?: boolean;
}

/** Who waits for which probe. A waiter whose signal has aborted is left out. */
class Waiters {
  private readonly byProbe = new Map<string, Waiter[]>();

  add(id: string, waiter: Waiter): void {
    this.byProbe.set(id, [...this.of(id), waiter]);
  }

  of(id: string): Waiter[] {
    return this.byProbe.get(id)?.filter(({ signal }) => !signal.aborted) ?? [];
  }

  /** The probes that somebody waits for, in the order in which they were asked for. */
  wantedIds(): string[] {
    for (const id of this.byProbe.keys()) if (this.of(id).length === 0) this.byProbe.delete(id);
    return [...this.byProbe.keys()];
  }

  /** Returns the resolution that was asked for last, which from then on counts as set. */
  takeResolution(id: string): number | undefined {
    let bits: number | undefined;
    for (const waiter of this.of(id)) {
      bits = waiter.resolution ?? bits;
      waiter.resolution = undefined;
    }
    return bits;
  }

  /**
   * Answers the probe's waiters. Any who asked after `convertedAt`, or for a resolution that is not set yet, wait for
   * the next conversion.
   */
  deliver(id: string, read: Read, convertedAt: number): void {
    const isServed = ({ askedAt, resolution }: Waiter): boolean => askedAt <= convertedAt && resolution === undefined;
    const waiters = this.of(id);
    const others = waiters.filter((waiter) => !isServed(waiter));
    this.byProbe.delete(id);
    if (others.length > 0) this.byProbe.set(id, others);
    for (const { deliver, measuredAgain = false } of waiters.filter(isServed)) deliver({ ...read, measuredAgain });
  }
}

interface Conversion {
  readonly startedAt: number;
  readonly waitedMs: number;
}

/**
 * Makes one call at a time, because the kernel holds the bus for a whole conversion. Everybody who waits for a probe
 * gets the same sample. A bus lasts as long as the process, so what its validators know outlasts a deploy.
 */
export class Bus {
  /** The probes, as last listed, that a bulk conversion includes. */
  private bulkIds: readonly string[] = [];
  private readonly waiters = new Waiters();
  private readonly validator = new BusValidator();
  private isServing = false;

  constructor(
    private readonly io: BusIo,
    private readonly clock: Clock,
  ) {}

  listed(ids: readonly string[]): void {
    this.bulkIds = ids.filter(joinsBulkConversion);
    this.validator.listed(ids);
  }

  /** Calls the waiter's `deliver` once, unless its signal aborts first. */
  request(id: string, waiter: Waiter, earlierCelsius?: number): void {
    if (earlierCelsius !== undefined) this.validator.of(id).powerOn.noteEarlierReading(earlierCelsius);
    this.waiters.add(id, waiter);
    if (!this.isServing) void this.serve();
  }

  /** Whether the udev rule would let this bus be read faster. It can't where /sys is read-only. */
  async lacksBulkPermission(): Promise<boolean> {
    return this.bulkIds.length > 1 && (await this.io.bulkStatus()).access === 'denied' && !(await this.io.isReadOnly());
  }

  private async serve(): Promise<void> {
    this.isServing = true;
    while (this.waiters.wantedIds().length > 0) await this.serveBatch();
    this.isServing = false;
  }

  /** Measures each wanted probe. One whose bulk result is doubted is still wanted in the next batch. */
  private async serveBatch(): Promise<void> {
    const { access, results } = await this.io.bulkStatus();
    const batch = this.waiters.wantedIds();
    for (const id of new Set([...batch, ...this.bulkIds])) await this.prepare(id);

    // Another program, or a Node-RED that was killed in mid-sweep, has left results of unknown age.
    const hasOldResults = results !== 'none';
    const together = batch.filter(joinsBulkConversion);
    const triesBulk = access === 'permitted' && (together.length > 1 || hasOldResults);
    const bulk = triesBulk ? await this.convertAll() : undefined;
    if (bulk) {
      // Every probe is read, asked for or not: an unread result would be the next read's answer, however late.
      for (const id of new Set([...together, ...this.bulkIds])) await this.read(id, bulk);
    } else if (triesBulk || hasOldResults) {
      await this.discardOldResults();
    }
    for (const id of batch) if (!(bulk && together.includes(id))) await this.measureAlone(id);
  }

  /** A doubted probe measures again at once: it may be changing fast, and the rest of the bus can take seconds. */
  private async measureAlone(id: string): Promise<void> {
    while (this.waiters.of(id).length > 0) {
      if ((await this.read(id)) === 'delivered') return;
      await this.prepare(id);
    }
  }

  /** Sets the resolution that was asked for, and corrects the driver's idea of it where that is in doubt. */
  private async prepare(id: string): Promise<void> {
    const bits = this.waiters.takeResolution(id);
    if (bits !== undefined) await this.io.setResolution(id, bits);
    const { freshness } = this.validator.of(id);
    if (freshness.needsRecheck) freshness.rechecked(await this.io.recheckResolution(id));
  }

  private async convertAll(): Promise<Conversion | undefined> {
    for (let tries = 0; tries < TRIGGER_TRIES && this.waiters.wantedIds().length > 0; tries++) {
      const startedAt = this.clock.now();
      const waitedMs = await this.io.convertAll();
      if (waitedMs !== undefined) return { startedAt, waitedMs };
    }
    return undefined;
  }

  private async discardOldResults(): Promise<void> {
    const [waiter] = this.waiters.wantedIds().flatMap((id) => this.waiters.of(id));
    if (waiter && (await this.io.bulkStatus()).results === 'converting') {
      await sleep(this.clock, MAX_CONVERSION_MS, waiter.signal);
    }
    for (const id of this.bulkIds) {
      if ((await this.io.bulkStatus()).results === 'none') return;
      const { sample } = await this.io.read(id);
      // The value is thrown away, but a fault still casts doubt on the next one.
      if (sample.state !== 'ok') this.validator.validate(id, sample, 0, this.clock.now());
    }
  }

  /** Without `bulk`, the read makes a conversion of its own. */
  private async read(id: string, bulk?: Conversion): Promise<'delivered' | 'doubted'> {
    const read = await this.io.read(id);
    const now = this.clock.now();
    const { startedAt, waitedMs } = bulk ?? { startedAt: now - read.tookMs, waitedMs: read.tookMs };
    const sample = this.validator.validate(id, read.sample, waitedMs, now);
    if (!sample) {
      for (const waiter of this.waiters.of(id)) waiter.measuredAgain = true;
      return 'doubted';
    }
    // Whoever asked after this moment would get a temperature from before the request.
    const convertedAt = sample.state === 'ok' ? startedAt + SURELY_CONVERTING_SHARE * conversionMs(sample) : now;
    this.waiters.deliver(id, { ...read, sample }, convertedAt);
    return 'delivered';
  }
}
