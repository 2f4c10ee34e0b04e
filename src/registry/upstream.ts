// What the sources that are wired to one node say of their probes, and which of those a message names.
import {
  bareNumberIn,
  degreesTextIn,
  observationsIn,
  staleAfterMs,
  withProvenUnit,
  type Observation,
} from '../common/observations';
import { probesCalled } from '../common/probe-names';
import { probeKey, probeRefOf, type ProbeRef } from '../common/probe-ref';
import { isRecord, quote } from '../common/problem';
import { inUnit } from '../common/units';
import type { NameBook } from './name-book';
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
  private byName: { version: number; refs: Map<string, ProbeRef | null> } | undefined;

  constructor(
    readonly registry: Registry,
    readonly nodeId: string,
  ) {}

  wiredSources(): readonly WiredSource[] {
    const { revision } = this.registry;
    if (this.known?.revision !== revision) this.known = { revision, wiredSources: this.findWiredSources() };
    return this.known.wiredSources;
  }

  get names(): NameBook {
    return this.registry.names;
  }

  get isReady(): boolean {
    return this.names.isReady && this.wiredSources().every(({ source }) => source.isReady);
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
    const { id, sensor } = news.ref;
    const status = id === undefined ? this.probeNamed(news.ref.topic) : undefined;
    if (!status) return news;
    const isOldName = this.statuses(status.ref).every(({ ref }) => ![ref.topic, ref.id].includes(news.ref.topic));
    const { topic } = isOldName ? status.ref : news.ref;
    const celsius = status.value === null ? undefined : inUnit(status.value, status.ref.unit, 'C');
    const ref = probeRefOf({ topic, sensor: { ...status.ref.sensor, celsius, ...sensor, id: status.ref.id } });
    if (news.kind === 'health') return { ...news, ref };
    return { ...news, ref: news.isUnitStated ? { ...ref, unit: news.ref.unit } : withProvenUnit(ref, news.value) };
  }

  /**
   * The probe whose reading a number with this topic is. Undefined where two have the name. The topic must be exact,
   * unlike a name that a person gives: another device's "freezer" must not pass for a reading of "Freezer".
   */
  probeNamed(nameOrId: string): ProbeStatus | undefined {
    const version = this.registry.revision + this.registry.changeCount;
    if (this.byName?.version !== version) this.byName = { version, refs: this.refsByName() };
    const ref = this.byName.refs.get(nameOrId);
    return ref ? this.status(ref) : undefined;
  }

  /** Those of `refs` that a typed or sent name means. */
  probesCalled(text: string, refs: readonly ProbeRef[]): ProbeRef[] {
    const named = refs.map((ref) => ({ ref, id: ref.id ?? '', name: ref.topic }));
    return probesCalled(text, named, this.names).map(({ ref }) => ref);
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

  /** What each wired source that has the probe says of it. */
  statuses(ref: ProbeRef): ProbeStatus[] {
    // No flatMap here: it is slow, and this runs several times for each probe, of which MQTT may bring a thousand.
    const statuses: ProbeStatus[] = [];
    for (const wired of ref.id === undefined ? [] : this.wiredSources()) {
      const status = statusIn(wired, ref);
      if (status) statuses.push(status);
    }
    return statuses;
  }

  faults(): { wired: WiredSource; status: ProbeStatus }[] {
    return this.wiredSources().flatMap((wired) =>
      statusesIn(wired)
        .filter((status) => isFaulty(status) && isFaulty(this.status(status.ref) ?? status))
        .map((status) => ({ wired, status })),
    );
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
    const [present, old] = [new Map<string, ProbeRef | null>(), new Map<string, ProbeRef | null>()];
    const enter = (refs: typeof present, name: string, ref: ProbeRef): void => {
      const other = refs.get(name);
      refs.set(name, other === undefined || (other && probeKey(other) === probeKey(ref)) ? ref : null);
    };
    for (const { source, path } of this.wiredSources()) {
      for (const { ref } of source.probes()) {
        for (const name of [ref.topic, ref.id ?? ref.topic]) enter(present, name, ref);
        // Where the probe's readings arrive unchanged, a number under its old name is some other device's.
        if (!path.getsEveryReading) for (const name of this.names.of(ref.id ?? '')) enter(old, name, ref);
      }
    }
    return new Map([...old, ...present]);
  }

  private findWiredSources(): WiredSource[] {
    const wiredSources: WiredSource[] = [];
    for (const [nodeId, source] of this.registry.sources) {
      const path = this.registry.pathsFrom(nodeId).get(this.nodeId);
      if (path) wiredSources.push({ nodeId, source, path });
    }
    return wiredSources;
  }
}
