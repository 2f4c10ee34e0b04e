// Why a probe's alarms no longer reach the phone, in words, and how long to wait in case they do after all.
import { staleAfterMs } from '../common/observations';
import { probeKey } from '../common/probe-ref';
import type { Registry } from '../registry/registry';
import type { ProbeStatus } from '../registry/source';
import { Upstream } from '../registry/upstream';
import type { Side, WatchedProbe } from './stored';
import type { WiredAlertNode, WiredAlertNodes } from './wired-alert-nodes';

/** The time that a node gets for a first reading, where the probe's interval is unknown. */
const FIRST_READING_MS = 60_000;
const THERMOSTAT = 'thermostat ';

export const thermostatKey = (nodeId: string): string => THERMOSTAT + nodeId;

export interface WatchEnd {
  readonly cause: string;
  /** The limits that are gone. Empty where the probe is not watched at all. */
  readonly sides: readonly Side[];
  /** How long the watch may take to show, if it goes on. */
  readonly waitMs: number;
  /** How long the probe's next reading may take. */
  readonly readingMs: number;
  /** A message can do this too, as part of what its flow is meant to do. Only a deploy that does it is told. */
  readonly mayBeByMessage?: boolean;
}

function readingMsOf(status: ProbeStatus | undefined): number {
  return status?.ref.interval ? staleAfterMs(undefined, status.ref.interval) : FIRST_READING_MS;
}

/** Made for one comparison, as it keeps what the sources have said. */
export class WatchEnds {
  private readonly registry: Registry;
  private knownProbes: Map<string, ProbeStatus> | undefined;

  constructor(
    private readonly wired: WiredAlertNodes,
    private readonly host: { readonly registry: Registry; isInFlows(nodeId: string): boolean },
  ) {
    this.registry = host.registry;
  }

  /** The key of the probe that has replaced it, or of the thermostat under its new id. Otherwise its own. */
  presentKey({ probe }: WatchedProbe): string {
    if (probe.startsWith(THERMOSTAT)) return thermostatKey(this.registry.presentId(probe.slice(THERMOSTAT.length)));
    const status = this.probes.get(probe);
    return status ? probeKey(status.ref) : probe;
  }

  /** Whether any source has it. */
  isRead({ probe }: WatchedProbe): boolean {
    return this.probes.has(probe);
  }

  /** For a probe that is still watched. Undefined where it has lost no limit. */
  ofLimits(entry: WatchedProbe, sides: readonly Side[]): WatchEnd | undefined {
    const by = sides[0] && entry[sides[0]];
    if (by === undefined) return undefined;
    const status = this.probes.get(entry.probe);
    const owner = this.wired.get(this.registry.presentId(by))?.owner;
    if (!owner || (status && !owner.watches(status.ref))) return { ...this.of({ ...entry, by }), sides };
    const removed = sides.length > 1 ? 'the limits were removed' : 'the limit was removed';
    const cause = owner.settingErrors.length > 0 ? "its alert node has a setting that it can't understand" : removed;
    return { cause, sides, waitMs: this.waitMsFor(status), readingMs: readingMsOf(status), mayBeByMessage: true };
  }

  /** For a probe, a series or a thermostat that is not watched at all. */
  of({ probe, by }: WatchedProbe): WatchEnd {
    const status = this.probes.get(probe);
    const end = { sides: [], waitMs: this.waitMsFor(status), readingMs: readingMsOf(status) };
    const nodeId = this.registry.presentId(by);
    if (probe.startsWith(THERMOSTAT)) return { ...end, ...this.ofThermostat(probe.slice(THERMOSTAT.length), nodeId) };
    if (!this.wired.has(nodeId)) return { ...end, cause: this.whyNotWired(nodeId) };
    const upstream = new Upstream(this.registry, nodeId);
    if (status) {
      const isWired = upstream.pathsOf(status.ref).length > 0;
      return {
        ...end,
        cause: isWired ? 'its alert node no longer takes its readings' : 'the wire to its alert node is cut',
      };
    }
    const [, id] = /^\w+ id (.*)$/s.exec(probe) ?? [];
    const sources = upstream.wiredSources().map(({ source }) => source);
    if (id !== undefined && sources.some((source) => source.hasForgotten(id)))
      return { ...end, cause: 'it was forgotten' };
    // A series is dropped by `msg.reset`, and watched again from its next number.
    const cause = id === undefined ? 'its alert node no longer takes its readings' : 'no running node reads it';
    const isStarting = sources.some(
      (source) => !source.problem && source.probes().every(({ state }) => state === null),
    );
    // A source doesn't expect a probe that has never given a reading, but the alarm that calls it missing goes on.
    const isMissed = sources.length > 0 && this.hasFaultAlarm(probe);
    return { ...end, cause, waitMs: isMissed ? Infinity : isStarting ? FIRST_READING_MS : 0, mayBeByMessage: true };
  }

  /** Behind a node such as a Switch, the phone may not know of the alarm. */
  private hasFaultAlarm(probe: string): boolean {
    return [...this.wired.values()].some(
      ({ owner, isDirect }) =>
        isDirect && owner.alerts().some(({ state, ref }) => state === 'fault' && probeKey(ref) === probe),
    );
  }

  private ofThermostat(id: string, alertNodeId: string): Pick<WatchEnd, 'cause'> & Partial<WatchEnd> {
    const thermostat = this.registry.thermostats.get(id);
    if (!thermostat) return { cause: `the thermostat ${this.whyNotRunning(id)}` };
    if (!this.wired.has(alertNodeId)) return { cause: this.whyNotWired(alertNodeId) };
    const cause = 'the thermostat no longer shares a probe with an alert node';
    return { cause, waitMs: thermostat.isStarting ? FIRST_READING_MS : 0, mayBeByMessage: true };
  }

  private whyNotWired(alertNodeId: string): string {
    if (this.registry.alertOwners.has(alertNodeId)) return 'the wire from its alert node to this phone is cut';
    return `its alert node ${this.whyNotRunning(alertNodeId)}`;
  }

  private whyNotRunning(nodeId: string): string {
    return this.host.isInFlows(nodeId) ? 'is disabled or has not started' : 'was deleted';
  }

  /** Behind a node such as a Switch, an alert node watches a probe only once a reading has come by the present wires. */
  private waitMsFor(status: ProbeStatus | undefined): number {
    const mayYetWatch = ([nodeId, { owner }]: [string, WiredAlertNode]): boolean =>
      status !== undefined &&
      !owner.watches(status.ref) &&
      new Upstream(this.registry, nodeId)
        .pathsOf(status.ref)
        .some((path) => !path.getsEveryReading && path.outputs.includes(0));
    return [...this.wired].some(mayYetWatch) ? readingMsOf(status) : 0;
  }

  /** The probes of all sources, by their keys and by those of the probes that they replace. */
  private get probes(): Map<string, ProbeStatus> {
    if (this.knownProbes) return this.knownProbes;
    const all = [...this.registry.sources.values()].flatMap((source) => source.probes());
    const byFormerKey = all.flatMap((status) =>
      status.replaces === undefined ? [] : [[probeKey({ ...status.ref, id: status.replaces }), status] as const],
    );
    return (this.knownProbes = new Map([
      ...byFormerKey,
      ...all.map((status) => [probeKey(status.ref), status] as const),
    ]));
  }
}
