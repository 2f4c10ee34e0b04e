// Sending by an ntfy server: its sizes, emoji, pace and report of a stop.
import type { Clock } from '../common/clock';
import type { Problem } from '../common/problem';
import { allowanceFor, TokenBucket, type Allowance, type Allowances } from './allowance';
import type { Channel, Notification, Retry } from './channel';
import { DownReport, type DownReportHost } from './down-report';
import { NtfyClient, retryDelayMs } from './ntfy';
import type { Destination } from './settings';
import type { StoredDownReport } from './stored';

/** The app shows these as emoji. */
const TAGS: Record<Notification['meaning'], string[]> = {
  alarm: ['warning'],
  'all-clear': ['white_check_mark'],
  'no-all-clear': ['grey_question'],
  text: [],
};

export interface NtfyHost extends DownReportHost {
  readonly clock: Clock;
  readonly allowances: Allowances;
}

export class NtfyChannel implements Channel {
  /** ntfy turns more than 4,096 bytes into an attachment. */
  readonly maxBytes = 4000;
  readonly isReady = true;
  readonly allowance: Allowance;
  readonly downReport: DownReport;
  private readonly client: NtfyClient;

  constructor(destination: Destination, downAfterS: number, downState: StoredDownReport, host: NtfyHost) {
    this.client = new NtfyClient(destination, host.clock);
    // A server takes 60 requests at once from one IP address, and then one in 5 s, so all its nodes share the limit.
    this.allowance = allowanceFor(destination.server, host.allowances, new TokenBucket(30, 5000));
    this.downReport = new DownReport(downState, downAfterS, this.client, host.clock, host);
  }

  get problem(): Problem | undefined {
    return this.downReport.problem;
  }

  deliver({ title, message, priority, meaning }: Notification, signal: AbortSignal): Promise<void> {
    return this.client.publish({ title, message, priority, tags: TAGS[meaning] }, signal);
  }

  retryAfter(failures: number): Retry {
    return { delayMs: retryDelayMs(failures) };
  }

  stop(): Promise<void> {
    return this.downReport.stop();
  }

  abort(): void {
    this.downReport.abort();
  }
}
