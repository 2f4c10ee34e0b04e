import { Alarm, type Clock } from '../common/clock';

/** A disk that hangs must not hold an alarm back for longer. */
const PATIENCE_MS = 1000;

/** Stores before it sends, so that a power cut can't forget an alarm that somebody has been told of. */
export class Outbox<Item> {
  private waiting: Item[] = [];
  private taken = 0;
  private readonly saver: Alarm;
  private readonly patience: Alarm;
  private isClosed = false;
  /** While a save is under way: when the next is wanted. */
  private nextSaveAt: number | undefined;

  /** `save` must not reject. */
  constructor(
    private readonly clock: Clock,
    save: () => Promise<void>,
    private readonly deliver: (item: Item) => void,
  ) {
    this.patience = new Alarm(clock, () => this.release(Infinity));
    this.saver = new Alarm(clock, () => {
      const upTo = this.taken + this.waiting.length;
      this.nextSaveAt = Infinity;
      void save().then(() => {
        const { nextSaveAt = Infinity } = this;
        this.nextSaveAt = undefined;
        this.saveBy(nextSaveAt);
        this.release(upTo);
      });
    });
  }

  get isEmpty(): boolean {
    return this.waiting.length === 0;
  }

  /** One save serves a whole burst. */
  saveBy(deadline: number): void {
    if (this.nextSaveAt !== undefined) this.nextSaveAt = Math.min(this.nextSaveAt, deadline);
    else if (!this.isClosed) this.saver.setBy(deadline);
  }

  add(item: Item): void {
    this.waiting.push(item);
    this.saveBy(this.clock.now());
    this.patience.setBy(this.clock.now() + PATIENCE_MS);
  }

  /** Returns what will now never be delivered. */
  close(): Item[] {
    this.isClosed = true;
    this.saver.clear();
    this.patience.clear();
    return this.waiting.splice(0);
  }

  private release(upTo: number): void {
    const items = this.waiting.splice(0, upTo - this.taken);
    this.taken += items.length;
    if (this.isEmpty) this.patience.clear();
    for (const item of items) this.deliver(item);
  }
}
