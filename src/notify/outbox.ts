// What waits to be sent to the phone, within bounds, and how it is put together into notifications.
import { randomUUID } from 'node:crypto';
import type { Clock } from '../common/clock';
import type { Ration } from './allowance';
import { NORMAL, URGENT, type Notification } from './channel';
import { correctDates } from './dates';
import { RecentAlarms } from './recent-alarms';
import { isAlarm, type AlertNotice, type Notice, type StoredOutbox, type TextNotice } from './stored';
import { firstThatFit, lineOf, titleOf } from './wording';

const MAX_ALERTS = 2000;
const MAX_TEXTS = 100;
/** More texts than this share notifications, or the end of an outage would use up the daily allowance. */
const MAX_SEPARATE_TEXTS = 5;

const ALARM = { priority: URGENT, meaning: 'alarm' } as const;

export interface Batch {
  readonly notification: Notification;
  readonly kind: 'alarms' | 'all-clears' | 'texts' | 'reminders';
  readonly ration: Ration;
  /** Takes its notices out of the outbox. */
  delivered(): void;
}

/** Changes of alerts go first, then texts, then reminders. */
export class Outbox {
  /** By alert id. An alert has at most one notice for each state, so one that flaps takes no more room. */
  private readonly alerts = new Map<string, AlertNotice[]>();
  private readonly reminders = new Map<string, AlertNotice>();
  private texts: TextNotice[];
  private lost: number;
  private readonly recent = new RecentAlarms();
  private lastBatch: { id: string; notices: readonly Notice[] } | undefined;

  constructor(
    private readonly nodeName: string,
    private readonly clock: Clock,
    { alerts, texts, lost }: StoredOutbox = { alerts: [], texts: [], lost: 0 },
  ) {
    for (const notice of alerts) this.addAlert(notice);
    this.texts = texts;
    this.lost = lost;
  }

  get size(): number {
    return this.alerts.size + this.texts.length + this.reminders.size;
  }

  /** What the waiting notices count as. Where there is news, the rest is left out. */
  get rations(): Ration[] {
    if (this.texts.length > 0) return ['news'];
    const rations = new Set<Ration>(this.reminders.size > 0 ? ['reminder'] : []);
    for (const notices of this.alerts.values()) if (rations.add(this.rationOf(notices)).has('news')) return ['news'];
    return [...rations];
  }

  /** Reminders are left out: the alert node sends another. */
  get stored(): StoredOutbox {
    return { alerts: [...this.alerts.values()].flat(), texts: this.texts, lost: this.lost };
  }

  hasAlert(alertId: string): boolean {
    return this.alerts.has(alertId);
  }

  hasAlarm(alertId: string): boolean {
    return this.alerts.get(alertId)?.some(isAlarm) ?? false;
  }

  addAlert(notice: AlertNotice): void {
    const earlier = this.alerts.get(notice.alertId)?.filter(isAlarm) ?? [];
    const repeated = earlier.find(({ state }) => state === notice.state);
    this.dropReminder(notice.alertId);
    // It moves to the end, so that the newest word on a probe is also the last one sent.
    this.alerts.delete(notice.alertId);
    this.alerts.set(notice.alertId, [
      ...earlier.filter((each) => each !== repeated),
      { ...notice, times: notice.times + (repeated?.times ?? 0) },
    ]);
    if (this.alerts.size <= MAX_ALERTS) return;
    const oldestEnded = [...this.alerts].find(([, notices]) => !notices.every(isAlarm));
    const [oldestId = ''] = this.alerts.keys();
    this.alerts.delete(oldestEnded?.[0] ?? oldestId);
    this.lost++;
  }

  /** A person waits for a test alarm, so it never counts as a repeat. */
  addTest(notice: AlertNotice): void {
    this.recent.forget(notice.alertId);
    this.addAlert(notice);
  }

  /** It replaces the alert's last reminder, and is needless while the alarm itself waits. */
  addReminder(notice: AlertNotice): void {
    if (!this.hasAlert(notice.alertId)) this.reminders.set(notice.alertId, notice);
  }

  dropReminder(alertId: string): void {
    this.reminders.delete(alertId);
  }

  addText(notice: TextNotice): void {
    if (this.texts.push(notice) <= MAX_TEXTS) return;
    this.texts.shift();
    this.lost++;
  }

  clear(): void {
    this.alerts.clear();
    this.reminders.clear();
    this.texts = [];
    this.lost = 0;
  }

  /** What to send next, of the rations that are allowed now. It stays in the outbox until it is `delivered`. */
  nextBatch(isAllowed: (ration: Ration) => boolean, maxBytes: number): Batch | undefined {
    correctDates([...this.stored.alerts, ...this.texts, ...this.reminders.values()], this.clock);
    const date = this.clock.date();
    const due = [...this.alerts.values()].filter((notices) => isAllowed(this.rationOf(notices)));
    if (due.length > 0) return this.alertBatch(due, date, maxBytes);
    if (this.texts.length > 0) return this.textBatch(date, maxBytes);
    return this.reminders.size > 0 && isAllowed('reminder') ? this.reminderBatch(date, maxBytes) : undefined;
  }

  private rationOf(notices: readonly AlertNotice[]): Ration {
    return this.recent.rationOf(notices, this.clock.now());
  }

  /** What is held back goes along with other words on its probe, or an old all-clear could follow a newer alarm. */
  private alertBatch(due: readonly AlertNotice[][], date: number, maxBytes: number): Batch {
    const line = (notice: Notice): string => lineOf(notice, date);
    const titles = new Set(due.flat().map(({ title }) => title));
    const probes = new Set(due.flat().map(({ probe, alertId }) => probe ?? alertId));
    const isDue = ({ title, probe, alertId }: AlertNotice): boolean =>
      titles.has(title) || probes.has(probe ?? alertId);
    const notices = firstThatFit(this.stored.alerts.filter(isDue), line, maxBytes);
    const ration = due.some((each) => this.rationOf(each) === 'news') ? 'news' : 'repeat';
    const hasAlarm = notices.some(isAlarm);
    const ending = notices.every(({ state }) => state === 'ok') ? 'all-clear' : 'no-all-clear';
    const style = hasAlarm ? ALARM : ({ priority: NORMAL, meaning: ending } as const);
    return this.batch(notices.every(isAlarm) ? 'alarms' : 'all-clears', ration, notices, line, style, (notice) => {
      this.recent.noteDelivered(notice, this.clock.now());
      const rest = this.alerts.get(notice.alertId)?.filter((each) => each !== notice) ?? [];
      if (rest.length > 0) this.alerts.set(notice.alertId, rest);
      else this.alerts.delete(notice.alertId);
    });
  }

  private textBatch(date: number, maxBytes: number): Batch {
    const isShared = this.texts.length > MAX_SEPARATE_TEXTS;
    const line = (notice: Notice): string =>
      (isShared && notice.title ? `${notice.title}: ` : '') + lineOf(notice, date);
    const notices = firstThatFit(isShared ? this.texts : this.texts.slice(0, 1), line, maxBytes);
    const style = { priority: Math.max(...notices.map(({ priority }) => priority)), meaning: 'text' } as const;
    return this.batch('texts', 'news', notices, line, style, (notice) => {
      this.texts = this.texts.filter((each) => each !== notice);
    });
  }

  private reminderBatch(date: number, maxBytes: number): Batch {
    const line = (notice: Notice): string => `Still: ${lineOf(notice, date)}`;
    const notices = firstThatFit([...this.reminders.values()], line, maxBytes);
    return this.batch('reminders', 'reminder', notices, line, ALARM, ({ alertId }) => this.dropReminder(alertId));
  }

  private batch<T extends Notice>(
    kind: Batch['kind'],
    ration: Ration,
    notices: readonly T[],
    line: (notice: T) => string,
    style: Pick<Notification, 'priority' | 'meaning'>,
    remove: (notice: T) => void,
  ): Batch {
    const { lost } = this;
    // Two alert nodes that watch one probe say the same of its faults.
    const lines = notices.map(line).filter((each, index, all) => kind === 'texts' || each !== all[index - 1]);
    if (lost > 0) lines.push(`Older messages that were dropped, because too many were waiting: ${lost}.`);
    return {
      kind,
      ration,
      notification: {
        id: this.idFor(notices),
        title: titleOf(notices, this.nodeName),
        message: lines.join('\n'),
        ...style,
      },
      delivered: () => {
        notices.forEach(remove);
        this.lost -= lost;
      },
    };
  }

  private idFor(notices: readonly Notice[]): string {
    const last = this.lastBatch;
    const isSame = last?.notices.length === notices.length && notices.every((each, at) => each === last.notices[at]);
    this.lastBatch = isSame ? last : { id: randomUUID(), notices };
    return this.lastBatch.id;
  }
}
