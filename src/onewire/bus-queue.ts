// One node's part of one bus: the sweeps that wait for it, and the retries that a failed read gets.
import { sleep, type Clock } from '../common/clock';
import type { ReadResult } from './bus';
import type { OneWireBuses } from './buses';
import type { Probe } from './probe-table';
import type { Sample } from './scratchpad';
import type { Sweep } from './sweep';

const TRIES = 3;
/** The kernel lists a new probe a moment before it makes its file. */
const NEW_FILE_WAIT_MS = 250;

/** What sweeps need from the monitor that runs them, and what they tell it. */
export interface SweepHost<Context> {
  readonly buses: OneWireBuses;
  readonly clock: Clock;
  readonly signal: AbortSignal;
  /** The bits that the probes are to measure with. */
  readonly resolution: number | undefined;
  /** Brings each probe's presence up to date. */
  listDevices(): Promise<void>;
  earlierCelsius(probe: Probe): number | undefined;
  /** A probe's final sample, with the sweeps that wanted it. */
  sampled(probe: Probe, sample: Sample, sweeps: Sweep<Context>[]): void;
  /** Reports how long a full sweep of a bus takes: the shorter of the last two. */
  timed(ms: number): void;
  failed(error: unknown): void;
  finished(sweep: Sweep<Context>): void;
}

/** What one sweep wants of one bus. */
interface Job<Context> {
  readonly sweep: Sweep<Context>;
  readonly probes: ReadonlySet<Probe>;
  /** The sweep is of every probe, and so stands in for one of the interval's. */
  readonly isFull: boolean;
}

/** Reads some probes of one bus, and gives each exactly one final sample. */
class BusSweep<Context> {
  /** How long the first tries will take if the bus keeps its pace; at the end, how long they took. */
  durationMs = 0;
  metHungRead = false;
  private measuredAgain = false;
  private awaitsNewFile = false;
  private readonly startedAt: number;

  constructor(
    private readonly host: SweepHost<Context>,
    readonly jobs: readonly Job<Context>[],
  ) {
    this.startedAt = host.buses.clock.now();
  }

  /** Whether the next sweep will take as long: a hung read is waited for only once, and few samples are doubted. */
  get isTypical(): boolean {
    return !this.metHungRead && !this.measuredAgain;
  }

  async run(): Promise<void> {
    const { host } = this;
    const probes = [...new Set(this.jobs.flatMap((job) => [...job.probes]))].sort((a, b) => a.index - b.index);
    let failed = await this.tryEach(probes, 1);
    for (let attempt = 2; failed.length > 0; attempt++) {
      if (this.awaitsNewFile) await sleep(host.clock, NEW_FILE_WAIT_MS, host.signal);
      // A probe that failed may be one that the kernel has just dropped.
      await host.listDevices();
      if (host.signal.aborted) return;
      failed = await this.tryEach(failed, attempt);
    }
  }

  /** Returns the probes that get another try. */
  private async tryEach(probes: readonly Probe[], attempt: number): Promise<Probe[]> {
    const { host } = this;
    for (const probe of probes.filter(({ isPresent }) => !isPresent)) {
      probe.noteSample({ state: 'missing' });
      this.report(probe, { state: 'missing' });
    }

    const requests = probes
      .filter(({ isPresent }) => isPresent)
      .map((probe) => ({
        probe,
        id: probe.id,
        bus: probe.bus ?? 0,
        resolution: probe.resolutionToSet(host.resolution),
        earlierCelsius: host.earlierCelsius(probe),
      }));
    let unread = requests.length;
    const again: Probe[] = [];
    this.awaitsNewFile = false;

    await host.buses.read(requests, host.signal, ({ probe, resolution }, result) => {
      const { sample } = result;
      if (attempt === 1) this.estimateDuration(probe, result, --unread);
      probe.noteSample(sample, resolution);
      const isAlreadyFaulty = probe.state !== null && probe.state !== 'ok';
      const isFinal = sample.state === 'ok' || sample.state === 'timeout' || isAlreadyFaulty || attempt === TRIES;
      if (isFinal) return this.report(probe, sample);
      this.awaitsNewFile ||= result.fileMissing === true;
      again.push(probe);
    });
    return again;
  }

  private report(probe: Probe, sample: Sample): void {
    const sweeps = this.jobs.filter(({ probes }) => probes.has(probe)).map(({ sweep }) => sweep);
    this.host.sampled(probe, sample, sweeps);
  }

  private estimateDuration(probe: Probe, { sample, tookMs, measuredAgain }: ReadResult, unread: number): void {
    this.metHungRead ||= sample.state === 'timeout' && probe.state !== 'timeout';
    this.measuredAgain ||= measuredAgain;
    this.durationMs = this.isTypical
      ? this.host.buses.clock.now() - this.startedAt + unread * tookMs
      : Math.max(this.durationMs, (unread + 1) * tookMs);
  }
}

/** Runs one `BusSweep` at a time. All the jobs that wait share the next. */
export class BusQueue<Context> {
  readonly waiting: Job<Context>[] = [];
  private running: BusSweep<Context> | undefined;
  private usualMs = 0;

  constructor(
    private readonly bus: number,
    private readonly host: SweepHost<Context>,
  ) {}

  get isSweepingAll(): boolean {
    return this.running?.jobs.some(({ isFull }) => isFull) ?? false;
  }

  get isStuck(): boolean {
    return this.running?.metHungRead ?? false;
  }

  /** How long a sweep of the whole bus takes. */
  get sweepMs(): number {
    return Math.max(this.usualMs, this.running?.durationMs ?? 0);
  }

  async run(): Promise<void> {
    while (!this.running && this.waiting.length > 0) {
      const jobs = this.waiting.splice(0);
      this.running = new BusSweep(this.host, jobs);
      await this.serve(this.running).catch((error) => this.host.failed(error));
      this.running = undefined;
      for (const { sweep } of jobs) {
        sweep.awaitedBuses.delete(this.bus);
        if (sweep.awaitedBuses.size === 0) this.host.finished(sweep);
      }
    }
  }

  private async serve(busSweep: BusSweep<Context>): Promise<void> {
    const { signal } = this.host;
    if (signal.aborted) return;
    await busSweep.run();
    if (!this.isSweepingAll || !busSweep.isTypical || signal.aborted) return;
    // One slow sweep proves nothing about the bus: Node-RED may have been busy.
    this.host.timed(Math.min(this.usualMs, busSweep.durationMs));
    this.usualMs = busSweep.durationMs;
  }
}
