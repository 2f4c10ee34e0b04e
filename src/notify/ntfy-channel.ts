// Sending by an ntfy server: its sizes, emoji, pace, check and report of a stop.
import type { Problem } from '../common/problem';
import { allowanceFor, TokenBucket, type Allowance, type Allowances } from './allowance';
import type { Channel, Notification, Retry } from './channel';
import { DownReport, type DownReportHost } from './down-report';
import type { Installation, StoredDownReport } from './down-report-state';
import { NtfyClient } from './ntfy';
import { ServerCheck } from './ntfy-check';
import { isLasting, retryDelayMs } from './ntfy-problems';
import type { Destination } from './settings';

/** The app shows these as emoji. */
const TAGS: Record<Notification['meaning'], string[]> = {
  alarm: ['warning'],
  'all-clear': ['white_check_mark'],
  'no-all-clear': ['grey_question'],
  text: [],
};

/** After so many lasting refusals in a row a new alarm waits too, or one that keeps returning would bring a lockout. */
const MAX_EAGER_TRIES = 3;

export interface NtfyHost extends DownReportHost {
  readonly installation: Installation;
  readonly allowances: Allowances;
}

export class NtfyChannel implements Channel {
  /** ntfy turns 4,096 bytes or more into an attachment. */
  readonly maxBytes = 4000;
  readonly isReady = true;
  readonly allowance: Allowance;
  readonly downReport: DownReport;
  private readonly client: NtfyClient;
  private readonly check: ServerCheck;
  private lastingRefusals = 0;

  constructor(
    destination: Destination,
    downAfterS: number,
    downState: StoredDownReport,
    private readonly host: NtfyHost,
  ) {
    const { clock, installation } = host;
    this.client = new NtfyClient(destination, clock);
    // A server takes 60 requests at once from one IP address, and then one in 5 s, so all its nodes share the limit.
    this.allowance = allowanceFor(destination.server, host.allowances, new TokenBucket(30, 5000));
    this.check = new ServerCheck(this.client, clock, () => host.changed());
    this.downReport = new DownReport(downState, downAfterS, installation.id, this.client, host);
    void installation.handOverReports(destination, (report) => this.downReport.takeOver(report));
  }

  get problem(): Problem | undefined {
    return this.downReport.problem ?? this.check.problem;
  }

  /** False until the server has shown that it would take an alarm. */
  get hasAnswered(): boolean {
    return this.check.hasPassed;
  }

  async deliver({ title, message, priority, meaning }: Notification, signal: AbortSignal): Promise<void> {
    await this.client.publish({ title, message, priority, tags: TAGS[meaning] }, signal);
    this.check.passed();
    this.downReport.renewSoon();
  }

  retryAfter(failures: number, problem: Problem): Retry {
    this.lastingRefusals = isLasting(problem) ? Math.min(this.lastingRefusals + 1, failures) : 0;
    const delayMs = retryDelayMs(failures, problem, this.host.clock.date());
    return { delayMs, holdsAlarms: this.lastingRefusals >= MAX_EAGER_TRIES };
  }

  /** For when a test has reached the topic. */
  retryNow(): void {
    this.check.checkNow();
    this.downReport.retryNow();
  }

  stop(): Promise<void> {
    this.check.stop();
    return this.downReport.stop();
  }

  abort(): void {
    this.downReport.abort();
  }
}
