// Waits for the first sweep after a stop, and says which probes it found beyond their limits, delay or no delay.
import { sleep, type Clock } from '../common/clock';
import { unitSymbol } from '../common/messages';
import { round } from '../common/numbers';
import { probeKey, type ProbeRef } from '../common/probe-ref';
import type { AlertOwner } from '../registry/alert-owner';
import type { Registry } from '../registry/registry';
import type { Source } from '../registry/source';
import type { Findings } from './down-report-texts';
import { alertNodesWiredTo } from './wired-alert-nodes';

const LOOK_EVERY_MS = 1000;
/** A probe that is read on demand, or by a device that sleeps, must not hold "Back online" up for longer. */
const MAX_WAIT_MS = 60_000;

const nameOf = ({ topic, isSimulated }: ProbeRef): string => (isSimulated ? `${topic} (simulated)` : topic);
const degrees = (value: number, { unit }: ProbeRef): string => `${round(value, 1)} ${unitSymbol(unit)}`.trim();

function hasSwept(source: Source): boolean {
  const probes = source.probes();
  const isListed = probes.length > 0 || source.problem !== undefined;
  return source.isReady && isListed && probes.every(({ state }) => state !== null);
}

const sourcesOf = (alertNodeId: string, registry: Registry): Source[] =>
  [...registry.sources].filter(([id]) => registry.pathsFrom(id).has(alertNodeId)).map(([, source]) => source);

function findingsOf(owner: AlertOwner, sources: readonly Source[]): Findings {
  const alerts = new Map(owner.alerts().map((alert) => [probeKey(alert.ref), alert]));
  const [beyondLimits, unread]: [string[], string[]] = [[], []];
  for (const { ref, high, low } of owner.watched()) {
    if (high === null && low === null) continue;
    const value = alerts.get(probeKey(ref))?.value ?? null;
    const probes = sources.flatMap((source) => source.probe(ref.id ?? '') ?? []);
    // Until its source has read a probe, the alert's value is the one from before the stop.
    if (value === null || (probes.length > 0 && !probes.some(({ state }) => state === 'ok')))
      unread.push(`${nameOf(ref)} has no reading`);
    else if (high !== null && value > high)
      beyondLimits.push(`${nameOf(ref)} is ${degrees(value, ref)}, above the limit of ${degrees(high, ref)}`);
    else if (low !== null && value < low)
      beyondLimits.push(`${nameOf(ref)} is ${degrees(value, ref)}, below the limit of ${degrees(low, ref)}`);
  }
  return { beyondLimits, unread };
}

/** About the probes of the alert nodes that are wired to the notify node `nodeId`. Ends early once `signal` aborts. */
export async function findingsOfFirstSweep(
  nodeId: string,
  registry: Registry,
  clock: Clock,
  signal: AbortSignal,
): Promise<Findings> {
  const wired = (): { owner: AlertOwner; sources: Source[] }[] =>
    [...alertNodesWiredTo(nodeId, registry)].map(([id, { owner }]) => ({ owner, sources: sourcesOf(id, registry) }));
  const giveUpAt = clock.now() + MAX_WAIT_MS;
  for (let isSwept = false; !isSwept && clock.now() < giveUpAt && !signal.aborted;) {
    isSwept = !registry.isDeploying && wired().every(({ owner, sources }) => owner.isReady && sources.every(hasSwept));
    // Also after the sweep, whose last reading may still be on a wire.
    await sleep(clock, LOOK_EVERY_MS, signal);
  }
  const all = wired().map(({ owner, sources }) => findingsOf(owner, sources));
  const merged = (key: keyof Findings): string[] => [...new Set(all.flatMap((findings) => findings[key]))];
  return { beyondLimits: merged('beyondLimits'), unread: merged('unread') };
}
