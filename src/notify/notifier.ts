// All that one notify node does, without Node-RED: it takes messages, stores what it owes the phone, and delivers it.
import type { LiveNotifier } from '../api/notifiers';
import { sleep, Timer, type Clock } from '../common/clock';
import type { Problem } from '../common/problem';
import type { Registry, Subscriber } from '../registry/registry';
import type { Loaded, StateFile } from '../storage/state-file';
import { AlertLog } from './alert-log';
import type { Allowances } from './allowance';
import { NORMAL, type Channel } from './channel';
import { correctDates, fixDates, happeningNow } from './dates';
import { newDownReport, type Installation, type StoredDownReport } from './down-report-state';
import { alertIn, plainTextIn } from './input';
import { NtfyChannel } from './ntfy-channel';
import { Outbox } from './outbox';
import { OutputChannel, type Output } from './output-channel';
import { recipientOf, storedNameOf, type NotifierSettings, type Recipient } from './recipient';
import { Sender } from './sender';
import { VERSION, type Dated, type StoredNotifier } from './stored';
import { WatchLog } from './watch-log';

/** How long a deploy waits for the answer to a request that is under way. */
const CLOSE_TIMEOUT_MS = 3000;
/** A disk that is nearly full fails and works by turns, and is told of at most this often. */
const UNWRITABLE_PAUSE_MS = 86_400_000;

export interface NotifierHost {
  readonly nodeId: string;
  readonly name: string;
  readonly registry: Registry;
  readonly clock: Clock;
  readonly allowances: Allowances;
  readonly installation: Installation;
  readonly output: Output;
  /** Whether the flows have this node, running or not. */
  isInFlows(nodeId: string): boolean;
  /** Why nothing can be stored. */
  storageProblem(): Problem | undefined;
  /** What the status shows may have changed. */
  changed(): void;
  warning(text: string): void;
}

const datedIn = ({ raised, outbox }: StoredNotifier): Dated[] => [...raised, ...outbox.alerts, ...outbox.texts];

export class Notifier implements Subscriber {
  readonly recipient: Recipient;
  readonly storedName: string;
  /** False until the node first has a topic or an output: nothing waits for a phone that nobody has set up. */
  private readonly keepsNotices: boolean;
  private readonly outbox: Outbox;
  private readonly log: AlertLog;
  private readonly watchLog: WatchLog;
  private unwritableToldAt: number | undefined;
  private readonly downState: StoredDownReport;
  private readonly sender: Sender | undefined;
  private readonly channel: Channel | undefined;
  /** The channel, by its kind. */
  readonly ntfy: NtfyChannel | undefined;
  readonly output: OutputChannel | undefined;
  private lastTest: { alertId: string; since: number } | undefined;
  private readonly correctionTimer: Timer;
  /**
   * The first save shows whether the loaded state may be out of date. `close` waits for it, as the node that starts
   * after a deploy does not check again.
   */
  private readonly firstSave: Promise<void>;
  private isClosed = false;

  constructor(
    settings: NotifierSettings,
    loaded: Loaded<StoredNotifier> | undefined,
    private readonly stateFile: StateFile<StoredNotifier>,
    private readonly host: NotifierHost,
  ) {
    const { clock, registry } = host;
    const stored = loaded?.value;
    if (stored && !loaded.isHandedOver) fixDates(datedIn(stored));
    const recipient = (this.recipient = recipientOf(settings));
    this.storedName = storedNameOf(recipient, stored?.destination);
    this.keepsNotices = !this.isOff || (stored?.hasHadDestination ?? Boolean(stored?.destination));
    const isSamePhone = stored?.destination === this.storedName;
    this.outbox = new Outbox(host.name, clock, stored?.outbox);
    this.log = new AlertLog(stored?.raised ?? [], this.outbox, host.nodeId, registry, clock);
    this.watchLog = new WatchLog(stored?.watched ?? [], this.log, host);
    this.unwritableToldAt = stored?.unwritableToldAt;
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

    const saving = { save: () => this.save(), changed: () => this.changed() };
    if (recipient.kind === 'output') this.channel = this.output = new OutputChannel(host);
    if (recipient.kind === 'ntfy') {
      this.channel = this.ntfy = new NtfyChannel(recipient.destination, recipient.downAfterS, this.downState, {
        ...host,
        ...saving,
        tell: (notice) => this.outbox.addText({ ...notice, ...happeningNow(clock) }),
      });
    }
    this.sender = this.channel && new Sender(this.outbox, this.channel, clock, saving);
    this.sender?.wake();
  }

  /** There is no topic, so nothing is sent. Raised alerts are still noted. */
  get isOff(): boolean {
    return this.recipient.kind === 'none';
  }

  /** A wrong setting doesn't stop the node. It keeps what it is given until the setting is mended. */
  get settingProblem(): Problem | undefined {
    return this.recipient.problem;
  }

  /** Why the last attempt failed, or why none can be made. */
  get deliveryProblem(): Problem | undefined {
    return this.sender?.problem ?? this.channel?.problem;
  }

  get name(): string {
    return this.host.name;
  }

  /** The probes whose alarms reach the phone, or stand there. */
  get reaching(): { probe: string; title: string; hasAlarm: boolean }[] {
    const raised = this.log.stored.map(({ probe, title }) => ({ probe, title, hasAlarm: true }));
    const known = new Set(raised.flatMap(({ probe, title }) => [probe, title]));
    const quiet = this.watchLog.stored.filter(({ probe, title }) => !known.has(probe) && !known.has(title));
    return [...raised, ...quiet.map(({ probe, title }) => ({ probe, title, hasAlarm: false }))];
  }

  get waiting(): number {
    return this.outbox.size;
  }

  get sentAt(): number | undefined {
    return this.sender?.sentAt;
  }

  get test(): LiveNotifier['test'] {
    if (!this.lastTest) return null;
    const { alertId, since } = this.lastTest;
    return { since, isDelivered: this.sender !== undefined && !this.outbox.hasAlarm(alertId) };
  }

  /** Throws for a message that is neither an alert, a text nor a receipt. */
  take(message: Record<string, unknown>): void {
    if (this.output?.takeReceipt(message)) return;
    const alert = alertIn(message);
    const text = alert ? undefined : plainTextIn(message);
    if (text && !this.isOff) this.outbox.addText({ ...text, ...happeningNow(this.host.clock) });
    if (alert?.isTest && alert.state !== 'ok' && alert.since !== null)
      this.lastTest = { alertId: alert.alertId, since: alert.since };
    this.changed(alert && this.log.take(alert));
  }

  /** For when a test has shown that sending works again. */
  retryNow(): void {
    this.sender?.retryNow();
    this.ntfy?.retryNow();
  }

  /** The phone is told that nothing is watched. What stands must be said again, once it can be. */
  noteFarewell(): void {
    this.watchLog.clear();
    this.log.markUntold();
    void this.save();
  }

  deployed(): void {
    if (this.isClosed) return;
    this.log.followNewNodeIds();
    this.watchLog.deployed();
    if (!this.output) return;
    // The deploy may have wired or mended the sending node.
    this.retryNow();
    this.host.changed();
  }

  reconcile(): void {
    if (this.isClosed) return;
    const now = this.host.clock.now();
    // The watch log goes first: its words say why an alarm is gone, and the alert log's don't.
    const changes = [this.watchLog.reconcile(), this.log.reconcile(), this.tellOfUnwritable()];
    if (changes.includes(true)) this.changed();
    const dueAts = [this.watchLog.nextDueAt, this.log.nextCorrectionAt].filter((dueAt) => dueAt > now);
    this.correctionTimer.set(Math.min(...dueAts));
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
    return this.stateFile.save(() => {
      const stored: StoredNotifier = {
        version: VERSION,
        destination: this.storedName,
        hasHadDestination: this.keepsNotices,
        raised: this.log.stored,
        watched: this.watchLog.stored,
        unwritableToldAt: this.unwritableToldAt,
        outbox: this.outbox.stored,
        downReport: this.downState,
      };
      correctDates(datedIn(stored), this.host.clock);
      return stored;
    });
  }

  /** Returns whether it has told the phone. */
  private tellOfUnwritable(): boolean {
    const { clock } = this.host;
    const problem = this.host.storageProblem();
    const isLongAgo = Math.abs(clock.date() - (this.unwritableToldAt ?? 0)) >= UNWRITABLE_PAUSE_MS;
    if (!problem && isLongAgo) this.unwritableToldAt = undefined;
    if (!problem || this.unwritableToldAt !== undefined || this.isOff) return false;
    this.unwritableToldAt = clock.date();
    this.outbox.addText({
      title: 'Nothing can be stored',
      text: problem.message,
      priority: NORMAL,
      ...happeningNow(clock),
    });
    return true;
  }

  private changed(isNewAlarm = false): void {
    if (!this.keepsNotices) this.outbox.clear();
    void this.save();
    if (this.isClosed) return;
    this.sender?.wake(isNewAlarm);
    this.host.changed();
  }
}
