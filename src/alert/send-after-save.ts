// Stores before it sends, so that a power cut can't forget an alert that somebody has been told of.
import { Timer, type Clock } from '../common/clock';

/** A disk that hangs must not hold an alert back for longer. */
const TIMEOUT_MS = 1000;
/** A display renders for each alert, so hundreds in one turn of the event loop would hold up Node-RED. */
const MAX_AT_ONCE = 40;

export interface SendAfterSaveHost<Item> {
  /** Must not reject. */
  save(): Promise<void>;
  deliver(item: Item): void;
  /** The least time from the end of one save to the next. */
  pauseMs(): number;
}

interface Waiting<Item> {
  readonly item: Item;
  /** When it may go, stored or not. */
  dueAt: number;
  /** Called once it has gone, or never will. */
  readonly callbacks: (() => void)[];
}

export class SendAfterSave<Item> {
  private readonly waiting: Waiting<Item>[] = [];
  private readonly saver: Timer;
  private readonly sender: Timer;
  private isClosed = false;
  private savedAt = -Infinity;
  /** While a save is under way: when the next is wanted. */
  private nextSaveAt: number | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly host: SendAfterSaveHost<Item>,
  ) {
    this.saver = new Timer(clock, () => void this.save());
    this.sender = new Timer(clock, () => this.sendWhatIsDue());
  }

  /** Asks for a save by `deadline`. Calls that come before it starts share that save. */
  saveBy(deadline: number): void {
    if (this.nextSaveAt !== undefined) this.nextSaveAt = Math.min(this.nextSaveAt, deadline);
    else if (!this.isClosed) this.saver.setBy(Math.max(deadline, this.savedAt + this.host.pauseMs()));
  }

  add(item: Item): void {
    const now = this.clock.now();
    this.waiting.push({ item, dueAt: now + TIMEOUT_MS, callbacks: [] });
    this.saveBy(now);
    this.planSending();
  }

  /** Calls back once every item so far has been delivered. */
  whenSent(callback: () => void): void {
    const last = this.waiting.at(-1);
    if (last) last.callbacks.push(callback);
    else callback();
  }

  /** Returns what will now never be delivered. */
  close(): Item[] {
    this.isClosed = true;
    this.saver.clear();
    this.sender.clear();
    const unsent = this.waiting.splice(0);
    for (const { callbacks } of unsent) for (const callback of callbacks) callback();
    return unsent.map(({ item }) => item);
  }

  private async save(): Promise<void> {
    const covered = [...this.waiting];
    this.nextSaveAt = Infinity;
    await this.host.save();
    const { nextSaveAt } = this;
    this.nextSaveAt = undefined;
    this.savedAt = this.clock.now();
    this.saveBy(nextSaveAt);
    for (const each of covered) each.dueAt = this.savedAt;
    this.planSending();
  }

  private planSending(): void {
    this.sender.setBy(this.waiting[0]?.dueAt ?? Infinity);
  }

  private sendWhatIsDue(): void {
    const now = this.clock.now();
    const firstNotDue = this.waiting.findIndex(({ dueAt }) => dueAt > now);
    const due = this.waiting.splice(0, Math.min(firstNotDue < 0 ? Infinity : firstNotDue, MAX_AT_ONCE));
    this.planSending();
    for (const { item, callbacks } of due) {
      this.host.deliver(item);
      for (const callback of callbacks) callback();
    }
  }
}
