import type { Observation } from '../common/observations';
import { probeKey, probeRefOf, type ProbeRef } from '../common/probe-ref';
import { quote } from '../common/problem';
import type { Path } from './paths';
import type { Registry } from './registry';
import { isFaulty, noSensorSourceId, noSensorStatus, type ProbeStatus, type Source } from './source';

export interface WiredSource {
  readonly nodeId: string;
  readonly source: Source;
  readonly path: Path;
}

/** `away`: still expected, though nothing here reads it. `ended`: nobody expects it any more. */
export type Presence = 'present' | 'unwired' | 'removed';

function statusIn({ nodeId, source }: WiredSource, ref: ProbeRef): ProbeStatus | undefined {
  const status = noSensorSourceId(ref) === nodeId ? noSensorIn(nodeId, source) : source.probe(ref.id ?? '');
  return status?.ref.isSimulated === ref.isSimulated ? status : undefined;
}

function noSensorIn(nodeId: string, source: Source): ProbeStatus | undefined {
  return source.problem && source.probes().length === 0 ? noSensorStatus(nodeId, source.problem) : undefined;
}

function statusesIn({ nodeId, source }: WiredSource): ProbeStatus[] {
  const vacancy = noSensorIn(nodeId, source);
  return vacancy ? [vacancy] : source.probes();
}

/** What the sources that are wired to one node say now. */
export class Upstream {
  private known: { revision: number; wiredSources: readonly WiredSource[] } | undefined;

  constructor(
    private readonly registry: Registry,
    readonly nodeId: string,
  ) {}

  wiredSources(): readonly WiredSource[] {
    const { revision } = this.registry;
    if (this.known?.revision !== revision) this.known = { revision, wiredSources: this.feedsOf([this.nodeId]) };
    return this.known.wiredSources;
  }

  get isReady(): boolean {
    return this.wiredSources().every(({ source }) => source.isReady);
  }

  /** Where several sources read one probe, the latest word counts. */
  status(ref: ProbeRef): ProbeStatus | undefined {
    let latest: ProbeStatus | undefined;
    for (const status of this.statuses(ref)) if (!latest || status.at > latest.at) latest = status;
    return latest;
  }

  /** Whether the source has learnt otherwise since this message left it. */
  contradicts(news: Observation): boolean {
    const status = this.status(news.ref);
    const isGoodNews = news.kind === 'measurement' || news.state === 'ok';
    return status ? status.state !== null && isFaulty(status) === isGoodNews : this.isForgotten(news.ref);
  }

  faults(): { wired: WiredSource; status: ProbeStatus }[] {
    return this.wiredSources().flatMap((wired) =>
      statusesIn(wired)
        .filter((status) => isFaulty(status) && isFaulty(this.status(status.ref) ?? status))
        .map((status) => ({ wired, status })),
    );
  }

  /** `wasFed`: a source here has answered for it before. Without that it is of a device that we know nothing of. */
  presenceOf(ref: ProbeRef, wasFed: boolean): Presence | undefined {
    if (this.status(ref)) return 'present';
    if (this.isForgotten(ref)) return 'removed';
    if (!wasFed) return undefined;
    return ref.isSimulated || noSensorSourceId(ref) ? 'removed' : 'unwired';
  }

  /** The subject under its probe's present name, where it has one that no source gives any more. */
  renamed(ref: ProbeRef): ProbeRef | undefined {
    const statuses = ref.topic === ref.sensor?.name ? this.statuses(ref) : [];
    if (!statuses[0] || statuses.some((each) => each.ref.topic === ref.topic)) return undefined;
    const { topic } = statuses[0].ref;
    return { ...probeRefOf({ topic, sensor: { ...ref.sensor, name: topic } }), unit: ref.unit };
  }

  /** Sources that share a probe may count it differently. One of them is followed: one that lists it, if any does. */
  withAgreedIndex(ref: ProbeRef, nodesAlongside: readonly string[]): ProbeRef {
    const wiredSources = this.feedsOf([this.nodeId, ...nodesAlongside]).filter((wired) => statusIn(wired, ref));
    const [first, second] = wiredSources;
    if (!first || !second) return ref;
    const followed = wiredSources.find(({ source }) => source.lists(ref.id ?? '')) ?? first;
    return { ...ref, index: statusIn(followed, ref)?.ref.index ?? ref.index };
  }

  /** A warning for each name that two probes have. */
  duplicateNameWarnings(): string[] {
    const firstNamed = new Map<string, ProbeRef>();
    const warnings: string[] = [];
    for (const { source } of this.wiredSources()) {
      for (const { ref } of source.probes()) {
        const first = firstNamed.get(ref.topic);
        if (!first) firstNamed.set(ref.topic, ref);
        else if (probeKey(first) !== probeKey(ref))
          warnings.push(
            `Two probes are called ${quote(ref.topic)}: ${first.id} and ${ref.id}. Both are followed, but nobody can tell which is meant. Rename one.`,
          );
      }
    }
    return warnings;
  }

  private feedsOf(nodeIds: readonly string[]): WiredSource[] {
    const wiredSources: WiredSource[] = [];
    for (const [nodeId, source] of this.registry.sources) {
      const routes = this.registry.pathsFrom(nodeId);
      let path: Path | undefined;
      for (const id of nodeIds) path ??= routes.get(id);
      if (path) wiredSources.push({ nodeId, source, path });
    }
    return wiredSources;
  }

  private statuses(ref: ProbeRef): ProbeStatus[] {
    // No flatMap here: this runs several times for each of a hub's thousand probes, and flatMap is slow.
    const statuses: ProbeStatus[] = [];
    for (const wired of ref.id === undefined ? [] : this.wiredSources()) {
      const status = statusIn(wired, ref);
      if (status) statuses.push(status);
    }
    return statuses;
  }

  private isForgotten({ id, isSimulated }: ProbeRef): boolean {
    return id !== undefined && !isSimulated && this.wiredSources().some(({ source }) => source.hasForgotten(id));
  }
}
