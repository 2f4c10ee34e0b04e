import { setMaxListeners } from 'node:events';
import { Timer, type Clock } from '../common/clock';
import type { HealthMessage, ReadingMessage } from '../common/messages';
import { asProblem, type Problem } from '../common/problem';
import type { Census, OneWireHub } from './bus/hub';
import type { Sample } from './judging/sample';
import type { Probe } from './probe';
import { Roster, type Expectations } from './roster';
import type { SensorSettings } from './settings';
import { Dispatcher } from './sweeps/dispatcher';
import { healthMessage, readingMessage } from './sweeps/reports';
import type { Sweep, SweepRequest } from './sweeps/sweep';
import { Ticker } from './sweeps/ticker';
import { Warnings } from './sweeps/warnings';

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

/** One node's sensors over time: it starts the sweeps, and turns their verdicts into readings and health. */
export class SensorMonitor<Context> {
  readonly roster: Roster;
  problem: Problem | undefined;
  private census: Census = { buses: new Map(), hasPhantoms: false };
  private readonly dispatcher: Dispatcher<Context>;
  private readonly ticker: Ticker;
  private readonly warnings: Warnings;
  private readonly lookout: Timer;
  private readonly stopping = new AbortController();

  constructor(
    private readonly settings: SensorSettings,
    private readonly hub: OneWireHub,
    private readonly clock: Clock,
    private readonly listener: MonitorListener<Context>,
    expectations?: Expectations,
  ) {
    const { interval, resolution, emit } = settings;
    const { signal } = this.stopping;
    // Each bus listens, and Node warns of a leak from the eleventh on.
    setMaxListeners(0, signal);
    this.roster = new Roster(settings, expectations);
    this.dispatcher = new Dispatcher<Context>(
      {
        hub,
        clock,
        signal,
        resolution,
        roster: this.roster,
        inStep: emit === 'sweep',
        takeCensus: () => this.takeCensus(),
      },
      {
        verdict: (probe, sample, sweeps) => this.report(probe, sample, sweeps),
        paced: (ms) => void this.warnings.checkPace(ms, interval),
        failed: (error) => this.setProblem(asProblem(error)),
        finished: (sweep) => this.finish(sweep),
      },
    );
    this.ticker = new Ticker(clock, interval * 1000, () => this.sweepNow());
    this.warnings = new Warnings(hub, (text) => this.isStopped || listener.warning(text));
    this.lookout = new Timer(clock, () => void this.lookAround());
  }

  start(): void {
    this.ticker.start();
    if (this.settings.interval === 0) this.lookout.set(this.clock.now());
  }

  request(request: SweepRequest<Context>): void {
    if (this.isStopped) request.done();
    else this.dispatcher.add(request);
  }

  sweepNow(): void {
    if (!this.isStopped) this.dispatcher.addUnasked();
  }

  /** Requests that wait are done without waiting for the wire. */
  stop(): void {
    this.stopping.abort();
    this.lookout.clear();
    this.ticker.stop();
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

  private async takeCensus(): Promise<void> {
    if (!this.isStopped) this.census = await this.hub.census();
    if (this.isStopped) return;
    this.roster.update(this.census);
    this.setProblem(this.census.problem);
    this.lookout.set(this.census.problem ? this.clock.now() + LOOK_AGAIN_MS : Infinity);
  }

  private setProblem(problem: Problem | undefined): void {
    if (problem?.code === this.problem?.code) return;
    this.problem = problem;
    this.listener.problem(problem);
  }

  private report(probe: Probe, sample: Sample, sweeps: Sweep<Context>[]): void {
    const { settings, census, listener } = this;
    const verdict = { probe, sample, census };
    const occasion = { settings, sweepMs: this.dispatcher.paceMs(probe), timestamp: this.clock.date() };
    const previous = probe.state;
    probe.state = sample.state;
    if (previous !== sample.state) listener.health(healthMessage(verdict, previous, occasion));
    const reading = readingMessage(verdict, occasion);
    if (!reading) return;
    this.warnings.checkResolution(probe, settings.resolution);
    for (const sweep of sweeps) sweep.add(reading);
    listener.reading(
      reading,
      sweeps.map(({ request }) => request?.context),
    );
  }

  private finish(sweep: Sweep<Context>): void {
    if (this.isStopped) return sweep.request?.done();
    const readings = sweep.takeReadings();
    try {
      if (readings.length > 0) this.listener.swept(readings, sweep.request?.context);
    } catch (error) {
      this.setProblem(asProblem(error));
    }
    sweep.request?.done(this.problem ?? sweep.problem);
  }
}
