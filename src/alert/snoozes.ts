// Which of an alert node's probes are snoozed, and until when.
import { Timer, type Clock } from '../common/clock';
import type { KnownNames } from '../common/probe-names';
import type { ProbeRef } from '../common/probe-ref';
import { ownId, ProbeSettings } from './probe-settings';

/** How often the date is looked at, which may have jumped past a snooze's end. */
const DATE_CHECK_MS = 60_000;

/** A Pi's date can be wrong, so a snooze ends when the date or the monotonic clock says so, whichever is first. */
interface Snooze {
  readonly untilDate: number;
  readonly endsAt: number;
  isOver: boolean;
}

export interface StoredSnooze {
  /** A probe's id, or a name or topic. Empty for all probes. */
  readonly sensor: string;
  readonly until: number;
  readonly leftMs: number;
}

export class Snoozes {
  /** A probe's own snooze overrides the snooze for all, so an ended one is kept for as long as that for all runs. */
  private readonly byKey: ProbeSettings<Snooze>;
  private readonly timer: Timer;

  constructor(
    private readonly clock: Clock,
    names: KnownNames,
    onEnd: () => void,
  ) {
    this.byKey = new ProbeSettings(names);
    this.timer = new Timer(clock, () => this.endWhatIsDue() && onEnd());
  }

  get size(): number {
    return this.byKey.size;
  }

  /** The date at which the probe's snooze ends, or with no probe that for all. Null where there is none. */
  until(ref?: ProbeRef): number | null {
    const snooze = (ref && this.byKey.of(ref)) ?? this.byKey.forAll;
    return snooze && !snooze.isOver ? snooze.untilDate : null;
  }

  /** Snoozes one probe. With no `ref` it snoozes all, and drops their own snoozes. 0 ms ends a snooze. */
  set(ref: ProbeRef | undefined, ms: number): void {
    if (ref) this.byKey.takeOut(ref);
    else this.byKey.clear();
    const snooze = { untilDate: Math.round(this.clock.date() + ms), endsAt: this.clock.now() + ms, isOver: false };
    this.byKey.set(ref ? (ownId(ref) ?? ref.topic) : '', snooze);
    this.endWhatIsDue();
  }

  toStored(): StoredSnooze[] {
    const now = this.clock.now();
    return [...this.byKey].map(([sensor, { untilDate, endsAt, isOver }]) => ({
      sensor,
      until: untilDate,
      leftMs: isOver ? 0 : Math.max(0, Math.round(endsAt - now)),
    }));
  }

  /** Those that have run out meanwhile count until the next `endWhatIsDue`. */
  restore(stored: readonly StoredSnooze[]): void {
    for (const { sensor, until, leftMs } of stored) {
      const ms = Math.min(leftMs, until - this.clock.date());
      const untilDate = Math.round(this.clock.date() + ms);
      this.byKey.set(sensor, { untilDate, endsAt: this.clock.now() + ms, isOver: leftMs === 0 });
    }
  }

  /** Returns whether any has ended. */
  endWhatIsDue(): boolean {
    const [now, date] = [this.clock.now(), this.clock.date()];
    const running = [...this.byKey.values()].filter(({ isOver }) => !isOver);
    this.timer.clear();
    for (const snooze of running) {
      snooze.isOver = snooze.endsAt <= now || snooze.untilDate <= date;
      if (!snooze.isOver) this.timer.setBy(Math.min(snooze.endsAt, now + DATE_CHECK_MS));
    }
    if (this.until() === null) for (const [key, { isOver }] of this.byKey) if (isOver) this.byKey.delete(key);
    return running.some(({ isOver }) => isOver);
  }

  stop(): void {
    this.timer.clear();
  }
}
