// All that one notify node does, without Node-RED: it takes messages, stores what it owes the phone, and delivers it.
import { sleep, Timer, type Clock } from '../common/clock';
import { asProblem, type Problem } from '../common/problem';
import type { Registry, Subscriber } from '../registry/registry';
import type { Loaded, StateFile } from '../storage/state-file';
import { AlertLog } from './alert-log';
import type { Allowances } from './allowance';
import type { Channel } from './channel';
import { digestOf, newDownReport, type Installation, type StoredDownReport } from './down-report-state';
import { alertIn, plainTextIn } from './input';
import { NtfyChannel } from './ntfy-channel';
import { Outbox } from './outbox';
import { Sender } from './sender';
import { parseDestination, parseDownAfter, type Destination, type RawDestination } from './settings';
import { VERSION, type StoredNotifier } from './stored';

/** How long a deploy waits for the answer to a request that is under way. */
const CLOSE_TIMEOUT_MS = 3000;

export interface NotifierHost {
  readonly nodeId: string;
  readonly name: string;
  readonly registry: Registry;
  readonly clock: Clock;
  readonly allowances: Allowances;
  readonly installation: Installation;
  /** What the status shows may have changed. */
  changed(): void;
  warning(text: string): void;
}

export class Notifier implements Subscriber {
  /** A wrong setting doesn't stop the node. It keeps what it is given until the setting is mended. */
  readonly settingProblem: Problem | undefined;
  readonly destination: Destination | undefined;
  private readonly isDestinationWrong: boolean = false;
  private readonly downAfterS: number = 0;
  private readonly digest: string;
  private readonly outbox: Outbox;
  private readonly log: AlertLog;
  private readonly downState: StoredDownReport;
  private readonly sender: Sender | undefined;
  private readonly channel: Channel | undefined;
  /** The channel, where it is ntfy. */
  readonly ntfy: NtfyChannel | undefined;
  private readonly correctionTimer: Timer;
  /**
   * The first save shows whether the loaded state may be out of date. `close` waits for it, as the node that starts
   * after a deploy does not check again.
   */
  private readonly firstSave: Promise<void>;
  private isClosed = false;

  constructor(
    settings: RawDestination & { readonly downAfter?: unknown },
    loaded: Loaded<StoredNotifier> | undefined,
    private readonly stateFile: StateFile<StoredNotifier>,
    private readonly host: NotifierHost,
  ) {
    const { clock, registry } = host;
    const stored = loaded?.value;
    try {
      this.downAfterS = parseDownAfter(settings.downAfter);
    } catch (error) {
      this.settingProblem = asProblem(error);
    }
    try {
      this.destination = parseDestination(settings);
    } catch (error) {
      this.settingProblem = asProblem(error);
      this.isDestinationWrong = true;
    }
    this.digest = this.isDestinationWrong ? (stored?.destination ?? '') : digestOf(this.destination);
    const isSamePhone = stored?.destination === this.digest;
    this.outbox = new Outbox(stored?.outbox);
    if (this.isOff) this.outbox.clear();
    this.log = new AlertLog(stored?.raised ?? [], this.outbox, host.nodeId, registry, clock);
    if (!isSamePhone) this.log.markUntold();
    this.downState = isSamePhone ? stored.downReport : newDownReport();
    // Corrections go through the registry, which waits out a deploy: an absent alert node may only be restarting.
    this.correctionTimer = new Timer(clock, () => registry.changed());
    this.firstSave = this.save().then(() => {
      if (!loaded || loaded.isHandedOver || !stateFile.mayHaveMissedSaves) return;
      // The SD card may have missed the save of an all-clear. Repeating an alarm is better than leaving one out.
      this.log.markUntold();
      registry.changed();
    });
    if (!this.destination) return;

    const saving = { save: () => this.save(), changed: () => this.changed() };
    this.channel = this.ntfy = new NtfyChannel(this.destination, this.downAfterS, this.downState, {
      ...host,
      ...saving,
      tell: (notice) => this.outbox.addText(notice),
    });
    this.sender = new Sender(this.outbox, this.channel, clock, saving);
    this.sender.wake();
  }

  /** Nobody has entered a topic, so nothing is sent and nothing waits. Raised alerts are still noted. */
  get isOff(): boolean {
    return !this.destination && !this.isDestinationWrong;
  }

  /** Why the last request failed. */
  get deliveryProblem(): Problem | undefined {
    return this.sender?.problem ?? this.channel?.problem;
  }

  get waiting(): number {
    return this.outbox.size;
  }

  get sentAt(): number | undefined {
    return this.sender?.sentAt;
  }

  /** Throws for a message that is neither an alert nor a text. */
  take(message: Record<string, unknown>): void {
    const alert = alertIn(message);
    if (!alert) this.outbox.addText({ ...plainTextIn(message), at: this.host.clock.date() });
    this.changed(alert && this.log.take(alert));
  }

  /** For when a test has shown that sending works again. */
  retryNow(): void {
    this.sender?.retryNow();
    this.ntfy?.retryNow();
  }

  reconcile(): void {
    if (this.isClosed) return;
    if (this.log.reconcile()) this.changed();
    const dueAt = this.log.nextCorrectionAt;
    this.correctionTimer.set(dueAt > this.host.clock.now() ? dueAt : Infinity);
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.correctionTimer.clear();
    const answered = new AbortController();
    const stopping = Promise.all([this.sender?.stop(), this.channel?.stop?.()]).then(() => answered.abort());
    await sleep(this.host.clock, CLOSE_TIMEOUT_MS, answered.signal);
    this.sender?.abort();
    this.channel?.abort?.();
    await Promise.all([stopping, this.firstSave]);
    await this.save();
  }

  /**
   * Call this after the deploy that closed this node. It cancels the scheduled down report, unless a `successor` under
   * the same node id has taken it over. Returns whether there is something new to `save`.
   */
  async callOffDownReport(successor: () => Promise<Notifier | undefined>): Promise<boolean> {
    const { sequenceId } = this.downState;
    const isWanted = async (): Promise<boolean> => (await successor())?.downState.sequenceId !== sequenceId;
    return (await this.ntfy?.downReport.callOff(isWanted)) ?? false;
  }

  save(): Promise<void> {
    return this.stateFile.save((): StoredNotifier => ({
      version: VERSION,
      destination: this.digest,
      raised: this.log.stored,
      outbox: this.outbox.stored,
      downReport: this.downState,
    }));
  }

  private changed(isNewAlarm = false): void {
    if (this.isOff) this.outbox.clear();
    void this.save();
    if (this.isClosed) return;
    this.sender?.wake(isNewAlarm);
    this.host.changed();
  }
}
