import type { Measurement } from '../common/observations';
import type { Rule } from './rules';
import { sideOf, type Watch } from './watch';

/** Whether a flow has held this reading back, or sent it again, so that a newer one has been here before it. */
export function isReplay(watch: Watch, { timestamp, value }: Measurement, date: number): boolean {
  const last = watch.timestamp;
  // Another machine's dates say nothing, and nor do ours once the clock has been set back.
  if (watch.tie !== 'fed' || timestamp === undefined || last === undefined || last > date) return false;
  return timestamp < last || (timestamp === last && value === watch.value);
}

/**
 * A broker replays a retained value however old it is, so one alone may raise an alarm and never end one.
 * On MQTT 5 live values are marked too, and the second in a row shows that they are.
 */
export function mayBeOld(watch: Watch, { isRetained, value }: Measurement, rule: Rule, now: number): boolean {
  const isInARow = watch.retainedAt !== undefined && now - watch.retainedAt < rule.silenceMs;
  watch.retainedAt = isRetained ? now : undefined;
  if (!isRetained || isInARow || sideOf(value, undefined, rule)) return false;
  return watch.state !== 'ok' || watch.breach !== null || watch.fault !== null;
}
