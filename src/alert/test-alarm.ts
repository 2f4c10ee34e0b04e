import { Timer, type Clock } from '../common/clock';
import type { AlertMessage } from '../common/messages';
import { probeRefOf } from '../common/probe-ref';
import { freshWatch, type Watch } from './watch';

const LASTS_MS = 10_000;

/** An alarm that goes the way of a real one and ends by itself. It is never stored. */
export class TestAlarm {
  readonly watch: Watch;
  private readonly ending: Timer;

  constructor(
    private readonly clock: Clock,
    private readonly tell: (message: AlertMessage, watch: Watch) => void,
  ) {
    this.watch = freshWatch(probeRefOf({ topic: 'TEST ALARM' }), 'heard', clock.now(), clock.date());
    this.ending = new Timer(clock, () => this.moveTo('ok', 'TEST: the test alarm is over'));
  }

  raise(): void {
    this.moveTo('high', 'TEST: this is a test alarm. Nothing is wrong');
    this.ending.set(this.clock.now() + LASTS_MS);
  }

  stop(): void {
    this.ending.clear();
  }

  private moveTo(state: 'high' | 'ok', payload: string): void {
    const { watch } = this;
    const alert = {
      state,
      previous: watch.state,
      value: null,
      limit: null,
      since: this.clock.date(),
      test: true as const,
    };
    watch.state = state;
    watch.shownOn.clear();
    this.tell({ topic: watch.ref.topic, payload, alert }, watch);
  }
}
