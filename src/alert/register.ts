import { alertIdOf, type AlertStatus } from '../registry/alert-owner';
import type { AlertMachine } from './machine';
import { shownValue } from './sentences';
import type { TestAlarm } from './test-alarm';
import { pendingState, type Watch } from './watch';

/** One node's watches as others see them: each as a status, and the raised ones by their alert's id. */
export class Register {
  private readonly byAlertId = new Map<string, Watch>();

  constructor(
    private readonly nodeId: string,
    private readonly machine: AlertMachine,
    private readonly testAlarm: TestAlarm,
  ) {}

  all(): AlertStatus[] {
    return this.watches().map((watch) => this.statusOf(watch));
  }

  /** Undefined once it has been dropped. */
  watchWith(alertId: string): Watch | undefined {
    const watch = this.byAlertId.get(alertId);
    return watch && (watch === this.testAlarm.watch || this.machine.watches.has(watch)) ? watch : undefined;
  }

  /** Returns its id. */
  enter(watch: Watch): string {
    const alertId = alertIdOf(this.nodeId, watch.ref);
    this.byAlertId.set(alertId, watch);
    return alertId;
  }

  renew(): void {
    this.byAlertId.clear();
    for (const watch of this.watches()) if (watch.state !== 'ok') this.enter(watch);
  }

  statusOf(watch: Watch): AlertStatus {
    const { ref, state, shownOn } = watch;
    // Most of a hub's thousand watches have nothing for which to work out their rule.
    const cause = state === 'ok' ? (watch.breach ?? watch.fault ?? watch.unreliable) : null;
    const pending = cause && pendingState(watch, this.machine.rules.for(ref));
    const [alertId, isTest] = [alertIdOf(this.nodeId, ref), watch === this.testAlarm.watch];
    return { alertId, ref, state, pending, value: shownValue(watch), isTest, shownOn };
  }

  private watches(): Watch[] {
    const { watch } = this.testAlarm;
    return [...this.machine.watches, ...(watch.state === 'ok' ? [] : [watch])];
  }
}
