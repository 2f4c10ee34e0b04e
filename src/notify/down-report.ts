// The report that this computer has stopped: a message that waits on the server, and is postponed while all is well.
import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import { sleep, Timer, type Clock } from '../common/clock';
import { asProblem, type Problem } from '../common/problem';
import { NORMAL, retryDelayMs, URGENT, type Notification, type NtfyClient } from './ntfy';
import type { SenderHost } from './sender';
import { RENEWAL_SHARE } from './settings';
import type { StoredDownReport, TextNotice } from './stored';

/** How often a server that is too old is asked again, in case it has been updated. */
const OLD_SERVER_RETRY_MS = 3_600_000;

/** How long to try cancelling a report whose `downAfter` has since been cleared, and so is unknown. */
const CALL_OFF_S = 3600;

/** The id is random, because two Pis with the same example and topic must not postpone each other's report. */
export const newDownReport = (): StoredDownReport => ({
  sequenceId: `down-${randomUUID()}`,
  dueAt: null,
  ignoredWith: null,
});

function spell(seconds: number): string {
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Math.round(seconds / 360) / 10} h`;
}

export interface DownReportHost extends SenderHost {
  /** The node's name, or nothing. */
  readonly name: string;
  tell(notice: TextNotice): void;
  warning(text: string): void;
}

export class DownReport {
  /** Why the last request failed. */
  problem: Problem | undefined;
  isServerTooOld = false;
  private failures = 0;
  private attempt: Promise<void> | undefined;
  private isStopped = false;
  private readonly aborter = new AbortController();
  private readonly timer: Timer;

  /** It keeps `state` up to date. With a `downAfterS` of 0 it only calls off what an earlier run has scheduled. */
  constructor(
    private readonly state: StoredDownReport,
    private readonly downAfterS: number,
    private readonly client: NtfyClient,
    private readonly clock: Clock,
    private readonly host: DownReportHost,
  ) {
    this.timer = new Timer(clock, () => {
      this.attempt = this.update();
    });
    if (state.ignoredWith === downAfterS) this.warnOfOldServer();
    else if (downAfterS > 0 || state.dueAt !== null) this.timer.set(clock.now());
  }

  /** Stops postponing. The report stays scheduled, so that it goes out if Node-RED does not come back. */
  async stop(): Promise<void> {
    this.isStopped = true;
    this.timer.clear();
    await this.attempt;
  }

  abort(): void {
    this.aborter.abort();
  }

  /** Cancels the report of a node that is gone. Retries while `isWanted`, until the report is due. True on success. */
  async callOff(isWanted: () => Promise<boolean>): Promise<boolean> {
    const giveUpAt = this.clock.now() + 1000 * (this.downAfterS || CALL_OFF_S);
    for (
      let failures = 1;
      this.state.dueAt !== null && this.clock.now() <= giveUpAt && (await isWanted());
      failures++
    ) {
      try {
        await this.client.cancel(this.state.sequenceId);
        this.state.dueAt = null;
        return true;
      } catch {
        await sleep(this.clock, retryDelayMs(failures));
      }
    }
    return false;
  }

  private async update(): Promise<void> {
    const startedAt = this.clock.now();
    const renewalMs = 1000 * this.downAfterS * RENEWAL_SHARE;
    let nextAt: number;
    try {
      const isScheduled = this.downAfterS > 0 ? await this.postpone() : await this.cancel();
      nextAt = isScheduled ? startedAt + renewalMs : Infinity;
      this.problem = undefined;
      this.failures = 0;
    } catch (error) {
      const problem = asProblem(error);
      // A server that has taken the report before is not too old: a proxy answers 404 while its server restarts.
      const isTooOld = problem.code === 'NOTIFY_NOT_FOUND' && !this.state.dueAt;
      this.problem = isTooOld ? undefined : problem;
      if (isTooOld) {
        this.state.dueAt = null;
        if (this.downAfterS > 0) this.warnOfOldServer();
      }
      const retryMs = Math.min(retryDelayMs(++this.failures), renewalMs || Infinity);
      nextAt = this.clock.now() + (isTooOld ? OLD_SERVER_RETRY_MS : retryMs);
    }
    if (!this.isStopped) this.timer.set(nextAt);
    this.host.changed();
  }

  /** Returns whether to go on postponing. */
  private async postpone(): Promise<boolean> {
    const { state, downAfterS } = this;
    if (state.dueAt === null) {
      // Stored first: a report whose id is lost in a power cut can never be postponed or called off.
      state.dueAt = 0;
      await this.host.save();
    }
    const dueAt = await this.client.schedule(state.sequenceId, downAfterS, this.report(), this.aborter.signal);
    if (dueAt === undefined) {
      // The server has ignored the id, so each renewal would add a message and reach the phone as a false report.
      state.dueAt = null;
      state.ignoredWith = downAfterS;
      this.warnOfOldServer();
      return false;
    }
    // Both times are the server's, so it doesn't matter that a Pi wakes up with the wrong date.
    const hasGoneOut = state.dueAt > 0 && dueAt - downAfterS >= state.dueAt;
    if (hasGoneOut) this.tellOfReturn();
    state.dueAt = dueAt;
    state.ignoredWith = null;
    this.isServerTooOld = false;
    return true;
  }

  private async cancel(): Promise<false> {
    if (this.state.dueAt !== null) await this.client.cancel(this.state.sequenceId, this.aborter.signal);
    this.state.dueAt = null;
    return false;
  }

  private get sender(): string {
    return `Node-RED on ${hostname()}${this.host.name && ` (${this.host.name})`}`;
  }

  private report(): Notification {
    const message = `${this.sender} has not been heard from for ${spell(this.downAfterS)}. Its power or its network may be down, or it has stopped. No alarm can reach you until it is back.`;
    return { title: 'Temperatures are not being watched', message, priority: URGENT, tags: ['electric_plug'] };
  }

  private tellOfReturn(): void {
    const text = `${this.sender} is back, and alarms reach you again.`;
    this.host.tell({ title: 'Back online', text, priority: NORMAL, at: this.clock.date() });
  }

  private warnOfOldServer(): void {
    this.isServerTooOld = true;
    this.host.warning(
      `${this.client.host} can't postpone a scheduled message, so the phone will not hear if this computer stops. That takes ntfy 2.16 or newer. Update the server and then change "downAfter", or leave "downAfter" blank.`,
    );
  }
}
