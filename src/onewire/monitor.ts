// A sensor node without Node-RED: it starts the sweeps, and turns their samples into readings, faults and warnings.
import { setMaxListeners } from 'node:events';
import { Timer, type Clock } from '../common/clock';
import type { ReadingMessage, SensorInfo } from '../common/messages';
import type { KnownNames } from '../common/probe-names';
import { denoise, round } from '../common/numbers';
import { asProblem, type Problem } from '../common/problem';
import { convert } from '../common/units';
import { onlyReplacedProbes, probeHint } from './advice';
import type { SweepHost } from './bus-queue';
import type { OneWireBuses } from './buses';
import { calibrate } from './calibration';
import type { DeviceList } from './port';
import type { Probe, ProbeTable } from './probe-table';
import type { FaultySample, Sample, Temperature } from './scratchpad';
import type { SensorSettings } from './settings';
import type { Sweep, SweepRequest } from './sweep';
import { SweepScheduler } from './sweep-scheduler';
import { resolutionWarning, slowSweepWarning } from './warnings';

/** While no probe is found, the kernel is asked this often, however long the interval is. */
const LIST_AGAIN_MS = 5000;
/** One refusal is not worth a warning: the first try to set a resolution can come before udev has given permission. */
const REFUSALS_TO_WARN = 2;

/** `Context` is what a requester attached; the interval's own sweeps have none. */
export interface MonitorListener<Context> {
  /** For a request that names a probe by an old name. */
  readonly names: KnownNames;
  /** Once per reading, with everybody who asked for that probe. */
  reading(message: ReadingMessage, contexts: (Context | undefined)[]): void;
  /** Once per request, with its readings in the order of the probes. */
  swept(readings: ReadingMessage[], context: Context | undefined): void;
  /** A probe has gone into a fault, or from one into another. */
  fault(sensor: SensorInfo): void;
  /** The reason why nothing can be read has changed, or is gone. */
  problem(problem: Problem | undefined, previous: Problem | undefined): void;
  warning(text: string): void;
  /** The probe's last stored temperature, which may be from before Node-RED started. */
  storedCelsius(id: string): number | undefined;
}

export class SensorMonitor<Context> implements SweepHost<Context> {
  private devices: DeviceList = { busOf: new Map(), hasPhantoms: false };
  private readonly scheduler: SweepScheduler<Context>;
  private readonly intervalTimer: Timer;
  private readonly listTimer: Timer;
  private readonly stopping = new AbortController();
  private startedAt = 0;
  private hasWarnedOfSlowSweep = false;
  private hasWarnedOfResolution = false;

  /** `clock` keeps the interval, in real time. Time-outs and silences use the clocks of the buses and the table. */
  constructor(
    private readonly settings: SensorSettings,
    private readonly table: ProbeTable,
    readonly buses: OneWireBuses,
    readonly clock: Clock,
    private readonly listener: MonitorListener<Context>,
  ) {
    // Each bus listens to the signal, and Node warns of a leak from the eleventh listener on.
    setMaxListeners(0, this.signal);
    this.scheduler = new SweepScheduler(table, settings.emit === 'sweep', this, listener.names);
    this.intervalTimer = new Timer(clock, () => this.tick());
    this.listTimer = new Timer(clock, () => void this.listBetweenSweeps());
  }

  get signal(): AbortSignal {
    return this.stopping.signal;
  }

  get resolution(): number | undefined {
    return this.settings.resolution;
  }

  start(): void {
    this.startedAt = this.clock.now();
    (this.settings.interval > 0 ? this.intervalTimer : this.listTimer).set(this.startedAt);
  }

  request(request: SweepRequest<Context>): void {
    if (this.signal.aborted) request.done();
    else this.scheduler.request(request);
  }

  sweepNow(): void {
    if (!this.signal.aborted) this.scheduler.startIntervalSweep();
  }

  /** Requests that wait are answered at once, without waiting for the wire. */
  stop(): void {
    this.stopping.abort();
    this.listTimer.clear();
    this.intervalTimer.clear();
    this.table.close();
  }

  async listDevices(): Promise<void> {
    if (!this.signal.aborted) this.devices = await this.buses.listDevices();
    if (this.signal.aborted) return;
    this.table.noteDevices(this.devices);
    const hasOnlyRetired =
      this.table.all.length === 0 && [...this.devices.busOf.keys()].every((id) => this.table.isRetired(id));
    const problem = this.devices.problem ?? (hasOnlyRetired ? onlyReplacedProbes() : undefined);
    this.setProblem(problem);
    this.listTimer.set(problem ? this.clock.now() + LIST_AGAIN_MS : Infinity);
  }

  earlierCelsius({ id, state }: Probe): number | undefined {
    return state === 'ok' ? undefined : this.listener.storedCelsius(id);
  }

  sampled(probe: Probe, sample: Sample, sweeps: Sweep<Context>[]): void {
    // The probe may have been replaced while its read was under way.
    if (this.table.isRetired(probe.id)) return;
    if (sample.state === 'ok') this.reportReading(probe, sample, sweeps);
    else this.reportFault(probe, sample);
  }

  timed(sweepMs: number): void {
    const { interval } = this.settings;
    if (this.hasWarnedOfSlowSweep || interval === 0 || sweepMs <= interval * 1000) return;
    this.hasWarnedOfSlowSweep = true;
    void this.warn(slowSweepWarning(sweepMs, interval, this.buses));
  }

  failed(error: unknown): void {
    this.setProblem(asProblem(error));
  }

  finished(sweep: Sweep<Context>): void {
    if (this.signal.aborted) return sweep.request?.done();
    const readings = sweep.takeReadings();
    try {
      if (readings.length > 0) this.listener.swept(readings, sweep.request?.context);
    } catch (error) {
      this.failed(error);
    }
    sweep.request?.done(this.table.problem ?? sweep.problem);
  }

  /** Ticks lie on a fixed grid, so that a late one doesn't shift those after it. */
  private tick(): void {
    const intervalMs = this.settings.interval * 1000;
    const ticksPassed = Math.floor((this.clock.now() - this.startedAt) / intervalMs + 1e-6);
    this.intervalTimer.set(this.startedAt + (ticksPassed + 1) * intervalMs);
    this.sweepNow();
  }

  private async listBetweenSweeps(): Promise<void> {
    const hadProblem = this.table.problem !== undefined;
    await this.listDevices();
    if (hadProblem && !this.table.problem && this.settings.interval > 0) this.sweepNow();
  }

  private setProblem(problem: Problem | undefined): void {
    const previous = this.table.problem;
    if (problem?.code === previous?.code) return;
    this.table.problem = problem;
    this.listener.problem(problem, previous);
  }

  private reportReading(probe: Probe, sample: Temperature, sweeps: Sweep<Context>[]): void {
    const { unit, decimals } = this.settings;
    const { offset, calibration } = probe.correction;
    const { value, celsius } = convert(calibrate(sample.celsius, calibration), unit, offset);
    const reading = {
      topic: probe.name,
      payload: decimals === undefined ? value : round(value, decimals),
      timestamp: this.clock.date(),
      sensor: this.sensorInfo(probe, { celsius, resolution: sample.resolution }),
    };
    this.table.noteReading(probe, reading);
    this.checkResolution(probe);
    for (const sweep of sweeps) sweep.add(reading);
    const contexts = sweeps.map(({ request }) => request?.context);
    this.listener.reading(reading, contexts);
  }

  private reportFault(probe: Probe, fault: FaultySample): void {
    const { state } = fault;
    const previous = probe.state;
    const sensor = this.sensorInfo(probe);
    const health = { state, previous, hint: probeHint(sensor, fault, this.devices) };
    this.table.noteFault(probe, { topic: probe.name, payload: state, health, sensor, timestamp: this.clock.date() });
    if (state !== previous && !this.table.hasForgotten(probe.id)) this.listener.fault(sensor);
  }

  private sensorInfo(probe: Probe, measured?: Pick<SensorInfo, 'celsius' | 'resolution'>): SensorInfo {
    const { id, name, model, bus, index } = probe;
    const { unit, decimals, interval, source } = this.settings;
    // A sweep that outlasts the interval makes the node skip some, so the next reading is due that much later.
    const intervalsPerSweep = Math.max(1, Math.ceil(this.scheduler.sweepMs(probe) / 1000 / interval));
    const realInterval = interval && denoise(interval * intervalsPerSweep);
    return {
      id,
      name,
      model,
      bus,
      index,
      unit,
      ...measured,
      ...(decimals !== undefined && { decimals }),
      interval: realInterval,
      simulated: source === 'simulated',
    };
  }

  private checkResolution(probe: Probe): void {
    const wanted = this.settings.resolution;
    const isRefused = probe.resolution === null || probe.resolutionRefusals >= REFUSALS_TO_WARN;
    if (this.hasWarnedOfResolution || wanted === undefined || !isRefused) return;
    this.hasWarnedOfResolution = true;
    void this.warn(resolutionWarning(probe, wanted, this.buses));
  }

  /** The advice depends on what the machine permits, which takes a moment to find out. */
  private async warn(pending: Promise<string>): Promise<void> {
    const text = await pending;
    if (!this.signal.aborted) this.listener.warning(text);
  }
}
