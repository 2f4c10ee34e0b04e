import type { Clock } from '../common/clock';
import type { AlertMessage, Unit } from '../common/messages';
import type { HealthReport, Measurement, Observation } from '../common/observations';
import type { ProbeRef } from '../common/probe-ref';
import { Problem, quote } from '../common/problem';
import { inUnit } from '../common/units';
import { ProbeMap } from '../registry/probe-map';
import { isReplay, mayBeOld } from './freshness';
import { keepLimitsInTheirUnit, showsItsUnit } from './limit-unit';
import type { Rules } from './rules';
import { Schedule } from './schedule';
import { alertMessage } from './sentences';
import type { LimitRow } from './settings';
import {
  advance,
  freshWatch,
  noteHealth,
  noteReading,
  pendingState,
  type Tie,
  type Transition,
  type Watch,
} from './watch';

export const MAX_TOPICS = 1000;
/** How long a message is given to reach a person before it counts as told. */
const DELIVERY_MS = 5000;

export interface AlertListener {
  alert(message: AlertMessage, watch: Watch): void;
  /** Something that is worth storing and showing has changed. */
  changed(): void;
  /** A raised watch has a new value. */
  moved(watch: Watch): void;
  warning(text: string): void;
}

/** A watch per probe. A message costs the same however many there are. */
export class AlertMachine {
  readonly watches = new ProbeMap<Watch>();
  /** The watch that stands for a row until its sensor is first heard. */
  private readonly awaited = new Map<LimitRow | undefined, Watch>();
  readonly schedule: Schedule;

  constructor(
    readonly rules: Rules,
    private readonly clock: Clock,
    private readonly listener: AlertListener,
  ) {
    this.schedule = new Schedule(this.watches, rules, clock, (watch) => this.update(watch));
  }

  restore(watches: readonly Watch[]): void {
    for (const watch of watches) {
      this.watches.put(watch);
      const row = watch.tie === 'listed' && this.rules.rowFor(watch.ref);
      if (row) this.awaited.set(row, watch);
      this.schedule.plan(watch);
    }
  }

  /** Takes in all that there is room for, and returns the problem with the rest. */
  observe(observations: readonly Observation[], tieOf: (ref: ProbeRef) => Tie): Problem | undefined {
    const [refused] = observations.filter((news) => {
      if (this.rules.ignores(news.ref)) return false;
      return news.kind === 'health'
        ? !this.takeHealth(news, tieOf(news.ref))
        : !this.takeReading(news, tieOf(news.ref));
    });
    if (!refused) return undefined;
    const advice = 'Check that msg.topic names a sensor, or send msg.reset = true to forget the old topics.';
    const message = `An alert node watches at most ${MAX_TOPICS} topics, so ${quote(refused.ref.topic)} is not watched. ${advice}`;
    return new Problem('TOO_MANY_TOPICS', 'too many topics', message);
  }

  /** Health is a fact about the probe, under whichever topics its readings come. `tie` is for a probe with no watch yet. */
  takeHealth({ ref, state, hint }: HealthReport, tie: Tie): boolean {
    const known = this.watches.ofProbe(ref);
    const watches = known.length > 0 ? known : [this.begin(ref, tie) ?? []].flat();
    for (const watch of watches) {
      this.update(watch, (now) => {
        noteHealth(watch, state === 'ok' ? null : hint || state, now);
        if (watch.fault && watch.state === 'fault' && watch.retellAt < Infinity) watch.retellAt = now;
        return undefined;
      });
    }
    return watches.length > 0;
  }

  /** Undefined where there is no room. */
  begin(ref: ProbeRef, tie: Tie): Watch | undefined {
    const awaited = this.awaiting(ref);
    if (!awaited && this.watches.size >= MAX_TOPICS) return undefined;
    const watch = awaited ?? freshWatch(ref, tie, this.clock.now(), this.clock.date());
    if (tie === 'listed') this.awaited.set(this.rules.rowFor(ref), watch);
    watch.tie = tie;
    this.watches.put(watch, ref);
    this.schedule.plan(watch);
    this.listener.changed();
    return watch;
  }

  /** Under a new name a raised alert is said again, so that people know which is meant. */
  retitle(watch: Watch, ref: ProbeRef): void {
    const isNewName = ref.topic !== watch.ref.topic || ref.isSimulated !== watch.ref.isSimulated;
    if (watch.value !== null) watch.value = inUnit(watch.value, watch.ref.unit, ref.unit);
    this.watches.put(watch, ref);
    if (!isNewName) return;
    if (watch.state !== 'ok') watch.retellAt = Math.min(watch.retellAt, this.clock.now() + DELIVERY_MS);
    this.schedule.plan(watch);
    this.listener.changed();
  }

  /** That is not an `ok`, so no message says it. */
  drop(watch: Watch): void {
    this.watches.delete(watch);
    watch.tie = 'heard';
    this.rules.outlive(watch.judged);
    this.listener.changed();
  }

  /** Applies `step`, then whatever time has made due, and reports both. */
  update(watch: Watch, step?: (now: number) => Transition | undefined): void {
    const now = this.clock.now();
    const before = this.outline(watch);
    if (watch.cleared && watch.cleared.until <= now) watch.cleared = null;
    this.report(watch, step?.(now));
    this.report(watch, advance(watch, this.rules.for(watch.ref), now));
    if (this.outline(watch) !== before) this.listener.changed();
    this.schedule.plan(watch);
  }

  /** Its source sends this unit from now on. That says nothing of readings that a flow converts. */
  expectUnit(watch: Watch, unit: Unit | undefined): void {
    const { judged, ref } = watch;
    if (!judged || judged.unit === unit || judged.unit !== ref.sensor?.unit) return;
    if (judged.limits === this.rules.limitsText(ref)) this.update(watch, () => void this.keepUnit(watch, unit));
  }

  /** A simulation must not end the alarm for a real probe that was never heard. */
  private awaiting(ref: ProbeRef): Watch | undefined {
    const watch = this.awaited.get(this.rules.rowFor(ref));
    return watch?.tie === 'listed' && (watch.state === 'ok' || !ref.isSimulated) ? watch : undefined;
  }

  private takeReading(news: Measurement, tie: Tie): boolean {
    const { ref, value } = news;
    const [own, awaited] = [this.watches.find(ref), this.awaiting(ref)];
    // A probe that had a watch has been given a listed name. Of the two, one that owes an all-clear stays.
    if (own && awaited && own !== awaited) this.drop(own.state === 'ok' && awaited.state !== 'ok' ? own : awaited);
    const watch = this.watches.find(ref) ?? this.begin(ref, tie);
    if (!watch) return false;
    if (isReplay(watch, news, this.clock.date())) return true;
    this.watches.claim(watch);
    this.update(watch, (now) => {
      this.retitle(watch, ref);
      if (watch.judged || showsItsUnit(value)) this.keepUnit(watch, ref.unit);
      if (watch.tie !== 'fed') watch.tie = tie;
      const rule = this.rules.for(ref);
      if (mayBeOld(watch, news, rule, now)) return undefined;
      watch.timestamp = news.timestamp;
      if (watch.retellAt < Infinity) watch.retellAt = now;
      return noteReading(watch, value, rule, now);
    });
    if (watch.state !== 'ok') this.listener.moved(watch);
    return true;
  }

  private keepUnit(watch: Watch, unit: Unit | undefined): void {
    const warning = unit && keepLimitsInTheirUnit(watch, unit, this.rules);
    if (warning) this.listener.warning(warning);
  }

  private report(watch: Watch, change: Transition | undefined): void {
    if (!change) return;
    const now = this.clock.now();
    if (change.heldMs !== undefined) watch.since = Math.round(this.clock.date() - change.heldMs);
    watch.reportedAt = now;
    Object.assign(watch, { retellAt: Infinity, isUntold: false });
    watch.cleared = watch.state === 'ok' ? { from: change.previous, until: now + DELIVERY_MS } : null;
    if (watch.state === 'ok') watch.shownOn.clear();
    this.listener.alert(alertMessage(watch, change, this.rules.for(watch.ref), now), watch);
  }

  private outline(watch: Watch): string {
    const { state, tie, breach, fault, unreliable, judged, cleared, ref } = watch;
    const pending = pendingState(watch, this.rules.for(ref));
    return `${state} ${pending} ${tie} ${breach?.side} ${fault?.hint} ${!unreliable} ${judged?.limits} ${judged?.unit} ${!cleared}`;
  }
}
