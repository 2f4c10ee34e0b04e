// Decides what a source's second output says about one probe, and keeps its recent values for the sidebar.
import { Timer, type Clock } from './clock';
import type { HealthMessage, HealthState, ReadingMessage } from './messages';
import { Reliability, UNRELIABLE_ADVICE } from './reliability';

const TREND_LENGTH = 60;

/** An unreliable probe has stopped once a fault has lasted this many intervals, within the bounds below. */
const INTERVALS_TO_STOP = 3;
const MIN_STOP_MS = 5000;
const MAX_STOP_MS = 5 * 60_000;
const ON_DEMAND_STOP_MS = 30_000;

function stopAfterMs(intervalSeconds: number): number {
  if (!(intervalSeconds > 0)) return ON_DEMAND_STOP_MS;
  return Math.min(Math.max(INTERVALS_TO_STOP * intervalSeconds * 1000, MIN_STOP_MS), MAX_STOP_MS);
}

/**
 * Sends each change of state. For a probe that keeps failing it sends only "unreliable", "settled" and "stopped".
 * Without "stopped", a heater that the probe's readings had switched on would stay on.
 */
export class ProbeHealth {
  /** The last values, oldest first. Null marks a fault. */
  trend: (number | null)[] = [];
  private state: HealthState | null = null;
  private sentState: HealthState | null = null;
  private reliability = new Reliability();
  /** A fault that comes back with no reading in between counts as flapping too. */
  private readonly faultsSinceOk = new Set<HealthState>();
  private hasReadSinceSent = false;
  /** The fault of an unreliable probe, which is sent only if it lasts. */
  private withheld: HealthMessage | undefined;
  private readonly stopTimer: Timer;

  constructor(
    private readonly send: (message: HealthMessage, hasSettled: boolean) => void,
    private readonly clock: Clock,
  ) {
    this.stopTimer = new Timer(clock, () => this.sendStopped());
  }

  get isUnreliable(): boolean {
    return this.reliability.isUnreliable;
  }

  /** A repeat of the present state is ignored, and `health.previous` is filled in here. */
  noteState(message: HealthMessage): void {
    const { state, hint } = message.health;
    if (state === this.state) return;
    this.state = state;
    const wasUnreliable = this.isUnreliable;
    if (state === 'ok') {
      this.faultsSinceOk.clear();
      this.stopTimer.clear();
    } else {
      if (this.faultsSinceOk.size === 0 || this.faultsSinceOk.has(state)) this.reliability.beganToFail();
      this.faultsSinceOk.add(state);
      this.addToTrend(null);
    }

    if (!this.isUnreliable) this.sendAs(message, {});
    else if (!wasUnreliable) this.sendAs(message, { hint: `${UNRELIABLE_ADVICE} ${hint}`, unreliable: true });
    else if (state !== 'ok' && this.hasReadSinceSent) {
      this.withheld = message;
      this.stopTimer.setBy(this.clock.now() + stopAfterMs(message.sensor.interval));
    }
  }

  noteReading({ topic, payload, sensor, timestamp }: ReadingMessage): void {
    const health = { state: 'ok', previous: null, hint: '' } as const;
    const ok: HealthMessage = { topic, payload: 'ok', health, sensor: { ...sensor }, timestamp };
    this.noteState(ok);
    this.addToTrend(payload);
    this.hasReadSinceSent = true;
    const wasUnreliable = this.isUnreliable;
    this.reliability.gaveReading();
    if (wasUnreliable && !this.isUnreliable) this.sendAs(ok, {}, true);
  }

  /** For a probe that is forgotten, or a node that closes. The next state is then the first that is known. */
  reset(): void {
    this.stopTimer.clear();
    this.trend = [];
    this.state = null;
    this.sentState = null;
    this.reliability = new Reliability();
    this.faultsSinceOk.clear();
  }

  private sendStopped(): void {
    if (!this.withheld) return;
    const hint = `It has stopped giving readings. ${this.withheld.health.hint}`;
    this.sendAs({ ...this.withheld, timestamp: this.clock.date() }, { previous: 'ok', hint });
  }

  private sendAs(message: HealthMessage, changes: Partial<HealthMessage['health']>, hasSettled = false): void {
    const { state, hint } = message.health;
    const health = { state, previous: this.sentState, hint, ...changes };
    this.sentState = state;
    this.hasReadSinceSent = false;
    this.send({ ...message, health }, hasSettled);
  }

  private addToTrend(value: number | null): void {
    this.trend = [...this.trend, value].slice(-TREND_LENGTH);
  }
}
