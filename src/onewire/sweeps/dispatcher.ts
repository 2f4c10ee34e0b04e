import { Problem } from '../../common/problem';
import type { Probe } from '../probe';
import type { Roster } from '../roster';
import { Lane, type LaneListener } from './lane';
import type { PassPlan } from './pass';
import { select } from './selection';
import { Sweep, type SweepRequest } from './sweep';

const MAX_WAITING = 1000;
const TOO_MANY = `${MAX_WAITING} requests are already waiting for a sweep. Send messages to this node less often, or let its interval do the work.`;

/** Sensors that were never seen have a lane of their own. */
const busOf = (probe: Probe): number => probe.bus ?? -1;

export interface DispatchPlan extends PassPlan {
  readonly roster: Roster;
  /** The interval's readings leave in one message, so its buses start together. */
  readonly inStep: boolean;
}

/** Splits sweeps among the buses, so that none waits for another, and says when all of a sweep's buses are `finished`. */
export class Dispatcher<Context> {
  private readonly lanes = new Map<number, Lane<Sweep<Context>>>();
  private readonly unasked = new Sweep<Context>();
  private readonly arrived = new Set<Sweep<Context>>();
  private isDispatching = false;

  constructor(
    private readonly plan: DispatchPlan,
    private readonly listener: LaneListener<Sweep<Context>>,
  ) {}

  add(request: SweepRequest<Context>): void {
    const inLanes = Math.max(0, ...[...this.lanes.values()].map(({ waiting }) => waiting.length));
    if (this.arrived.size + inLanes < MAX_WAITING) void this.dispatch(new Sweep(request));
    else request.done(new Problem('TOO_MANY_REQUESTS', 'too many requests', TOO_MANY));
  }

  /** A sweep as the interval starts it, of the buses that are not in the middle of one. */
  addUnasked(): void {
    const lanes = this.plan.roster.probes.filter(({ isPresent }) => isPresent).map((probe) => this.lane(busOf(probe)));
    const allAreBusy = lanes.length > 0 && lanes.every((lane) => this.isBusy(lane));
    if (!allAreBusy) void this.dispatch(this.unasked);
  }

  /** How long a sweep of this sensor takes. */
  paceMs(probe: Probe): number {
    const lanes = this.plan.inStep ? [...this.lanes.values()] : [this.lane(busOf(probe))];
    return Math.max(0, ...lanes.map(({ paceMs }) => paceMs));
  }

  private async dispatch(sweep: Sweep<Context>): Promise<void> {
    this.arrived.add(sweep);
    if (this.isDispatching) return;
    this.isDispatching = true;
    while (this.arrived.size > 0) {
      const sweeps = [...this.arrived];
      this.arrived.clear();
      await this.plan.takeCensus().catch((error) => this.listener.failed(error));
      for (const each of sweeps) if (each !== this.unasked || this.beginUnasked()) this.split(each);
      for (const lane of this.lanes.values()) void lane.run();
    }
    this.isDispatching = false;
  }

  private isBusy(lane: Lane<Sweep<Context>>): boolean {
    return lane.isSweepingAll || lane.waiting.some(({ sweep }) => sweep === this.unasked);
  }

  /** Buses in step wait for a slow one, but not for one that hangs: what that still reads leaves in a later message. */
  private beginUnasked(): boolean {
    if (this.plan.inStep && [...this.lanes.values()].some((lane) => this.isBusy(lane) && !lane.isStuck)) return false;
    this.unasked.awaited.clear();
    this.listener.finished(this.unasked);
    return true;
  }

  private split(sweep: Sweep<Context>): void {
    const { probes, problem } = select(this.plan.roster, sweep.request?.only);
    sweep.problem = problem;
    const isFull = probes.length === this.plan.roster.probes.length;
    for (const bus of new Set(probes.map(busOf))) {
      const lane = this.lane(bus);
      if (sweep === this.unasked && this.isBusy(lane)) continue;
      sweep.awaited.add(bus);
      lane.waiting.push({ sweep, isFull, probes: new Set(probes.filter((probe) => busOf(probe) === bus)) });
    }
    if (sweep.awaited.size === 0) this.listener.finished(sweep);
  }

  private lane(bus: number): Lane<Sweep<Context>> {
    const finished = (sweep: Sweep<Context>): void => {
      sweep.awaited.delete(bus);
      if (sweep.awaited.size === 0) this.listener.finished(sweep);
    };
    const lane = this.lanes.get(bus) ?? new Lane(this.plan, { ...this.listener, finished });
    this.lanes.set(bus, lane);
    return lane;
  }
}
