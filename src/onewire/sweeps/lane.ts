import type { Sample } from '../judging/sample';
import type { Probe } from '../probe';
import { Pass, type PassPlan } from './pass';

/** What one sweep wants of one bus. */
export interface Job<Sweep> {
  readonly sweep: Sweep;
  readonly probes: ReadonlySet<Probe>;
  /** The sweep is of every sensor, and so stands in for one of the interval's. */
  readonly isFull: boolean;
}

export interface LaneListener<Sweep> {
  /** With the sweeps that wanted this sensor. */
  verdict(probe: Probe, sample: Sample, sweeps: Sweep[]): void;
  /** A full pass has shown how long the bus takes. */
  paced(ms: number): void;
  failed(error: unknown): void;
  finished(sweep: Sweep): void;
}

/** One node's loop for one bus. It runs one pass at a time, and all the jobs that wait share the next. */
export class Lane<Sweep> {
  waiting: Job<Sweep>[] = [];
  private running: { readonly jobs: Job<Sweep>[]; readonly pass: Pass } | undefined;
  private usualMs = 0;

  constructor(
    private readonly plan: PassPlan,
    private readonly listener: LaneListener<Sweep>,
  ) {}

  get isSweepingAll(): boolean {
    return this.running?.jobs.some(({ isFull }) => isFull) ?? false;
  }

  get isStuck(): boolean {
    return this.running?.pass.metHungRead ?? false;
  }

  /** How long a pass over the whole bus takes. */
  get paceMs(): number {
    return Math.max(this.usualMs, this.running?.pass.paceMs ?? 0);
  }

  async run(): Promise<void> {
    while (!this.running && this.waiting.length > 0) {
      const jobs = this.waiting.splice(0);
      await this.serve(jobs).catch((error) => this.listener.failed(error));
      this.running = undefined;
      for (const { sweep } of jobs) this.listener.finished(sweep);
    }
  }

  private async serve(jobs: Job<Sweep>[]): Promise<void> {
    const pass = new Pass(this.plan, (probe, sample) => {
      const sweeps = jobs.filter(({ probes }) => probes.has(probe)).map(({ sweep }) => sweep);
      this.listener.verdict(probe, sample, sweeps);
    });
    this.running = { jobs, pass };
    if (this.plan.signal.aborted) return;
    await pass.run([...new Set(jobs.flatMap(({ probes }) => [...probes]))].sort((a, b) => a.index - b.index));
    if (!this.isSweepingAll || !pass.isTypical || this.plan.signal.aborted) return;
    this.usualMs = pass.paceMs;
    this.listener.paced(pass.paceMs);
  }
}
