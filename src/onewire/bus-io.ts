// The calls to the port for one bus: read, set the resolution, convert all. Each that can hang has a time limit.
import { sleep, type Clock } from '../common/clock';
import { codeOf } from '../common/problem';
import type { BlockingCalls } from './blocking-calls';
import type { BulkStatus, OneWirePort } from './port';
import type { Sample } from './scratchpad';

/**
 * A trigger is the write that starts a bulk conversion. One that fails returns in about 60 ms, and the quickest
 * conversion takes 94 ms.
 */
const FAILED_TRIGGER_MS = 70;
/**
 * The least time that a good trigger takes on parasite power. The driver then waits twice, and the bus does not show as
 * converting during the first wait.
 */
const QUICKEST_PARASITE_TRIGGER_MS = 180;

export interface Read {
  readonly sample: Sample;
  /** How long this one read held the bus; 0 after an error or a time-out, which says nothing about the bus's pace. */
  readonly tookMs: number;
  /** The kernel lists the probe but has not made its file yet, or is about to drop it. */
  readonly fileMissing?: boolean;
}

/** No call rejects, and none waits for ever. */
export class BusIo {
  constructor(
    private readonly bus: number,
    private readonly port: OneWirePort,
    private readonly calls: BlockingCalls,
    private readonly clock: Clock,
  ) {}

  bulkStatus(): Promise<BulkStatus> {
    return this.port.bulkStatus(this.bus);
  }

  isReadOnly(): Promise<boolean> {
    return this.port.isReadOnly(this.bus);
  }

  async read(id: string): Promise<Read> {
    const call = await this.calls.run(id, (hasThread) => this.port.read(id, hasThread));
    if (call.kind === 'returned') return { sample: call.value, tookMs: call.tookMs };
    if (call.kind === 'hung') return { sample: { state: 'timeout' }, tookMs: 0 };
    const code = codeOf(call.error);
    const detail = `a read error${code && `, ${code}`}`;
    return { sample: { state: 'no-response', detail }, tookMs: 0, fileMissing: code === 'ENOENT' };
  }

  /** Readings go on whether or not this works; the next one shows its effect. */
  async setResolution(id: string, bits: number): Promise<void> {
    await this.calls.run(id, async (hasThread) => hasThread && this.port.setResolution(id, bits));
  }

  async recheckResolution(id: string): Promise<number | null> {
    const call = await this.calls.run(id, (hasThread) => this.port.recheckResolution(id, hasThread));
    return call.kind === 'returned' ? call.value : null;
  }

  /** Converts the whole bus. Gives the time that it took, or undefined unless it is known to have happened. */
  async convertAll(): Promise<number | undefined> {
    const call = await this.calls.run(`bulk ${this.bus}`, async (hasThread) => hasThread && this.watchTrigger());
    return call.kind === 'returned' && call.value ? call.tookMs : undefined;
  }

  /**
   * Triggers a bulk conversion, and says whether it really happened. A failed trigger also reports success and leaves
   * the same status, only sooner. A busy event loop stretches its duration, so the proof is to see the bus still
   * converting after a failed trigger would have ended.
   */
  private async watchTrigger(): Promise<boolean> {
    let isOver = false;
    const trigger = this.port.triggerBulk(this.bus).finally(() => (isOver = true));
    const isSeenConverting = async (): Promise<boolean> => {
      // Waits until the trigger has begun: this call takes more turns of the event loop than the trigger's start.
      await this.bulkStatus();
      const startedAt = this.clock.now();
      await sleep(this.clock, FAILED_TRIGGER_MS);
      if ((await this.bulkStatus()).results === 'converting') return true;
      if (isOver) return false;
      await trigger;
      return this.clock.now() - startedAt >= QUICKEST_PARASITE_TRIGGER_MS;
    };
    return (await Promise.all([isSeenConverting(), trigger]))[0];
  }
}
