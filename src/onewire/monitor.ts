import { Alarm, type Clock } from '../common/clock';
import type { HealthMessage, ReadingMessage } from '../common/messages';
import { asProblem, type Problem } from '../common/problem';
import type { Census, OneWireHub } from './hub';
import type { Probe } from './probe';
import { healthMessage, readingMessage } from './reports';
import { Roster, type Expectations } from './roster';
import { select } from './selection';
import type { SensorSettings } from './settings';
import { Sweep, type Verdict } from './sweep';
import { SweepQueue, type SweepRequest } from './sweep-queue';
import { Warnings } from './warnings';

const LOOK_AGAIN_MS = 5000;

/** `Context` is what a requester attached; the interval's own sweeps have none. */
export interface MonitorListener<Context> {
  /** Once per reading, with everybody who asked for that sensor. */
  reading(message: ReadingMessage, contexts: (Context | undefined)[]): void;
  /** Once per request, with its readings in the order of the sensors. */
  swept(readings: ReadingMessage[], context: Context | undefined): void;
  health(message: HealthMessage): void;
  /** The reason why nothing can be read has changed, or is gone. */
  problem(problem: Problem | undefined): void;
  warning(text: string): void;
}

/** One node's sensors over time: it runs the sweeps, and turns their verdicts into readings and health. */
export class SensorMonitor<Context> {
  readonly roster: Roster;
  problem: Problem | undefined;
  private readonly queue: SweepQueue<Context | undefined>;
  private readonly warnings: Warnings;
  private readonly lookout: Alarm;
  private readonly stopping = new AbortController();
  private lastFullSweepMs = 0;

  constructor(
    private readonly settings: SensorSettings,
    private readonly hub: OneWireHub,
    private readonly clock: Clock,
    private readonly listener: MonitorListener<Context>,
    expectations?: Expectations,
  ) {
    this.roster = new Roster(settings, expectations);
    this.queue = new SweepQueue<Context | undefined>(clock, settings.interval * 1000, undefined, (requests) =>
      this.serve(requests),
    );
    this.warnings = new Warnings(hub, (text) => this.isStopped || listener.warning(text));
    this.lookout = new Alarm(clock, () => void this.lookAround());
  }

  start(): void {
    this.queue.start();
    if (this.settings.interval === 0) this.lookout.set(this.clock.now());
  }

  request(request: SweepRequest<Context>): void {
    if (this.isStopped) request.done();
    else this.queue.add(request);
  }

  sweepNow(): void {
    if (!this.isStopped) this.queue.addUnasked();
  }

  stop(): void {
    this.stopping.abort();
    this.lookout.clear();
    for (const request of this.queue.stop()) request.done();
  }

  private get isStopped(): boolean {
    return this.stopping.signal.aborted;
  }

  /** Between sweeps, so that a long interval doesn't delay the news that the bus is broken or mended. */
  private async lookAround(): Promise<void> {
    const hadProblem = this.problem !== undefined;
    await this.takeCensus();
    if (hadProblem && !this.problem && this.settings.interval > 0) this.sweepNow();
  }

  private async takeCensus(): Promise<Census> {
    const census = await this.hub.census();
    if (this.isStopped) return census;
    this.roster.update(census);
    this.setProblem(census.problem);
    this.lookout.set(census.problem ? this.clock.now() + LOOK_AGAIN_MS : Infinity);
    return census;
  }

  private setProblem(problem: Problem | undefined): void {
    if (problem?.code === this.problem?.code) return;
    this.problem = problem;
    this.listener.problem(problem);
  }

  private async serve(requests: SweepRequest<Context | undefined>[]): Promise<void> {
    let errors: (Problem | undefined)[] = [];
    try {
      errors = await this.sweep(requests);
    } catch (error) {
      this.setProblem(asProblem(error));
    }
    requests.forEach((request, index) => request.done(this.problem ?? errors[index]));
  }

  /** Returns each request's own problem. */
  private async sweep(requests: SweepRequest<Context | undefined>[]): Promise<(Problem | undefined)[]> {
    const { hub, clock, roster, settings, listener } = this;
    const census = await this.takeCensus();
    if (this.isStopped) return [];
    const selections = requests.map(({ context, only }) => ({ context, ...select(roster, only) }));
    const wanted = roster.probes.filter((probe) => selections.some((each) => each.includes(probe)));
    const isFull = wanted.length === roster.probes.length;

    const readings = new Map<Probe, ReadingMessage>();
    const plan = { hub, clock, roster, signal: this.stopping.signal, resolution: settings.resolution };
    const sweep: Sweep = new Sweep(plan, (verdict) => {
      const sweepMs = this.lastFullSweepMs ? Math.max(sweep.firstTriesMs, this.lastFullSweepMs) : sweep.forecastMs;
      const reading = this.report(verdict, sweepMs);
      if (!reading) return;
      readings.set(verdict.probe, reading);
      const askers = selections.filter((each) => each.includes(verdict.probe)).map(({ context }) => context);
      listener.reading(reading, askers);
    });
    await sweep.run(wanted, census);
    if (this.isStopped) return [];

    for (const selection of selections) {
      const own = wanted.filter((probe) => selection.includes(probe)).flatMap((probe) => readings.get(probe) ?? []);
      if (own.length > 0) listener.swept(own, selection.context);
    }
    if (isFull) {
      this.lastFullSweepMs = sweep.firstTriesMs;
      void this.warnings.checkPace(sweep.firstTriesMs, settings.interval);
    }
    return selections.map(({ problem }) => problem);
  }

  private report(verdict: Verdict, sweepMs: number): ReadingMessage | undefined {
    const { probe, sample, refusedResolution } = verdict;
    const occasion = { settings: this.settings, sweepMs, timestamp: this.clock.date() };
    const previous = probe.state;
    probe.state = sample.state;
    if (previous !== sample.state) this.listener.health(healthMessage(verdict, previous, occasion));
    if (refusedResolution && sample.state === 'ok') {
      this.warnings.resolutionRefused(probe.name, sample.resolution, this.settings.resolution);
    }
    return readingMessage(verdict, occasion);
  }
}
