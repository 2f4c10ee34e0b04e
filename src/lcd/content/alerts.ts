// The alerts that are raised on one display, and the order in which they take turns.
import type { AlertState } from '../../common/messages';
import type { ProbeRef } from '../../common/probe-ref';
import type { OutputSettings } from './settings';

export const MAX_ALERTS = 1000;

/** An alert, as far as the display needs it. */
export interface AlertNotice {
  /** Tells apart the alerts of different alert nodes on one topic. */
  readonly id: string;
  readonly ref: ProbeRef;
  readonly state: AlertState;
  readonly value: number | null;
  /** 0: the whole display. */
  readonly line: number;
  /** Its alert node runs in this Node-RED, and keeps it up to date. Any other alert stays as its last message left it. */
  readonly isLocal?: boolean;
  readonly isSnoozed?: boolean;
}

export type AlertStyle = Pick<OutputSettings, 'decimals' | 'alertBacklight' | 'alertColor'>;

export interface ShownAlert extends AlertNotice {
  readonly owner: string;
  readonly style: AlertStyle;
  /** When it took this state. */
  readonly raisedAt: number;
  /** When it was last announced, for instance by a reminder. */
  readonly announcedAt: number;
}

/** Alerts that are on the glass together: one that covers the display, or at most one for each row. */
export type Turn = readonly ShownAlert[];

/** Whether two notices with one id look the same on the glass, but for their values. */
export const isSameAlert = (a: AlertNotice, b: AlertNotice): boolean =>
  a.state === b.state && a.line === b.line && a.ref.topic === b.ref.topic;

export class Alerts {
  /** The oldest first. */
  private readonly raised = new Map<string, ShownAlert>();
  /** The ids in each turn. Cached, as a central Pi may have a thousand alerts. */
  private turns: string[][] | undefined;

  /** `nameChanged` is given the name of each alert that comes, goes or changes. */
  constructor(private readonly nameChanged: (name: string) => void) {}

  get size(): number {
    return this.raised.size;
  }

  /** Raises, changes or clears an alert. Returns false where there is no room for another. */
  put(notice: AlertNotice, style: AlertStyle, owner: string, now: number): boolean {
    const former = this.raised.get(notice.id);
    // A repeat keeps its place. If it began the turns anew, frequent reminders would hide the other alerts.
    const isRepeat = former !== undefined && isSameAlert(former, notice);
    if (former && !isRepeat) this.delete(former);
    if (notice.state === 'ok') return true;
    if (!isRepeat && this.raised.size >= MAX_ALERTS) return false;
    const raisedAt = isRepeat ? former.raisedAt : now;
    this.raised.set(notice.id, { ...notice, style, owner, raisedAt, announcedAt: now });
    if (!isRepeat) this.turns = undefined;
    this.nameChanged(notice.ref.topic);
    return true;
  }

  get(id: string): ShownAlert | undefined {
    return this.raised.get(id);
  }

  /** Returns whether that alert is raised on this display. */
  setValue(id: string, value: number | null, unit: ProbeRef['unit']): boolean {
    const alert = this.raised.get(id);
    if (alert) this.raised.set(id, { ...alert, value, ref: { ...alert.ref, unit } });
    return alert !== undefined;
  }

  get turnCount(): number {
    return (this.turns ??= arrangeTurns(this.all())).length;
  }

  /** Turn 0 begins with the newest alert. */
  turn(index: number): Turn {
    const ids = (this.turns ??= arrangeTurns(this.all()))[index] ?? [];
    return ids.flatMap((id) => this.raised.get(id) ?? []);
  }

  /** The newest first. */
  all(): ShownAlert[] {
    return [...this.raised.values()].reverse();
  }

  forget(matches: (alert: ShownAlert) => boolean): void {
    for (const alert of this.all()) if (matches(alert)) this.delete(alert);
  }

  private delete({ id, ref }: ShownAlert): void {
    this.raised.delete(id);
    this.turns = undefined;
    this.nameChanged(ref.topic);
  }
}

/** Every alert gets a turn in which nothing covers it. Alerts on different rows share their turns. */
function arrangeTurns(newestFirst: readonly ShownAlert[]): string[][] {
  const turns: string[][] = [];
  const rowTurns: string[][] = [];
  const idsByLine = new Map<number, string[]>();
  for (const { id, line } of newestFirst) {
    if (line === 0) {
      turns.push([id]);
      continue;
    }
    const ids = idsByLine.get(line) ?? [];
    idsByLine.set(line, ids);
    ids.push(id);
    if (ids.length > rowTurns.length) {
      const turn: string[] = [];
      rowTurns.push(turn);
      turns.push(turn);
    }
    rowTurns[ids.length - 1]?.push(id);
  }
  // A row that has fewer alerts than another repeats them, so that it never looks all clear in between.
  for (const ids of idsByLine.values()) {
    rowTurns.slice(ids.length).forEach((turn, index) => turn.push(ids[index % ids.length] ?? ''));
  }
  return turns;
}
