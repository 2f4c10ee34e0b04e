// What waits to be sent to the phone, within bounds, and how it is put together into notifications.
import { randomUUID } from 'node:crypto';
import { NORMAL, URGENT, type Notification } from './channel';
import type { AlertNotice, StoredOutbox, TextNotice } from './stored';

const MAX_ALERTS = 2000;
const MAX_TEXTS = 100;
/** More texts than this share notifications, or the end of an outage would use up the daily allowance. */
const MAX_SEPARATE_TEXTS = 5;
/** The part of a notification that is kept free for the note on what was lost. */
const NOTE_BYTES = 100;
/** The most of one text that is kept. */
const MAX_TEXT_BYTES = 3400;
const MAX_TITLE = 100;
/** A notice that has waited this long gets the time at which it happened added to its text. */
const LATE_MS = 60_000;

const ALARM = { priority: URGENT, meaning: 'alarm' } as const;

type Notice = AlertNotice | TextNotice;

export interface Batch {
  readonly notification: Notification;
  readonly kind: 'alarms' | 'all-clears' | 'texts' | 'reminders';
  /** Takes its notices out of the outbox. */
  delivered(): void;
}

const isAlarm = ({ state }: AlertNotice): boolean => state !== 'ok' && state !== 'dropped';

/** Counted as JSON, whose escapes the server limits too. */
const sizeOf = (text: string): number => Buffer.byteLength(JSON.stringify(text));

/** Cuts a text to what one notification can carry, with room for a title and a time. */
export function fitted(text: string): string {
  const room = MAX_TEXT_BYTES;
  let characters = [...text.slice(0, room)];
  while (sizeOf(characters.join('')) > room) characters = characters.slice(0, characters.length * 0.95);
  const kept = characters.join('');
  return kept === text ? text : `${kept}…`;
}

function lineOf(notice: Notice, date: number): string {
  // "Mon Dec 21 2026 17:05:00", in local time. Intl would take tens of milliseconds to load.
  const [weekday, , , , time = ''] = new Date(notice.at).toString().split(' ');
  const notes = [
    ...('times' in notice && notice.times > 1 ? [`${notice.times} times`] : []),
    ...(date - notice.at >= LATE_MS ? [`${weekday} ${time.slice(0, 5)}`] : []),
  ];
  return notes.length > 0 ? `${notice.text} (${notes.join(', last on ')})` : notice.text;
}

function titleOf(notices: readonly Notice[]): string {
  const titles = [...new Set(notices.map(({ title }) => title))].filter(Boolean);
  const title = titles.length > 3 ? `${titles[0]} and ${titles.length - 1} more` : titles.join(', ');
  return [...title].slice(0, MAX_TITLE).join('');
}

/** As many of the first notices as fit into one notification. */
function firstThatFit<T extends Notice>(notices: readonly T[], line: (notice: T) => string, maxBytes: number): T[] {
  let bytes = NOTE_BYTES;
  const firstLeft = notices.findIndex((notice) => (bytes += sizeOf(line(notice))) > maxBytes);
  return notices.slice(0, firstLeft === -1 ? undefined : Math.max(1, firstLeft));
}

/** Changes of alerts go first, then texts, then reminders. */
export class Outbox {
  /** By alert id. An alert has at most one notice for each state, so one that flaps takes no more room. */
  private readonly alerts = new Map<string, AlertNotice[]>();
  private readonly reminders = new Map<string, AlertNotice>();
  private texts: TextNotice[];
  private lost: number;
  private lastBatch: { id: string; notices: readonly Notice[] } | undefined;

  constructor({ alerts, texts, lost }: StoredOutbox = { alerts: [], texts: [], lost: 0 }) {
    for (const notice of alerts) this.addAlert(notice);
    this.texts = texts;
    this.lost = lost;
  }

  get size(): number {
    return this.alerts.size + this.texts.length + this.reminders.size;
  }

  get hasOnlyReminders(): boolean {
    return this.size === this.reminders.size;
  }

  /** Reminders are left out: the alert node sends another. */
  get stored(): StoredOutbox {
    return { alerts: [...this.alerts.values()].flat(), texts: this.texts, lost: this.lost };
  }

  hasAlert(alertId: string): boolean {
    return this.alerts.has(alertId);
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

  /** What to send next. It stays in the outbox until it is `delivered`. */
  nextBatch(date: number, maxBytes: number): Batch | undefined {
    if (this.alerts.size > 0) return this.alertBatch(date, maxBytes);
    if (this.texts.length > 0) return this.textBatch(date, maxBytes);
    return this.reminders.size > 0 ? this.reminderBatch(date, maxBytes) : undefined;
  }

  private alertBatch(date: number, maxBytes: number): Batch {
    const line = (notice: Notice): string => lineOf(notice, date);
    const notices = firstThatFit(this.stored.alerts, line, maxBytes);
    const hasAlarm = notices.some(isAlarm);
    const ending = notices.every(({ state }) => state === 'ok') ? 'all-clear' : 'no-all-clear';
    const style = hasAlarm ? ALARM : ({ priority: NORMAL, meaning: ending } as const);
    return this.batch(notices.every(isAlarm) ? 'alarms' : 'all-clears', notices, line, style, (notice) => {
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
    return this.batch('texts', notices, line, style, (notice) => {
      this.texts = this.texts.filter((each) => each !== notice);
    });
  }

  private reminderBatch(date: number, maxBytes: number): Batch {
    const line = (notice: Notice): string => `Still: ${lineOf(notice, date)}`;
    const notices = firstThatFit([...this.reminders.values()], line, maxBytes);
    return this.batch('reminders', notices, line, ALARM, ({ alertId }) => this.dropReminder(alertId));
  }

  private batch<T extends Notice>(
    kind: Batch['kind'],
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
      notification: { id: this.idFor(notices), title: titleOf(notices), message: lines.join('\n'), ...style },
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
