// Which alarms the phone has had in the last day, so that one that keeps returning can be told from a first one.
import type { Ration } from './allowance';
import { isAlarm, type AlertNotice } from './stored';

const DAY_MS = 86_400_000;
/** Forgetting an alert only makes its next alarm count as a first one. */
const MAX_ALERTS = 2000;

interface Delivered {
  /** By state: when that alarm was last delivered. */
  readonly alarmsAt: Partial<Record<AlertNotice['state'], number>>;
  /** What the last word on the alert was. */
  readonly last: 'first alarm' | 'repeated alarm' | 'end';
}

export class RecentAlarms {
  private readonly byAlertId = new Map<string, Delivered>();

  /** `waiting` is all that waits of one alert, oldest first. */
  rationOf(waiting: readonly AlertNotice[], now: number): Ration {
    const newest = waiting.at(-1);
    const delivered = newest && this.byAlertId.get(newest.alertId);
    const alarms = waiting.filter(isAlarm);
    if (!delivered || alarms.some((alarm) => this.isFirst(alarm, now))) return 'news';
    if (alarms.length === 0) return delivered.last === 'repeated alarm' ? 'repeat' : 'news';
    return isAlarm(newest) && delivered.last === 'end' ? 'return' : 'repeat';
  }

  noteDelivered(notice: AlertNotice, now: number): void {
    const { alertId, state } = notice;
    const last = !isAlarm(notice) ? 'end' : this.isFirst(notice, now) ? 'first alarm' : 'repeated alarm';
    const alarmsAt = { ...this.byAlertId.get(alertId)?.alarmsAt, [state]: now };
    this.forget(alertId);
    const [oldestId = ''] = this.byAlertId.set(alertId, { alarmsAt, last }).keys();
    if (this.byAlertId.size > MAX_ALERTS) this.forget(oldestId);
  }

  forget(alertId: string): void {
    this.byAlertId.delete(alertId);
  }

  private isFirst({ alertId, state }: AlertNotice, now: number): boolean {
    return now - (this.byAlertId.get(alertId)?.alarmsAt[state] ?? -Infinity) >= DAY_MS;
  }
}
