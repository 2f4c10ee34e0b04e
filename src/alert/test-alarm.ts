// An alarm that a person starts from the editor. It goes the way of a real one, and ends by itself, also across a restart.
import { Timer, type Clock } from '../common/clock';
import type { AlertMessage, AlertState } from '../common/messages';
import { probeRefOf } from '../common/probe-ref';
import { newProbeAlert, type ProbeAlert } from './probe-alert';

const LASTS_MS = 10_000;
/** After a start, the time for the nodes behind this one to start too. */
const AFTER_START_MS = 1000;

export class TestAlarm {
  readonly alert: ProbeAlert;
  private readonly ending: Timer;

  constructor(
    private readonly clock: Clock,
    private readonly send: (message: AlertMessage, alert: ProbeAlert) => void,
  ) {
    this.alert = newProbeAlert(probeRefOf({ topic: 'TEST ALARM' }), 'heard', clock.now(), clock.date());
    this.ending = new Timer(clock, () => this.moveTo('ok'));
  }

  raise(): void {
    this.moveTo('high');
    this.ending.set(this.clock.now() + LASTS_MS);
  }

  get isRaised(): boolean {
    return this.alert.state !== 'ok';
  }

  /** The node was stopped during a test, so its all-clear is still owed. */
  restore(): void {
    Object.assign(this.alert, { state: 'high', toldState: 'high' });
    this.ending.set(this.clock.now() + AFTER_START_MS);
  }

  /** For a node that is deleted or disabled, and so will not start again: the all-clear that it owes, if any. */
  endAtOnce(): AlertMessage | undefined {
    if (!this.isRaised) return undefined;
    this.stop();
    Object.assign(this.alert, { state: 'ok', toldState: 'ok', since: this.clock.date() });
    return this.message('high');
  }

  stop(): void {
    this.ending.clear();
  }

  message(previous: AlertState): AlertMessage {
    const { ref, state, since } = this.alert;
    return {
      topic: ref.topic,
      payload: state === 'ok' ? 'TEST: the test alarm is over' : 'TEST: this is a test alarm. Nothing is wrong',
      alert: { state, previous, value: null, limit: null, since, test: true },
    };
  }

  private moveTo(state: 'high' | 'ok'): void {
    const { alert } = this;
    const previous = alert.state;
    Object.assign(alert, { state, toldState: state, since: this.clock.date() });
    alert.shownOn.clear();
    this.send(this.message(previous), alert);
  }
}
