// How a node follows probes: which probe a message is about, and what the sources that are wired to the node say of it.
import {
  bareNumberIn,
  degreesTextIn,
  observationsIn,
  staleAfterMs,
  withProvenUnit,
  type Observation,
} from '../common/observations';
import { probeKey, probeRefOf, type ProbeRef } from '../common/probe-ref';
import { isRecord, quote } from '../common/problem';
import { inUnit } from '../common/units';
import type { Path } from './paths';
import type { Registry } from './registry';
import { isFaulty, noSensorSourceId, noSensorStatus, type ProbeStatus, type Source } from './source';

export interface WiredSource {
  readonly nodeId: string;
  readonly source: Source;
  readonly path: Path;
}

/** A source's own latest value of a probe. */
export interface SourceReading {
  readonly value: number;
  /** On `probeClock`. */
  readonly at: number;
  readonly status: ProbeStatus;
}

/** `unwired`: still expected, though no source that is wired here reads it. `removed`: nobody expects it any more. */
export type Presence = 'present' | 'unwired' | 'removed';

function statusIn({ nodeId, source }: WiredSource, ref: ProbeRef): ProbeStatus | undefined {
  const status = noSensorSourceId(ref) === nodeId ? noSensorIn(nodeId, source) : source.probe(ref.id ?? '');
  return status?.ref.isSimulated === ref.isSimulated ? status : undefined;
}

function noSensorIn(nodeId: string, source: Source): ProbeStatus | undefined {
  return source.problem && source.probes().length === 0 ? noSensorStatus(nodeId, source.problem) : undefined;
}

function statusesIn({ nodeId, source }: WiredSource): ProbeStatus[] {
  const noSensor = noSensorIn(nodeId, source);
  return noSensor ? [noSensor] : source.probes();
}

/** What the sources that are wired to one node say now. */
export class Upstream {
  private known: { revision: number; wiredSources: readonly WiredSource[] } | undefined;
  /** A cache of the probes by name and by id. A name that two probes share maps to null. */
  private names: { version: number; refs: Map<string, ProbeRef | null> } | undefined;

  constructor(
    private readonly registry: Registry,
    readonly nodeId: string,
  ) {}

  wiredSources(): readonly WiredSource[] {
    const { revision } = this.registry;
    if (this.known?.revision !== revision) this.known = { revision, wiredSources: this.findWiredSources() };
    return this.known.wiredSources;
  }

  get isReady(): boolean {
    return this.wiredSources().every(({ source }) => source.isReady);
  }

  /** What a message says, in any of the forms that a node which judges temperatures takes. */
  read(message: Record<string, unknown>): Observation[] | undefined {
    const found = observationsIn(message) ?? bareNumberIn(message) ?? degreesTextIn(message);
    return found?.map((news) => this.identify(news)) ?? this.joinedReadingsIn(message);
  }

  /** A Join node's `{name: number}`. Keys that name no upstream probe are left out: they may be anything. */
  joinedReadingsIn({ payload }: Record<string, unknown>): Observation[] | undefined {
    if (!isRecord(payload) || payload instanceof Uint8Array) return undefined;
    const found = Object.entries(payload)
      .filter(([topic]) => this.probeNamed(topic))
      .flatMap(
        ([topic, value]) => bareNumberIn({ topic, payload: value }) ?? degreesTextIn({ topic, payload: value }) ?? [],
      );
    return found.length > 0 ? found.map((news) => this.identify(news)) : undefined;
  }

  /** Restores `sensor` on a message that has lost it, where the topic is an upstream probe's name or id. */
  identify(news: Observation): Observation {
    const { id, topic, sensor } = news.ref;
    const status = id === undefined ? this.probeNamed(topic) : undefined;
    if (!status) return news;
    const celsius = status.value === null ? undefined : inUnit(status.value, status.ref.unit, 'C');
    const ref = probeRefOf({ topic, sensor: { ...status.ref.sensor, celsius, ...sensor, id: status.ref.id } });
    if (news.kind === 'health') return { ...news, ref };
    return { ...news, ref: news.isUnitStated ? { ...ref, unit: news.ref.unit } : withProvenUnit(ref, news.value) };
  }

  /** The probe with exactly this name or id. Undefined where two have it. */
  probeNamed(nameOrId: string): ProbeStatus | undefined {
    const version = this.registry.revision + this.registry.changeCount;
    if (this.names?.version !== version) this.names = { version, refs: this.refsByName() };
    const ref = this.names.refs.get(nameOrId);
    return ref ? this.status(ref) : undefined;
  }

  /** Each probe once, however many sources read it. */
  probes(): ProbeStatus[] {
    const latest = new Map<string, ProbeStatus>();
    for (const { source } of this.wiredSources()) {
      for (const status of source.probes()) {
        const other = latest.get(probeKey(status.ref));
        if (!other || status.at > other.at) latest.set(probeKey(status.ref), status);
      }
    }
    return [...latest.values()];
  }

  /** The paths to this node from the sources that have the probe. */
  pathsOf(ref: ProbeRef): Path[] {
    return this.wiredSources()
      .filter((wired) => statusIn(wired, ref))
      .map(({ path }) => path);
  }

  /** The digests of those paths, as one text. Undefined during a deploy, when the paths are not known. */
  digestOfPaths(ref: ProbeRef): string | undefined {
    if (this.registry.isDeploying) return undefined;
    return this.pathsOf(ref)
      .map(({ digest }) => digest)
      .join(' ');
  }

  /** The source's own value, in the unit of `ref`, while the probe works and the value is not stale. */
  sourceReading(ref: ProbeRef, now: number): SourceReading | undefined {
    const status = this.status(ref);
    if (status?.state !== 'ok' || status.value === null) return undefined;
    if (now - status.at >= staleAfterMs(undefined, status.ref.interval)) return undefined;
    return { value: inUnit(status.value, status.ref.unit, ref.unit), at: status.at, status };
  }

  /** The probe's status at its source. Where several sources read it, the newest status counts. */
  status(ref: ProbeRef): ProbeStatus | undefined {
    let latest: ProbeStatus | undefined;
    for (const status of this.statuses(ref)) if (!latest || status.at > latest.at) latest = status;
    return latest;
  }

  /** Whether the message is out of date: its probe has since failed, recovered or been forgotten at the source. */
  contradicts(news: Observation): boolean {
    const status = this.status(news.ref);
    const isGoodNews = news.kind === 'measurement' || news.state === 'ok';
    if (status) return status.state !== null && isFaulty(status) === isGoodNews;
    // A Delay node may still hold readings of a simulation that has ended.
    const { id, isSimulated } = news.ref;
    return isSimulated ? this.registry.hasStoppedSimulating(id ?? '') : this.isForgotten(news.ref);
  }

  faults(): { wired: WiredSource; status: ProbeStatus }[] {
    return this.wiredSources().flatMap((wired) =>
      statusesIn(wired)
        .filter((status) => isFaulty(status) && isFaulty(this.status(status.ref) ?? status))
        .map((status) => ({ wired, status })),
    );
  }

  /** `wasFed`: a source wired here has had the probe before. Undefined for a probe that no such source has ever had. */
  presenceOf(ref: ProbeRef, wasFed: boolean): Presence | undefined {
    if (this.status(ref)) return 'present';
    if (this.isForgotten(ref)) return 'removed';
    if (!wasFed) return undefined;
    return ref.isSimulated || noSensorSourceId(ref) ? 'removed' : 'unwired';
  }

  /** `ref` under its probe's present name, where no source gives the probe its old name any more. */
  renamed(ref: ProbeRef): ProbeRef | undefined {
    const statuses = ref.topic === ref.sensor?.name ? this.statuses(ref) : [];
    if (!statuses[0] || statuses.some((each) => each.ref.topic === ref.topic)) return undefined;
    const { topic } = statuses[0].ref;
    return { ...probeRefOf({ topic, sensor: { ...ref.sensor, name: topic } }), unit: ref.unit };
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

  private refsByName(): Map<string, ProbeRef | null> {
    const refs = new Map<string, ProbeRef | null>();
    for (const { ref } of this.wiredSources().flatMap(({ source }) => source.probes())) {
      for (const name of [ref.topic, ref.id ?? ref.topic]) {
        const other = refs.get(name);
        refs.set(name, other === undefined || (other && probeKey(other) === probeKey(ref)) ? ref : null);
      }
    }
    return refs;
  }

  private findWiredSources(): WiredSource[] {
    const wiredSources: WiredSource[] = [];
    for (const [nodeId, source] of this.registry.sources) {
      const path = this.registry.pathsFrom(nodeId).get(this.nodeId);
      if (path) wiredSources.push({ nodeId, source, path });
    }
    return wiredSources;
  }

  private statuses(ref: ProbeRef): ProbeStatus[] {
    // No flatMap here: it is slow, and this runs several times for each probe, of which MQTT may bring a thousand.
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
