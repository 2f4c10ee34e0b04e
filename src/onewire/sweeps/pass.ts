import { sleep, type Clock } from '../../common/clock';
import type { OneWireHub } from '../bus/hub';
import type { ReadResult } from '../bus/waiters';
import type { Sample } from '../judging/sample';
import type { Probe } from '../probe';

const TRIES = 3;
const NEW_FILE_WAIT_MS = 250;

export interface PassPlan {
  readonly hub: OneWireHub;
  readonly clock: Clock;
  readonly signal: AbortSignal;
  readonly resolution: number | undefined;
  /** Brings each probe's presence up to date. */
  readonly takeCensus: () => Promise<void>;
}

/** One bus's part of a sweep, which gives each of its sensors exactly one verdict. */
export class Pass {
  /** How long the first tries will take, if the bus keeps its pace; in the end, how long they took. */
  paceMs = 0;
  metHungRead = false;
  private measuredAgain = false;
  private awaitsNewFile = false;
  private readonly startedAt: number;

  constructor(
    private readonly plan: PassPlan,
    private readonly onVerdict: (probe: Probe, sample: Sample) => void,
  ) {
    this.startedAt = plan.clock.now();
  }

  /** Whether the next pass will take as long: a hung read is waited for only once, and few samples are doubted. */
  get isTypical(): boolean {
    return !this.metHungRead && !this.measuredAgain;
  }

  async run(probes: readonly Probe[]): Promise<void> {
    const { clock, signal, takeCensus } = this.plan;
    let failed = await this.tryEach(probes, 1);
    for (let attempt = 2; failed.length > 0; attempt++) {
      if (this.awaitsNewFile) await sleep(clock, NEW_FILE_WAIT_MS, signal);
      // A sensor that failed may be one that the kernel has just dropped.
      await takeCensus();
      if (signal.aborted) return;
      failed = await this.tryEach(failed, attempt);
    }
  }

  /** Returns the sensors that get another try. */
  private async tryEach(probes: readonly Probe[], attempt: number): Promise<Probe[]> {
    const { hub, signal, resolution } = this.plan;
    for (const probe of probes.filter(({ isPresent }) => !isPresent)) {
      probe.record({ state: 'missing' });
      this.onVerdict(probe, { state: 'missing' });
    }

    const requests = probes
      .filter(({ isPresent }) => isPresent)
      .map((probe) => ({ probe, id: probe.id, bus: probe.bus ?? 0, resolution: probe.resolutionToSet(resolution) }));
    let unread = requests.length;
    const again: Probe[] = [];
    this.awaitsNewFile = false;

    await hub.read(requests, signal, ({ probe, resolution: written }, result) => {
      const { sample } = result;
      if (attempt === 1) this.time(probe, result, --unread);
      probe.record(sample, written);
      const isAlreadyFaulty = probe.state !== null && probe.state !== 'ok';
      const isFinal = sample.state === 'ok' || sample.state === 'timeout' || isAlreadyFaulty || attempt === TRIES;
      if (isFinal) return this.onVerdict(probe, sample);
      this.awaitsNewFile ||= result.fileMissing === true;
      again.push(probe);
    });
    return again;
  }

  private time(probe: Probe, { sample, tookMs, measuredAgain }: ReadResult, unread: number): void {
    this.metHungRead ||= sample.state === 'timeout' && probe.state !== 'timeout';
    this.measuredAgain ||= measuredAgain;
    this.paceMs = this.isTypical
      ? this.plan.clock.now() - this.startedAt + unread * tookMs
      : Math.max(this.paceMs, (unread + 1) * tookMs);
  }
}
