// What of the watches is stored, so that a stop at any moment loses neither an alarm nor its all-clear.
import { SHORTEST_SILENCE_MS } from '../common/observations';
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
export function* snapshot(watches: Iterable<Watch>, now: number, unsent?: ReadonlySet<Watch>): Iterable<StoredWatch> {
  for (const watch of [...watches]) yield !unsent || unsent.has(watch) ? asOwed(watch, now) : asClosed(watch, now);
}

/** `isSameRun`: only a deploy lies in between. */
export function restore({ version, topics }: StoredAlerts, rules: Rules, now: number, isSameRun: boolean): Watch[] {
  return topics.flatMap((stored) => {
    const watch = fromStored(stored, now);
    const { subject, value, breach } = watch;
    // A simulated sensor that was replaced by a real one has not gone silent.
    if (subject.isSimulated && watch.state === 'ok' && !breach && !watch.fault) {
      rules.outlive(watch.judged);
      return [];
    }
    const rule = rules.for(subject);
    // The limits may have changed: a breach that is not raised yet has to be one under these.
    if (breach?.isRaised === false && (value === null || sideOf(value, breach.side, rule) !== breach.side))
      watch.breach = null;
    // Limits that are edited start afresh, also if they are later edited back.
    if (watch.judged?.limits !== rules.limitsText(subject)) watch.judged = null;
    if (version < VERSION && subject.unit) watch.judged = { limits: rules.limitsText(subject), unit: subject.unit };
    // Its first reading may make this needless.
    if (stored.isUntold) Object.assign(watch, { retellAt: now + SHORTEST_SILENCE_MS, isUntold: true });
    // Deploys don't put off the news of a silence, but each leaves the sensor time to be heard.
    const graceMs = Math.max(SHORTEST_SILENCE_MS, 2000 * (subject.interval ?? 0));
    if (isSameRun) watch.heardAt -= Math.max(0, Math.min(stored.silentMs ?? 0, rule.silenceMs - graceMs));
    // A reading that a flow still holds back is no newer for the deploy.
    watch.timestamp = stored.timestamp;
    return watch;
  });
}

const LEAST_LOSS_MS = 5000;
/** Of the time that a power cut may cost, the rest is for the write itself. */
const SHARE_TO_WAIT = 0.8;

/** How soon to store again, so that a power cut costs a running delay at most 5 s or a tenth of it. */
export function checkpointAfterMs(watches: Iterable<Watch>, rules: Rules, now: number): number {
  let soonest = Infinity;
  for (const { subject, state, breach, fault, unreliable } of watches) {
    const running = [breach?.isRaised === false && breach, state !== 'fault' && fault, state === 'ok' && unreliable];
    if (!running.some(Boolean)) continue;
    const { delayMs } = rules.for(subject);
    if (running.some((each) => each && now - each.startedAt < delayMs))
      soonest = Math.min(soonest, Math.max(LEAST_LOSS_MS, delayMs / 10));
  }
  return soonest * SHARE_TO_WAIT;
}
