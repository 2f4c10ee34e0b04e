// The probes that one node publishes and how each is, and the search for those that have moved to another Pi.
import type { Clock } from '../../common/clock';
import type { HealthState } from '../../common/messages';
import { staleAfterMs, type Observation } from '../../common/observations';
import { bounded, probeRefOf, type ProbeRef } from '../../common/probe-ref';
import { addRecent } from '../../common/recent';
import { ProbeFeed } from '../../registry/probe-feed';
import { ProbeMap } from '../../registry/probe-map';
import { ReadingSeries } from '../../registry/reading-series';
import { isFaulty } from '../../registry/source';
import type { Upstream } from '../../registry/upstream';
import { readManifest, toHealthState } from '../manifest';
import { contentOf } from '../payload';
import { HOME_ASSISTANT, manifestTopic, ROOT, valueTopic } from '../topics';
import type { StoredProbe, StoredSender } from './stored';

export const MAX_PUBLISHED = 1000;
const MAX_GONE = 200;
const NOT_READ = 'No node on its Pi reads it any more. Wire it again there, or forget it.';
const SILENT = 'Its readings no longer reach the ds18b20-to-mqtt node.';

export interface PublishedProbe {
  ref: ProbeRef;
  /** The id under which it is published. It stays the same when the probe is renamed. */
  readonly key: string;
  state: HealthState | null;
  hint: string;
  heardAt: number;
  readonly series: ReadingSeries;
  replaces?: string;
  /** Of its first reading in this run. That one is stored, as an interval wobbles while sweeps overrun. */
  firstInterval?: number;
  /** A source that is wired here has had this probe. The field is stored under this name, so it can't be renamed. */
  wasFed: boolean;
  /** An alert node that is wired here has judged it. */
  isWatched: boolean;
  /** It is missing here, and another Pi reads it. */
  hasMoved: boolean;
}

/** `hasChanged`: more than its value has changed. `value` is the reading to publish. */
export interface Observed {
  readonly probe: PublishedProbe;
  readonly hasChanged: boolean;
  readonly value?: number;
}

const unheard = (now: number): Pick<PublishedProbe, 'state' | 'hint' | 'heardAt' | 'series'> => ({
  state: null,
  hint: '',
  heardAt: now,
  series: new ReadingSeries(),
});

const fingerprint = ({ ref: { topic, unit, interval }, state, hint }: PublishedProbe): string =>
  `${topic}\n${unit} ${interval} ${state} ${hint}`;

/** Probes are learnt from messages. Where a probe's source is wired here, that source has the last word on its state. */
export class PublishedProbes {
  readonly entries = new ProbeMap<PublishedProbe>();
  private readonly gone = new Set<string>();
  private readonly feed: ProbeFeed;

  constructor(
    private readonly upstream: Upstream,
    private readonly clock: Clock,
  ) {
    this.feed = new ProbeFeed(upstream, clock);
  }

  get present(): PublishedProbe[] {
    return [...this.entries].filter(({ hasMoved }) => !hasMoved);
  }

  get goneKeys(): string[] {
    return [...this.gone, ...[...this.entries].flatMap(({ key, hasMoved }) => (hasMoved ? key : []))];
  }

  restore({ entries, gone }: StoredSender, now: number): void {
    for (const key of gone) this.gone.add(key);
    for (const { topic, sensor, ...flags } of entries)
      this.entries.put({ ...flags, ref: probeRefOf({ topic, sensor }), ...unheard(now) });
  }

  snapshot(): Pick<StoredSender, 'entries' | 'gone'> {
    const entries = [...this.entries].map(({ key, ref, firstInterval, wasFed, isWatched, hasMoved }): StoredProbe => {
      const { id, name, model, unit, simulated } = ref.sensor ?? {};
      const interval = firstInterval ?? ref.interval;
      const sensor = probeRefOf({ sensor: ref.sensor && { id, name, model, unit, interval, simulated } }).sensor;
      return { key, topic: ref.topic, sensor, wasFed, isWatched, hasMoved };
    });
    return { entries, gone: [...this.gone] };
  }

  observe(news: Observation): Observed | 'out of date' | 'no room' {
    const observation = this.feed.accept(news);
    // A retained value may be old, and would pass for new.
    if (!observation || (observation.kind === 'measurement' && observation.isRetained)) return 'out of date';
    const [{ ref }, now] = [observation, this.clock.now()];
    const known = observation.kind === 'health' ? this.entries.ofProbe(ref) : [this.entries.find(ref) ?? []].flat();
    // A real probe doesn't take over from its simulation, which has other topics.
    const own = known.filter((each) => each.ref.isSimulated === ref.isSimulated);
    const probe = own[0] ?? this.add(ref, now);
    if (!probe) return 'no room';
    const before = fingerprint(probe);
    if (observation.kind === 'measurement') {
      const { reading, order } = this.feed.take(probe.series, observation, probe.wasFed);
      if (order === 'older') return 'out of date';
      this.entries.put(probe, reading.ref);
      this.entries.claim(probe);
      probe.firstInterval ??= ref.interval;
      Object.assign(probe, { state: 'ok', hint: '', heardAt: now, hasMoved: false });
    } else if (observation.state !== 'ok') {
      for (const each of [probe, ...own]) {
        each.series.noteFault(this.clock.date());
        Object.assign(each, { state: toHealthState(observation.state), hint: observation.hint });
      }
    }
    const value = observation.kind === 'measurement' ? observation.value : undefined;
    return { probe, value, hasChanged: own.length === 0 || fingerprint(probe) !== before };
  }

  /** A deploy may have renamed a probe, or added or removed a conversion. */
  deployed(): void {
    this.entries.noteDeploy();
    for (const { series } of this.entries) series.forgetUnit();
  }

  /** Updates every probe from its source. Returns when the next probe without a source will be overdue. */
  review(now: number): number {
    for (const { source, path } of this.upstream.wiredSources()) {
      // Behind other nodes, a probe may never have been meant for the broker.
      const probes = path.isDirect ? source.probes() : [];
      for (const { ref } of probes) if (this.entries.ofProbe(ref).length === 0) this.add(ref, now);
    }
    return Math.min(...[...this.entries].map((probe) => this.reviewOne(probe, now)));
  }

  drop(probe: PublishedProbe): void {
    this.entries.delete(probe);
    addRecent(this.gone, probe.key, MAX_GONE);
  }

  private reviewOne(probe: PublishedProbe, now: number): number {
    const { upstream, feed } = this;
    const renamed = feed.renamed(probe.ref);
    if (renamed) this.entries.put(probe, renamed);
    const status = upstream.status(probe.ref);
    const presence = feed.presenceOf(probe.ref, probe.wasFed);
    if (presence === 'removed') this.drop(probe);
    else if (presence === 'unwired') Object.assign(probe, { state: 'missing', hint: NOT_READ });
    else if (status) {
      if (isFaulty(status) && status.state !== probe.state) probe.series.noteFault(this.clock.date());
      Object.assign(probe, { wasFed: true, state: status.state, hint: status.hint, replaces: status.replaces });
      probe.hasMoved &&= status.state === null || status.state === 'missing';
    } else if ((probe.state ?? 'ok') === 'ok') {
      const silentAt = probe.heardAt + staleAfterMs(undefined, probe.ref.interval);
      if (now < silentAt) return silentAt;
      Object.assign(probe, { state: 'timeout', hint: SILENT });
    }
    return Infinity;
  }

  private add(ref: ProbeRef, now: number): PublishedProbe | undefined {
    if (this.entries.size >= MAX_PUBLISHED) return undefined;
    // A flow may send one probe under a second topic, such as its average.
    const isSecond = ref.id === undefined || this.entries.ofProbe(ref).length > 0;
    const parts = [ref.isSimulated && 'simulated', ref.id, isSecond && ref.topic];
    const key = bounded(parts.filter(Boolean).join('/'));
    const flags = { wasFed: false, isWatched: false, hasMoved: false };
    const probe: PublishedProbe = { ref, key, ...unheard(now), ...flags };
    this.gone.delete(key);
    this.entries.put(probe);
    return probe;
  }
}

/** Whether the text is safe as one level of a subscription. */
const isOneLevel = (text: string): boolean => /^[^/+#\p{C}]{1,3000}$/u.test(text);

/** Finds the probes that are missing here because another Pi has them. Only a live reading from there proves it. */
export class MovedProbeDetector {
  /** By another Pi's topic, the probe that its manifest says is behind it. */
  private readonly claims = new Map<string, { pi: string; id: string }>();

  constructor(
    private readonly published: PublishedProbes,
    private readonly piName: string,
  ) {}

  /** The subscriptions that it needs. There are none while no probe is missing. */
  filters(): string[] {
    const ids = this.missing().map(({ key }) => key);
    if (ids.length === 0) this.claims.clear();
    const states = ids.map((id) => `${ROOT}/+/${HOME_ASSISTANT}/${id}/state`);
    return ids.length === 0 ? [] : [manifestTopic('+'), ...states, ...this.claims.keys()];
  }

  /** For a topic of another Pi. Returns whether anything has changed. */
  hear(topic: string, payload: string, isRetained: boolean): boolean {
    const [, pi = '', level, id] = topic.split('/');
    if (pi === this.piName) return false;
    if (topic === manifestTopic(pi)) return this.readClaims(pi, payload);
    const read = level === HOME_ASSISTANT && topic.endsWith('/state') ? id : this.claims.get(topic)?.id;
    const moved = isRetained || payload === '' ? undefined : this.missing().find(({ key }) => key === read);
    if (moved) moved.hasMoved = true;
    return moved !== undefined;
  }

  private readClaims(pi: string, payload: string): boolean {
    const before = [...this.claims.keys()].join();
    const missing = new Set(this.missing().map(({ key }) => key));
    for (const [topic, claim] of this.claims) if (claim.pi === pi) this.claims.delete(topic);
    for (const { id, level, simulated } of readManifest(contentOf(payload))?.probes ?? [])
      if (missing.has(id) && !simulated && isOneLevel(level)) this.claims.set(valueTopic(pi, level, false), { pi, id });
    return [...this.claims.keys()].join() !== before;
  }

  private missing(): PublishedProbe[] {
    return this.published.present.filter(
      ({ state, key, ref }) => state === 'missing' && key === ref.id && isOneLevel(key),
    );
  }
}
