// What of the watches is stored, so that a stop at any moment loses neither an alarm nor its all-clear.
import { MIN_SILENCE_MS } from '../common/observations';
import type { Rules } from './rules';
import { fromStored, toStored, VERSION, type StoredAlerts, type StoredWatch } from './stored';
import { sideOf, type Watch } from './watch';

/** Until its all-clear has had time to arrive, a watch is stored as it was before: it will then be cleared again. */
function asOwed(watch: Watch, now: number): StoredWatch {
  const stored = toStored(watch, now);
  const state = watch.cleared?.from ?? watch.state;
  stored.isUntold = state !== 'ok';
  if (state === watch.state) return stored;
  const breach = state === 'high' || state === 'low' ? { side: state, heldMs: 0, isRaised: true } : null;
  return { ...stored, state, breach, value: null };
}

function asClosed(watch: Watch, now: number): StoredWatch {
  const { retellAt, heardAt, timestamp } = watch;
  return { ...toStored(watch, now), isUntold: retellAt < Infinity, silentMs: Math.round(now - heardAt), timestamp };
}

/** `unsent` is given as the node closes. Any other snapshot is what a power cut leaves, when no message is certain. */
export function snapshot(watches: Iterable<Watch>, now: number, unsent?: ReadonlySet<Watch>): StoredWatch[] {
  return [...watches].map((watch) => (!unsent || unsent.has(watch) ? asOwed(watch, now) : asClosed(watch, now)));
}

/** `isSameRun`: only a deploy lies in between. */
export function restore({ version, topics }: StoredAlerts, rules: Rules, now: number, isSameRun: boolean): Watch[] {
  return topics.flatMap((stored) => {
    const watch = fromStored(stored, now);
    const { ref, value, breach } = watch;
    // A simulated sensor that was replaced by a real one has not gone silent.
    if (ref.isSimulated && watch.state === 'ok' && !breach && !watch.fault) {
      rules.outlive(watch.judged);
      return [];
    }
    const rule = rules.for(ref);
    // The limits may have changed: a breach that is not raised yet has to be one under these.
    if (breach?.isRaised === false && (value === null || sideOf(value, breach.side, rule) !== breach.side))
      watch.breach = null;
    // Limits that are edited start afresh, also if they are later edited back.
    if (watch.judged?.limits !== rules.limitsText(ref)) watch.judged = null;
    if (version < VERSION && ref.unit) watch.judged = { limits: rules.limitsText(ref), unit: ref.unit };
    // Its first reading may make this needless.
    if (stored.isUntold) Object.assign(watch, { retellAt: now + MIN_SILENCE_MS, isUntold: true });
    // Deploys don't put off the news of a silence, but each leaves the sensor time to be heard.
    const graceMs = Math.max(MIN_SILENCE_MS, 2000 * (ref.interval ?? 0));
    if (isSameRun) watch.heardAt -= Math.max(0, Math.min(stored.silentMs ?? 0, rule.silenceMs - graceMs));
    // A reading that a flow still holds back is no newer for the deploy.
    watch.timestamp = stored.timestamp;
    return watch;
  });
}

const MIN_LOSS_MS = 5000;
/** Of the time that a power cut may cost, the rest is for the write itself. */
const SHARE_TO_WAIT = 0.8;

/** How soon to store again, so that a power cut costs a running delay at most 5 s or a tenth of it. */
export function checkpointAfterMs(watches: Iterable<Watch>, rules: Rules, now: number): number {
  let soonest = Infinity;
  for (const { ref, state, breach, fault, unreliable } of watches) {
    const running = [breach?.isRaised === false && breach, state !== 'fault' && fault, state === 'ok' && unreliable];
    if (!running.some(Boolean)) continue;
    const { delayMs } = rules.for(ref);
    if (running.some((each) => each && now - each.startedAt < delayMs))
      soonest = Math.min(soonest, Math.max(MIN_LOSS_MS, delayMs / 10));
  }
  return soonest * SHARE_TO_WAIT;
}
