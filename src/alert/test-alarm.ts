// An alarm that a person starts from the editor. It goes the way of a real one, ends by itself, and is never stored.
import { Timer, type Clock } from '../common/clock';
import type { AlertMessage, AlertState } from '../common/messages';
import { probeRefOf } from '../common/probe-ref';
import { newProbeAlert, type ProbeAlert } from './probe-alert';

const LASTS_MS = 10_000;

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
