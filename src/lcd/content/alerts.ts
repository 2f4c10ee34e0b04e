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
  readonly line: number;
  /** Its alert node runs here, and is asked what stands. Any other is as its last message left it. */
  readonly isFollowed?: boolean;
}

export type AlertStyle = Pick<OutputSettings, 'decimals' | 'alertBacklight' | 'alertColor'>;

export interface RaisedAlert extends AlertNotice {
  readonly owner: string;
  readonly style: AlertStyle;
  readonly raisedAt: number;
}

/** The alerts that are raised on one display. */
export class Alerts {
  private readonly raised = new Map<string, { alert: RaisedAlert }>();
  private arranged: [line: number, newestFirst: { alert: RaisedAlert }[]][] | undefined;

  /** `namesChanged` is given the name of each alert that comes or goes. */
  constructor(private readonly namesChanged: (name: string) => void) {}

  /** Raises, changes or clears. False where there is no room for another alert. */
  put(alert: RaisedAlert): boolean {
    const former = this.get(alert.id);
    if (former) this.delete(former);
    if (alert.state === 'ok') return true;
    if (this.raised.size >= MAX_ALERTS) return false;
    this.raised.set(alert.id, { alert });
    this.arranged = undefined;
    this.namesChanged(alert.ref.topic);
    return true;
  }

  get(id: string): RaisedAlert | undefined {
    return this.raised.get(id)?.alert;
  }

  /** It keeps its place in the turns. Returns whether it is raised here. */
  revise(id: string, value: number | null, unit: ProbeRef['unit']): boolean {
    const slot = this.raised.get(id);
    if (slot) slot.alert = { ...slot.alert, value, ref: { ...slot.alert.ref, unit } };
    return slot !== undefined;
  }

  /** The whole display comes last, as it covers the others. */
  byLine(): readonly (readonly [line: number, newestFirst: readonly { readonly alert: RaisedAlert }[]])[] {
    if (this.arranged) return this.arranged;
    const slots = [...this.raised.values()].reverse();
    const lines = [...new Set(slots.map(({ alert }) => alert.line))].sort((a, b) => b - a);
    return (this.arranged = lines.map((line) => [line, slots.filter(({ alert }) => alert.line === line)]));
  }

  all(): RaisedAlert[] {
    return [...this.raised.values()].map(({ alert }) => alert);
  }

  forget(matches: (alert: RaisedAlert) => boolean): void {
    for (const alert of this.all()) if (matches(alert)) this.delete(alert);
  }

  private delete({ id, ref }: RaisedAlert): void {
    this.raised.delete(id);
    this.arranged = undefined;
    this.namesChanged(ref.topic);
  }
}
