// Splits a node's sweeps among its buses, so that no bus waits for another.
import { Problem, quote } from '../common/problem';
import { BusQueue, type SweepHost } from './bus-queue';
import { probesCalled, type KnownNames } from '../common/probe-names';
import type { Probe, ProbeTable } from './probe-table';
import { Sweep, type SweepRequest } from './sweep';

const MAX_WAITING = 1000;
const TOO_MANY = `${MAX_WAITING} requests are already waiting for a sweep. Send messages to this node less often, or let its interval do the work.`;
const NAMES_TO_SUGGEST = 8;

/** The probes that a request names, or all if it names none. An unknown name doesn't stop the others being read. */
function select(
  all: Probe[],
  only: readonly string[] | undefined,
  names: KnownNames,
): { probes: Probe[]; problem?: Problem } {
  if (!only) return { probes: all };
  const found = only.map((name) => probesCalled(name, all, names)[0]);
  const probes = all.filter((probe) => found.includes(probe));
  if (!found.includes(undefined)) return { probes };

  const unknown = quote(only[found.indexOf(undefined)]);
  const known = all.slice(0, NAMES_TO_SUGGEST).map(({ name }) => quote(name));
  const message = `msg.sensors names ${unknown}, which this node does not read. Use a sensor's name or id, such as ${known.join(', ')}.`;
  return { probes, problem: new Problem('UNKNOWN_SENSOR', 'unknown sensor', message) };
}

/** Probes that were never seen share a queue of their own. */
const busOf = (probe: Probe): number => probe.bus ?? -1;

export class SweepScheduler<Context> {
  private readonly queues = new Map<number, BusQueue<Context>>();
  private readonly intervalSweep = new Sweep<Context>();
  /** The sweeps that wait for the kernel's list of devices. */
  private readonly arrived = new Set<Sweep<Context>>();
  private isDispatching = false;

  /** `inStep`: the interval's readings leave in one message, so its buses start together. */
  constructor(
    private readonly table: ProbeTable,
    private readonly inStep: boolean,
    private readonly host: SweepHost<Context>,
    private readonly names: KnownNames,
  ) {}

  request(request: SweepRequest<Context>): void {
    const queued = Math.max(0, ...[...this.queues.values()].map(({ waiting }) => waiting.length));
    if (this.arrived.size + queued < MAX_WAITING) void this.dispatch(new Sweep(request));
    else request.done(new Problem('TOO_MANY_REQUESTS', 'too many requests', TOO_MANY));
  }

  /** Sweeps the buses that are not in the middle of a full sweep. */
  startIntervalSweep(): void {
    const queues = this.table.all.filter(({ isPresent }) => isPresent).map((probe) => this.queueOf(busOf(probe)));
    const allAreBusy = queues.length > 0 && queues.every((queue) => this.isBusy(queue));
    if (!allAreBusy) void this.dispatch(this.intervalSweep);
  }

  /** How long a sweep that includes this probe takes. */
  sweepMs(probe: Probe): number {
    const queues = this.inStep ? [...this.queues.values()] : [this.queueOf(busOf(probe))];
    return Math.max(0, ...queues.map(({ sweepMs }) => sweepMs));
  }

  private async dispatch(sweep: Sweep<Context>): Promise<void> {
    this.arrived.add(sweep);
    if (this.isDispatching) return;
    this.isDispatching = true;
    while (this.arrived.size > 0) {
      const sweeps = [...this.arrived];
      this.arrived.clear();
      await this.host.listDevices().catch((error) => this.host.failed(error));
      for (const each of sweeps) if (each !== this.intervalSweep || this.restartIntervalSweep()) this.split(each);
      for (const queue of this.queues.values()) void queue.run();
    }
    this.isDispatching = false;
  }

  private isBusy(queue: BusQueue<Context>): boolean {
    return queue.isSweepingAll || queue.waiting.some(({ sweep }) => sweep === this.intervalSweep);
  }

  /**
   * Ends the interval's last sweep, and says whether the next can begin. Buses in step wait for a slow bus, but not
   * for one that hangs: what that bus still reads leaves in a later message.
   */
  private restartIntervalSweep(): boolean {
    if (this.inStep && [...this.queues.values()].some((queue) => this.isBusy(queue) && !queue.isStuck)) return false;
    this.intervalSweep.awaitedBuses.clear();
    this.host.finished(this.intervalSweep);
    return true;
  }

  private split(sweep: Sweep<Context>): void {
    const { all } = this.table;
    const { probes, problem } = select(all, sweep.request?.only, this.names);
    sweep.problem = problem;
    const isFull = probes.length === all.length;
    for (const bus of new Set(probes.map(busOf))) {
      const queue = this.queueOf(bus);
      if (sweep === this.intervalSweep && this.isBusy(queue)) continue;
      sweep.awaitedBuses.add(bus);
      queue.waiting.push({ sweep, isFull, probes: new Set(probes.filter((probe) => busOf(probe) === bus)) });
    }
    if (sweep.awaitedBuses.size === 0) this.host.finished(sweep);
  }

  private queueOf(bus: number): BusQueue<Context> {
    const queue = this.queues.get(bus) ?? new BusQueue(bus, this.host);
    this.queues.set(bus, queue);
    return queue;
  }
}
