import { sleep, type Clock } from '../../common/clock';
import { joinsBulkConversion } from '../ids';
import { BusJudge } from '../judging/bus-judge';
import { conversionMs, MAX_CONVERSION_MS } from '../judging/sample';
import type { Line } from './line';
import { Waiters, type Waiter } from './waiters';

const TRIGGER_TRIES = 2;
/** Chips finish before the data sheet's time, though not this long before. */
const SURELY_CONVERTING_SHARE = 0.5;

interface Conversion {
  readonly startedAt: number;
  readonly waitedMs: number;
}

/**
 * The loop that is the only user of one bus. It makes one call at a time, because the kernel holds the bus for a whole
 * conversion, and everybody who waits for a sensor gets the same verdict.
 */
export class Bus {
  /** The thermometers, as last listed, that a bulk conversion includes. */
  private bulkSensors: readonly string[] = [];
  private readonly waiters = new Waiters();
  private readonly judge = new BusJudge();
  private isServing = false;

  constructor(
    private readonly line: Line,
    private readonly clock: Clock,
  ) {}

  listed(ids: readonly string[]): void {
    this.bulkSensors = ids.filter(joinsBulkConversion);
    this.judge.listed(ids);
  }

  /** Calls `deliver` once, unless `signal` aborts first. */
  request(id: string, waiter: Waiter): void {
    this.waiters.add(id, waiter);
    if (!this.isServing) void this.serve();
  }

  async lacksBulkPermission(): Promise<boolean> {
    return this.bulkSensors.length > 1 && (await this.line.bulkStatus()).access === 'denied';
  }

  private async serve(): Promise<void> {
    this.isServing = true;
    while (this.waiters.sensors().length > 0) await this.serveBatch();
    this.isServing = false;
  }

  /** Measures each wanted sensor once. One that gets no verdict is still wanted in the next batch. */
  private async serveBatch(): Promise<void> {
    const { access, results } = await this.line.bulkStatus();
    const batch = this.waiters.sensors();
    for (const id of new Set([...batch, ...this.bulkSensors])) await this.prepare(id);

    // Another program, or a Node-RED that was killed in mid-sweep, has left results of unknown age.
    const hasOldResults = results !== 'none';
    const together = batch.filter(joinsBulkConversion);
    const triesBulk = access === 'permitted' && (together.length > 1 || hasOldResults);
    const bulk = triesBulk ? await this.convertAll() : undefined;
    if (bulk) {
      // Every sensor is read, asked for or not: an unread result would be the next read's answer, however late.
      for (const id of new Set([...together, ...this.bulkSensors])) await this.read(id, bulk);
    } else if (triesBulk || hasOldResults) {
      await this.discardOldResults();
    }
    for (const id of batch) {
      if (!(bulk && together.includes(id)) && this.waiters.of(id).length > 0) await this.read(id);
    }
  }

  private async prepare(id: string): Promise<void> {
    const bits = this.waiters.takeResolution(id);
    if (bits !== undefined) await this.line.setResolution(id, bits);
    const { freshness } = this.judge.of(id);
    if (freshness.needsRecheck) freshness.rechecked(await this.line.recheckResolution(id));
  }

  private async convertAll(): Promise<Conversion | undefined> {
    for (let tries = 0; tries < TRIGGER_TRIES && this.waiters.sensors().length > 0; tries++) {
      const startedAt = this.clock.now();
      const waitedMs = await this.line.convertAll();
      if (waitedMs !== undefined) return { startedAt, waitedMs };
    }
    return undefined;
  }

  private async discardOldResults(): Promise<void> {
    const [waiter] = this.waiters.sensors().flatMap((id) => this.waiters.of(id));
    if (waiter && (await this.line.bulkStatus()).results === 'converting') {
      await sleep(this.clock, MAX_CONVERSION_MS, waiter.signal);
    }
    for (const id of this.bulkSensors) {
      if ((await this.line.bulkStatus()).results === 'none') return;
      const { sample } = await this.line.read(id);
      if (sample.state !== 'ok') this.judge.verdictOn(id, sample, 0, this.clock.now());
    }
  }

  /** Without `bulk`, the read makes a conversion of its own. */
  private async read(id: string, bulk?: Conversion): Promise<void> {
    const answer = await this.line.read(id);
    const now = this.clock.now();
    const { startedAt, waitedMs } = bulk ?? { startedAt: now - answer.tookMs, waitedMs: answer.tookMs };
    const sample = this.judge.verdictOn(id, answer.sample, waitedMs, now);
    if (!sample) return this.waiters.of(id).forEach((waiter) => (waiter.measuredAgain = true));
    // Whoever asked later would get a temperature from before the question.
    const convertedAt = sample.state === 'ok' ? startedAt + SURELY_CONVERTING_SHARE * conversionMs(sample) : now;
    this.waiters.deliver(id, { ...answer, sample }, convertedAt);
  }
}
