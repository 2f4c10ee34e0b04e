// The report that this computer has stopped: a message that waits on the server, and is postponed while all is well.
import { sleep, Timer, timerFailures, type Clock } from '../common/clock';
import { asProblem, Problem } from '../common/problem';
import type { Registry } from '../registry/registry';
import { TokenBucket } from './allowance';
import { findingsOfFirstSweep } from './down-report-findings';
import { newDownReport, type ScheduledReport, type StoredDownReport } from './down-report-state';
import { backOnline, movedOrCopied, reportOfStop } from './down-report-texts';
import type { NtfyClient } from './ntfy';
import { CODES, isLasting, ntfyCodeOf, Refusal, retryDelayMs } from './ntfy-problems';
import type { SenderHost } from './sender';
import { RENEWAL_SHARE } from './settings';
import type { TextNotice } from './stored';

/** How often a server that can't take the report is asked again, in case it has been updated. */
const OBSTACLE_RETRY_MS = 3_600_000;
/** How long to try cancelling a report whose `downAfter` has since been cleared, and so is unknown. */
const CALL_OFF_S = 3600;
/** Notifications within this time share one renewal. */
const AFTER_NOTIFICATION_MS = 2000;

export interface DownReportHost extends SenderHost {
  readonly nodeId: string;
  /** The node's name, or nothing. */
  readonly name: string;
  readonly registry: Registry;
  readonly clock: Clock;
  tell(notice: TextNotice): void;
  warning(text: string): void;
}

export class DownReport {
  /** Why the last request failed, where alarms would fail too. */
  problem: Problem | undefined;
  /** Why the server can't take the report, though it takes alarms. */
  obstacle: Problem | undefined;
  private failures = 0;
  private attempt: Promise<void> | undefined;
  private isReturning = false;
  private isExtraRenewalWanted = false;
  /** A renewal that was asked for during the attempt under way. */
  private wantedAt = Infinity;
  /** The renewals that follow notifications: at most 30 in a day, as each counts towards the daily allowance. */
  private readonly extraRenewals = new TokenBucket(6, 3_600_000);
  private readonly stopper = new AbortController();
  private readonly aborter = new AbortController();
  private readonly timer: Timer;

  /** It keeps `state` up to date. With a `downAfterS` of 0 it only calls off what an earlier run has scheduled. */
  constructor(
    private readonly state: StoredDownReport,
    private readonly downAfterS: number,
    installationId: string,
    private readonly client: NtfyClient,
    private readonly host: DownReportHost,
  ) {
    this.timer = new Timer(host.clock, () => {
      this.attempt = this.update();
    });
    if (state.owner !== installationId) this.claimFor(installationId);
    if (state.ignoredWith === downAfterS) this.meet(this.oldServer());
    else this.updateBy(host.clock.now());
  }

  /** Calls off a report that another node has left, and says "Back online" if that has gone out. */
  async takeOver(report: ScheduledReport): Promise<void> {
    (this.state.former ??= []).push(report);
    await this.host.save();
    this.updateBy(this.host.clock.now());
  }

  /**
   * Call this after each message to the topic. A phone that was offline asks for what was stored after its last
   * message, so it would miss a report that was stored before that one.
   */
  renewSoon(): void {
    const now = this.host.clock.now();
    if (this.problem) return this.updateBy(now);
    if (this.obstacle || this.downAfterS === 0) return;
    this.isExtraRenewalWanted = true;
    this.updateBy(Math.max(now + AFTER_NOTIFICATION_MS, this.extraRenewals.nextAt()));
  }

  /** For when the server or its proxy may have been mended. */
  retryNow(): void {
    if (this.obstacle && this.state.ignoredWith !== this.downAfterS) this.updateBy(this.host.clock.now());
    else this.renewSoon();
  }

  /** Stops postponing. The report stays scheduled, so that it goes out if Node-RED does not come back. */
  async stop(): Promise<void> {
    this.stopper.abort();
    this.timer.clear();
    await this.attempt;
  }

  abort(): void {
    this.aborter.abort();
  }

  /** Cancels the report of a node that is gone. Retries while `isWanted`, until the report is due. True on success. */
  async callOff(isWanted: () => Promise<boolean>): Promise<boolean> {
    const { state } = this;
    const { clock } = this.host;
    const giveUpAt = clock.now() + 1000 * (this.downAfterS || CALL_OFF_S);
    const isScheduled = (): boolean => state.dueAt !== null || state.former !== undefined;
    for (let failures = 1; isScheduled() && clock.now() <= giveUpAt && (await isWanted()); failures++) {
      try {
        await this.cancel(state);
        await this.cancelFormer();
        state.awayS = undefined;
        return true;
      } catch (error) {
        await sleep(clock, retryDelayMs(failures, asProblem(error), clock.date()));
      }
    }
    return false;
  }

  /** Takes an id of its own, or two Pis from one cloned card would postpone each other's report. */
  private claimFor(installationId: string): void {
    const { state, host } = this;
    if (state.owner !== undefined) {
      // The stored report may be that of a Pi which still runs, so it must not be called off.
      if (state.dueAt !== null) host.tell({ ...movedOrCopied(host.name), at: host.clock.date() });
      Object.assign(state, { dueAt: null, former: undefined, awayS: undefined });
    }
    this.changeId();
    state.owner = installationId;
  }

  private changeId(): void {
    const { sequenceId, dueAt, renewedAt } = this.state;
    if (dueAt !== null) (this.state.former ??= []).push({ sequenceId, dueAt, renewedAt });
    Object.assign(this.state, newDownReport(), { renewedAt: undefined });
  }

  private updateBy(deadline: number): void {
    if (this.attempt) this.wantedAt = Math.min(this.wantedAt, deadline);
    else if (!this.stopper.signal.aborted) this.timer.setBy(deadline);
  }

  private async update(): Promise<void> {
    const { clock } = this.host;
    const startedAt = clock.now();
    const renewalMs = 1000 * this.downAfterS * RENEWAL_SHARE || Infinity;
    if (this.isExtraRenewalWanted && this.extraRenewals.nextAt() <= startedAt) this.extraRenewals.take(startedAt);
    this.isExtraRenewalWanted = false;
    let nextAt: number;
    try {
      const isRenewing = this.downAfterS > 0 && this.state.ignoredWith !== this.downAfterS;
      await (isRenewing ? this.postpone() : this.cancel(this.state, this.aborter.signal));
      await this.cancelFormer(this.aborter.signal);
      nextAt = this.state.dueAt === null ? Infinity : startedAt + renewalMs;
      this.problem = undefined;
      this.failures = 0;
    } catch (error) {
      const delayMs = await this.noteFailure(asProblem(error), renewalMs);
      nextAt = clock.now() + delayMs;
    }
    const { wantedAt } = this;
    this.attempt = undefined;
    this.wantedAt = Infinity;
    this.updateBy(Math.min(nextAt, wantedAt));
    this.sayBackOnline().catch(timerFailures.report);
    this.host.changed();
  }

  private async postpone(): Promise<void> {
    const { state, downAfterS, host } = this;
    if (state.dueAt === null) {
      // Stored first: a report whose id is lost in a power cut can never be postponed or called off.
      state.dueAt = 0;
      await host.save();
    }
    const report = reportOfStop(host.name, downAfterS);
    const dueAt = await this.client.schedule(state.sequenceId, downAfterS, report, this.aborter.signal);
    if (dueAt === undefined) {
      // The server has ignored the id, so each renewal would add a message and reach the phone as a false report.
      Object.assign(state, { dueAt: null, ignoredWith: downAfterS });
      return this.meet(this.oldServer());
    }
    const renewedAt = dueAt - downAfterS;
    const hasGoneOut = this.noteAbsence(state, renewedAt);
    Object.assign(state, { dueAt, renewedAt, ignoredWith: null });
    this.obstacle = undefined;
    if (!hasGoneOut) return;
    // Android shows a message in silence while one with the same id is in its tray.
    this.changeId();
    await this.postpone();
  }

  private async cancel(report: ScheduledReport, signal?: AbortSignal): Promise<void> {
    if (report.dueAt === null) return;
    this.noteAbsence(report, await this.client.cancel(report.sequenceId, signal));
    report.dueAt = null;
  }

  private async cancelFormer(signal?: AbortSignal): Promise<void> {
    for (const report of this.state.former ?? []) await this.cancel(report, signal);
    this.state.former = undefined;
  }

  /** Returns whether the report has gone out by `serverTime`. */
  private noteAbsence({ dueAt, renewedAt }: ScheduledReport, serverTime: number): boolean {
    if (!dueAt || serverTime < dueAt) return false;
    this.state.awayS = Math.max(this.state.awayS ?? 0, serverTime - (renewedAt ?? dueAt - this.downAfterS));
    return true;
  }

  private async sayBackOnline(): Promise<void> {
    const { state, host } = this;
    const { signal } = this.stopper;
    if (state.awayS === undefined || this.isReturning) return;
    this.isReturning = true;
    const findings = await findingsOfFirstSweep(host.nodeId, host.registry, host.clock, signal);
    this.isReturning = false;
    // `awayS` is stored, so the node that starts next says it.
    if (signal.aborted) return;
    host.tell({ ...backOnline(host.name, state.awayS, findings), at: host.clock.date() });
    state.awayS = undefined;
    host.changed();
  }

  /** Returns how long to wait before the next try. */
  private async noteFailure(problem: Problem, renewalMs: number): Promise<number> {
    const obstacle = await this.obstacleIn(problem);
    this.problem = obstacle ? undefined : problem;
    if (obstacle && this.downAfterS > 0) this.meet(obstacle);
    // A report that the server holds is worth hurrying for: it goes out unless it is postponed.
    if (obstacle && !this.state.dueAt) {
      this.state.dueAt = null;
      return OBSTACLE_RETRY_MS;
    }
    const delayMs = retryDelayMs(++this.failures, problem, this.host.clock.date());
    return isLasting(problem) ? delayMs : Math.min(delayMs, renewalMs);
  }

  private async obstacleIn(problem: Problem): Promise<Problem | undefined> {
    if (ntfyCodeOf(problem) === CODES.noRoute) return this.oldServer();
    if (!(problem instanceof Refusal) || problem.ntfyCode !== undefined || problem.httpStatus >= 500) return undefined;
    const passesAlarms = await this.client.check(this.aborter.signal).catch(() => false);
    if (!passesAlarms) return undefined;
    const message = `A proxy in front of ${this.client.host} passes alarms, but answers ${problem.httpStatus} to the report of a stop, so the phone will not hear if this computer stops. Let it also pass POST and DELETE to the paths below the topic, or leave "downAfter" blank.`;
    return new Problem('NOTIFY_NO_REPORT', 'report is blocked', message);
  }

  private oldServer(): Problem {
    const message = `${this.client.host} can't postpone a scheduled message, so the phone will not hear if this computer stops. That takes ntfy 2.16 or newer. Update the server and then change "downAfter", or leave "downAfter" blank.`;
    return new Problem('NOTIFY_NO_REPORT', 'old server', message);
  }

  private meet(obstacle: Problem): void {
    this.obstacle = obstacle;
    this.host.warning(obstacle.message);
  }
}
