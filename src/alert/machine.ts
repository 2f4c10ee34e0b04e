// All of one node's probe alerts: it takes readings and faults in, lets time pass, and says which messages to send.
import { Timer, type Clock } from '../common/clock';
import type { AlertMessage, Unit } from '../common/messages';
import {
  MIN_SILENCE_MS,
  staleAfterMs,
  type HealthReport,
  type Measurement,
  type Observation,
} from '../common/observations';
import type { ProbeRef } from '../common/probe-ref';
import { Problem, quote } from '../common/problem';
import { inUnit } from '../common/units';
import { ProbeFeed, type Arrival } from '../registry/probe-feed';
import { ProbeMap } from '../registry/probe-map';
import { isFaulty } from '../registry/source';
import type { Upstream } from '../registry/upstream';
import {
  advance,
  judge,
  lacksReadings,
  newProbeAlert,
  nextStepAt,
  noteHealth,
  noteReading,
  pendingState,
  sideOf,
  wireSilenceMs,
  type Origin,
  type ProbeAlert,
  type Transition,
} from './probe-alert';
import type { Rule, Rules } from './rules';
import { alertMessage, UNIT_IN_DOUBT } from './sentences';
import type { LimitRow } from './settings';
import { Snoozes } from './snoozes';

export const MAX_TOPICS = 1000;
/** How long a message is given to reach a person before it counts as told. */
const DELIVERY_MS = 5000;
/** Celsius and Fahrenheit meet at -40, so a number near it can't show which it is in. */
const showsItsUnit = (value: number): boolean => Math.abs(value + 40) >= 2;

export interface AlertListener {
  send(message: AlertMessage, alert: ProbeAlert): void;
  /** Something that is worth storing and showing has changed. */
  changed(): void;
  /** A raised alert has a new value. */
  valueChanged(alert: ProbeAlert): void;
  warn(text: string): void;
}

/** Handling one reading takes the same time however many probes are tracked. */
export class AlertMachine {
  readonly alerts = new ProbeMap<ProbeAlert>();
  readonly feed: ProbeFeed;
  readonly snoozes: Snoozes;
  /** The alert that stands in for a row until its probe is first heard. */
  private readonly awaited = new Map<LimitRow | undefined, ProbeAlert>();
  /** One timer serves all alerts. It is not moved when a reading puts a deadline off, so it may find nothing due. */
  private readonly timer: Timer;

  constructor(
    readonly rules: Rules,
    private readonly upstream: Upstream,
    private readonly clock: Clock,
    private readonly listener: AlertListener,
  ) {
    this.timer = new Timer(clock, () => this.updateWhatIsDue());
    this.feed = new ProbeFeed(upstream, clock, ({ interval }) => staleAfterMs(rules.settings.staleSeconds, interval));
    this.snoozes = new Snoozes(clock, upstream.names, () => this.snoozesChanged());
  }

  /** Restore the snoozes first. */
  restore(alerts: readonly ProbeAlert[]): void {
    for (const alert of alerts) {
      this.alerts.put(alert);
      alert.isSnoozed = this.snoozes.until(alert.ref) !== null;
      const row = alert.origin === 'listed' && this.rules.rowFor(alert.ref);
      if (row) this.awaited.set(row, alert);
    }
    this.snoozes.endWhatIsDue();
    for (const alert of alerts) {
      this.followSnooze(alert, MIN_SILENCE_MS);
      this.plan(alert);
    }
  }

  stop(): void {
    this.timer.clear();
    this.snoozes.stop();
  }

  /** Takes in all that there is room for, and returns the problem with the rest. */
  observe(observations: readonly Observation[]): Problem | undefined {
    const [refused] = observations.filter((news) => !this.take(news));
    if (!refused) return undefined;
    const advice = 'Check that msg.topic names a sensor, or send msg.reset = true to forget the old topics.';
    const message = `An alert node watches at most ${MAX_TOPICS} topics, so ${quote(refused.ref.topic)} is not watched. ${advice}`;
    return new Problem('TOO_MANY_TOPICS', 'too many topics', message);
  }

  /** Health counts for every topic of the probe. `origin` is for a probe with no alert yet. False if there is no room. */
  takeHealth({ ref, state, hint }: HealthReport, origin: Origin): boolean {
    const known = this.alerts.ofProbe(ref);
    // An "ok" health message starts no alert: the probe's readings may never come to this node.
    if (known.length === 0 && origin === 'adopted' && state === 'ok') return true;
    const alerts = known.length > 0 ? known : [this.begin(ref, origin) ?? []].flat();
    for (const alert of alerts) {
      this.update(alert, (now) => {
        if (state !== 'ok') alert.series.noteFault(this.clock.date());
        noteHealth(alert, state === 'ok' ? null : hint || state, now);
        if (alert.fault && alert.state === 'fault' && alert.retellAt < Infinity) alert.retellAt = now;
        return undefined;
      });
    }
    return alerts.length > 0;
  }

  /** Begins to track a probe. Undefined where there is no room. */
  begin(ref: ProbeRef, origin: Origin): ProbeAlert | undefined {
    const awaited = this.awaiting(ref);
    if (!awaited && this.alerts.size >= MAX_TOPICS) return undefined;
    const alert = awaited ?? newProbeAlert(ref, origin, this.clock.now(), this.clock.date());
    if (origin === 'listed') this.awaited.set(this.rules.rowFor(ref), alert);
    alert.origin = origin;
    this.alerts.put(alert, ref);
    this.plan(alert);
    this.listener.changed();
    return alert;
  }

  /** Under a new name a raised alert is said again, so that people know which is meant. */
  retitle(alert: ProbeAlert, ref: ProbeRef): void {
    const isNewName = ref.topic !== alert.ref.topic || ref.isSimulated !== alert.ref.isSimulated;
    if (alert.value !== null) alert.value = inUnit(alert.value, alert.ref.unit, ref.unit);
    this.alerts.put(alert, ref);
    if (!isNewName) return;
    if (alert.state !== 'ok') alert.retellAt = Math.min(alert.retellAt, this.clock.now() + DELIVERY_MS);
    this.followSnooze(alert, DELIVERY_MS);
    this.plan(alert);
    this.listener.changed();
  }

  /** Dropping a probe sends no all-clear. */
  drop(alert: ProbeAlert): void {
    this.alerts.delete(alert);
    // `awaited` may still hold this alert. With another origin, `awaiting` no longer returns it.
    alert.origin = 'heard';
    this.rules.rememberUnit(alert);
    this.listener.changed();
  }

  /** A forgotten probe has no card that could show a snooze, which would then silence it unseen when it is back. */
  forget(alert: ProbeAlert): void {
    if (this.snoozes.until(alert.ref) !== null) this.snoozes.set(alert.ref, 0);
    this.drop(alert);
  }

  /** Applies `step`, then whatever time has made due, and reports both. */
  update(alert: ProbeAlert, step?: (now: number) => Transition | undefined): void {
    const now = this.clock.now();
    const before = this.outline(alert);
    if (alert.cleared && alert.cleared.until <= now) alert.cleared = null;
    this.followSnooze(alert);
    this.report(alert, step?.(now));
    // No watched probe goes stale without its source being asked first.
    const isSilent = alert.origin === 'fed' && alert.heardAt + wireSilenceMs(alert.ref) <= now;
    if (isSilent || alert.askSourceAt <= now) this.report(alert, this.askSource(alert, now));
    this.leaveSilenceToSource(alert, now);
    this.report(alert, advance(alert, this.rules.for(alert.ref), now));
    if (this.outline(alert) !== before) this.listener.changed();
    this.plan(alert);
  }

  /** Takes the source's own value by then, unless a reading comes by wire first. */
  askSourceBy(alert: ProbeAlert, deadline: number): void {
    alert.askSourceAt = Math.min(alert.askSourceAt, deadline);
    this.timer.setBy(deadline);
  }

  /** Says a raised alert again at its next reading, or soon without one. */
  retell(alert: ProbeAlert, withinMs = MIN_SILENCE_MS): void {
    if (alert.state === 'ok') return;
    alert.isUntold = true;
    alert.retellAt = Math.min(alert.retellAt, this.clock.now() + withinMs);
    this.timer.setBy(alert.retellAt);
  }

  snoozesChanged(): void {
    for (const alert of [...this.alerts]) this.update(alert);
    this.listener.changed();
  }

  /** Judges each present value by its new limits. A restored value is skipped, as it is too old to end an alert. */
  limitsChanged(): void {
    for (const alert of [...this.alerts]) {
      const { value, ref } = alert;
      const isCurrent = alert.valueAt > -Infinity && !alert.fault && !lacksReadings(alert);
      if (value === null || !isCurrent || (alert.origin === 'adopted' && !alert.breach)) continue;
      this.update(alert, (now) => {
        if (alert.judged) this.meetUnit(alert, ref.unit);
        return judge(alert, value, this.rules.for(ref), now);
      });
    }
    this.listener.changed();
  }

  /** Notes that the probe's source now sends `unit`. Does nothing where a flow converts the readings on the way. */
  expectUnit(alert: ProbeAlert, unit: Unit | undefined): void {
    const { judged, ref } = alert;
    if (!judged || judged.unit === unit || judged.unit !== ref.sensor?.unit) return;
    if (judged.limits === this.rules.limitsText(ref)) this.update(alert, () => void this.meetUnit(alert, unit));
  }

  /** False where there is no room. */
  private take(observation: Observation): boolean {
    const news = this.feed.accept(observation);
    if (!news || this.rules.ignores(news.ref)) return true;
    const isUpstream = this.upstream.status(news.ref) !== undefined;
    if (news.kind === 'health') return this.takeHealth(news, isUpstream ? 'adopted' : 'heard');
    const alert = this.alertFor(news.ref, isUpstream ? 'fed' : 'heard');
    const arrival = alert && this.feed.take(alert.series, news, alert.origin === 'fed');
    if (alert && arrival?.order === 'new') this.takeReading(alert, arrival, isUpstream);
    return alert !== undefined;
  }

  private alertFor(ref: ProbeRef, origin: Origin): ProbeAlert | undefined {
    const [own, awaited] = [this.alerts.find(ref), this.awaiting(ref)];
    // A tracked probe was renamed to a row's name, so it has two alerts. Keep a raised one, for its all-clear.
    if (own && awaited && own !== awaited) this.drop(own.state === 'ok' && awaited.state !== 'ok' ? own : awaited);
    return this.alerts.find(ref) ?? this.begin(ref, origin);
  }

  /** The stand-in alert of the probe's row. A simulated probe doesn't get a raised one, which its reading would end. */
  private awaiting(ref: ProbeRef): ProbeAlert | undefined {
    const alert = this.awaited.get(this.rules.rowFor(ref));
    return alert?.origin === 'listed' && (alert.state === 'ok' || !ref.isSimulated) ? alert : undefined;
  }

  private takeReading(alert: ProbeAlert, { reading: news, mayBeOld }: Arrival, isUpstream: boolean): void {
    const { ref, value } = news;
    this.alerts.claim(alert);
    this.update(alert, (now) => {
      this.retitle(alert, ref);
      if (alert.judged || showsItsUnit(value)) this.meetUnit(alert, ref.unit);
      if (isUpstream || alert.origin !== 'fed') alert.origin = isUpstream ? 'fed' : 'heard';
      const via = this.upstream.digestOfPaths(ref);
      if (via !== alert.via) alert.series.offset.relearn();
      alert.via = via;
      const rule = this.rules.for(ref);
      // A retained value that may be old can raise an alert, and never end one.
      if ((mayBeOld && wouldEnd(alert, value, rule)) || this.isBeliedBySource(alert, news, rule, now)) return undefined;
      if (alert.retellAt < Infinity) alert.retellAt = now;
      alert.series.offset.learn(news);
      Object.assign(alert, { heardAt: now, isValueFromSource: false });
      alert.askSourceAt = isUpstream ? now + wireSilenceMs(ref) : Infinity;
      return noteReading(alert, value, rule, now);
    });
    if (alert.state !== 'ok') this.listener.valueChanged(alert);
  }

  /**
   * A number with no date may have waited in a queue, or be a stray one with the probe's name. Where either is likely,
   * it ends no alert while the source finds the probe beyond a limit.
   */
  private isBeliedBySource(
    alert: ProbeAlert,
    { ref, value, timestamp }: Measurement,
    rule: Rule,
    now: number,
  ): boolean {
    if (timestamp !== undefined || alert.state === 'ok' || sideOf(value, alert.breach?.side, rule)) return false;
    const mayHaveWaited = lacksReadings(alert) || alert.isValueFromSource;
    const mayBeStray = this.upstream.pathsOf(ref).some(({ getsEveryReading }) => getsEveryReading);
    const source = (mayHaveWaited || mayBeStray) && ref.unit && this.upstream.sourceReading(ref, now);
    if (!source) return false;
    const shifted = alert.series.offset.addTo(source.value, alert.ref.unit);
    return [source.value, shifted].every((each) => sideOf(each, undefined, rule));
  }

  /** A path may drop readings, as a Filter node drops repeats. The source's own value then stands in for them. */
  private askSource(alert: ProbeAlert, now: number): Transition | undefined {
    const { ref, origin, breach } = alert;
    const isJudged = origin === 'fed' || (origin === 'adopted' && breach !== null);
    const status = isJudged ? this.upstream.status(ref) : undefined;
    const interval = status?.state === 'ok' ? status.ref.interval : undefined;
    // On a multiple of the interval, so that one timer serves all of a source's probes.
    const periodMs = Math.max(1, interval ?? 0) * 1000;
    alert.askSourceAt = interval ? (Math.floor((now + 1) / periodMs) + 1) * periodMs : Infinity;
    const source = status && this.upstream.sourceReading(ref, now);
    if (!source || source.at <= alert.valueAt) return undefined;

    // A "Stale after" that the user has set is about what arrives by wire.
    if (this.rules.settings.staleSeconds === undefined) alert.heardAt = Math.max(alert.heardAt, source.at);
    else if (alert.state === 'stale') return undefined;
    // The flow has scaled the readings to no known unit, so the source's value can't be held against the limits.
    if (!ref.unit) return undefined;
    if (this.isUnitInDoubt(alert, source.status.ref.unit)) {
      alert.isValueFromSource = true;
      alert.fault = { hint: UNIT_IN_DOUBT, startedAt: alert.fault?.startedAt ?? now };
      return undefined;
    }

    const rule = this.rules.for(ref);
    // What a flow adds to every reading is added here too. An offset that is only likely keeps an alert, and no more.
    const { offset } = alert.series;
    const shifted = offset.addTo(source.value, ref.unit);
    const isAdded = offset.isConstant && alert.via === this.upstream.digestOfPaths(ref);
    const isStillBeyond = breach && !sideOf(source.value, breach.side, rule) && sideOf(shifted, breach.side, rule);
    const celsius = inUnit(source.value, ref.unit, 'C');
    this.alerts.put(alert, { ...ref, sensor: { ...ref.sensor, celsius } });
    alert.series.skipOlderThan(Math.round(this.clock.date() - (now - source.at)));
    alert.isValueFromSource = true;
    if (alert.retellAt < Infinity) alert.retellAt = now;
    noteHealth(alert, null, now);
    const change = noteReading(alert, isAdded || isStillBeyond ? shifted : source.value, rule, now);
    alert.valueAt = source.at;
    if (alert.state !== 'ok') this.listener.valueChanged(alert);
    return change;
  }

  /**
   * A limit with no unit is in that of the readings. Where both it and the path are new since the last reading, which
   * was not in the source's unit, it may be meant in either.
   */
  private isUnitInDoubt({ ref, judged, via }: ProbeAlert, sourceUnit: Unit | undefined): boolean {
    const limits = this.rules.limitsText(ref);
    if (limits === '' || judged?.limits === limits || !sourceUnit || sourceUnit === ref.unit) return false;
    const digest = this.upstream.digestOfPaths(ref);
    return via !== undefined && digest !== undefined && via !== digest;
  }

  /** An MQTT source may know why a probe is quiet, such as a lost broker, and reports the fault itself. */
  private leaveSilenceToSource(alert: ProbeAlert, now: number): void {
    if (this.rules.settings.staleSeconds !== undefined || now < alert.heardAt + wireSilenceMs(alert.ref)) return;
    const status = this.upstream.status(alert.ref);
    if (status?.reportsSilence && !isFaulty(status) && !alert.fault && alert.state !== 'stale') alert.heardAt = now;
  }

  private meetUnit(alert: ProbeAlert, unit: Unit | undefined): void {
    const warning = unit && this.rules.meetUnit(alert, unit);
    if (warning) this.listener.warn(warning);
  }

  /** Updates `isSnoozed`, and has a raised alert sent again when its snooze has ended. */
  private followSnooze(alert: ProbeAlert, sayWithinMs = 0): void {
    const isSnoozed = this.snoozes.until(alert.ref) !== null;
    if (alert.isSnoozed && !isSnoozed) this.retell(alert, sayWithinMs);
    alert.isSnoozed = isSnoozed;
  }

  private report(alert: ProbeAlert, change: Transition | undefined): void {
    if (!change) return;
    const now = this.clock.now();
    const { state, toldState: previous } = alert;
    if (change.heldMs !== undefined) alert.since = Math.round(this.clock.date() - change.heldMs);
    Object.assign(alert, { reportedAt: now, retellAt: Infinity, isUntold: false });
    if (state === 'ok') alert.shownOn.clear();
    // A snooze holds back everything but the all-clear of an alert that was told.
    if (state === 'ok' ? previous === 'ok' : alert.isSnoozed) return;
    alert.toldState = state;
    alert.cleared = state === 'ok' ? { from: previous, until: now + DELIVERY_MS } : null;
    this.listener.send(alertMessage(alert, { ...change, previous }, this.rules.for(alert.ref), now), alert);
  }

  private plan(alert: ProbeAlert): void {
    this.timer.setBy(nextStepAt(alert, this.rules.for(alert.ref)));
  }

  private updateWhatIsDue(): void {
    const now = this.clock.now();
    let soonest = Infinity;
    for (const alert of [...this.alerts]) {
      const at = nextStepAt(alert, this.rules.for(alert.ref));
      if (at <= now) this.update(alert);
      else soonest = Math.min(soonest, at);
    }
    this.timer.setBy(soonest);
  }

  /** Differs whenever something that is stored or shown does. The value is left out, to spare the SD card. */
  private outline(alert: ProbeAlert): string {
    const { state, origin, via, breach, fault, unreliable, judged, cleared, ref } = alert;
    const pending = pendingState(alert, this.rules.for(ref));
    const isLeftToSource = origin === 'adopted' && alert.isValueFromSource;
    // Once a probe is raised as unreliable, each of its faults would be two writes that change nothing.
    const hint = state === 'fault' && unreliable ? undefined : fault?.hint;
    return `${state} ${pending} ${origin} ${via} ${isLeftToSource} ${breach?.side} ${hint} ${!unreliable} ${judged?.limits} ${judged?.unit} ${!cleared}`;
  }
}

function wouldEnd({ state, breach, fault }: ProbeAlert, value: number, rule: Rule): boolean {
  return !sideOf(value, undefined, rule) && (state !== 'ok' || breach !== null || fault !== null);
}
