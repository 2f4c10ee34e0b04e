import type { HealthState } from '../../common/messages';
import { staleAfterMs, type Observation } from '../../common/observations';
import { bounded, probeRefOf, type ProbeRef } from '../../common/probe-ref';
import { addRecent } from '../../common/recent';
import { ProbeMap } from '../../registry/probe-map';
import type { Upstream } from '../../registry/upstream';
import { toHealthState } from '../manifest';
import type { StoredEntry, StoredSender } from './stored';

export const MAX_ENTRIES = 1000;
const MAX_GONE = 200;
const NOT_READ = 'No node on its Pi reads it any more. Wire it again there, or forget it.';
const SILENT = 'Its readings no longer reach the ds18b20-to-mqtt node.';

export interface Entry {
  ref: ProbeRef;
  /** What others know it by, through every change of its name. */
  readonly key: string;
  state: HealthState | null;
  hint: string;
  heardAt: number;
  replaces?: string;
  wasFed: boolean;
  /** An alert node that is wired here has judged it. */
  isWatched: boolean;
  /** It is missing here, and another Pi reads it. */
  hasMoved: boolean;
}

const outline = ({ ref: { topic, unit, interval }, state, hint }: Entry): string =>
  `${topic}\n${unit} ${interval} ${state} ${hint}`;

/** The probes that one node publishes: what its messages say, held against what their sources say. */
export class Roll {
  readonly entries = new ProbeMap<Entry>();
  private readonly gone = new Set<string>();

  constructor(private readonly upstream: Upstream) {}

  get present(): Entry[] {
    return [...this.entries].filter(({ hasMoved }) => !hasMoved);
  }

  get goneKeys(): string[] {
    return [...this.gone, ...[...this.entries].flatMap(({ key, hasMoved }) => (hasMoved ? key : []))];
  }

  restore({ entries, gone }: StoredSender, now: number): void {
    for (const key of gone) this.gone.add(key);
    for (const { topic, sensor, ...kept } of entries)
      this.entries.put({ ...kept, ref: probeRefOf({ topic, sensor }), state: null, hint: '', heardAt: now });
  }

  snapshot(): Pick<StoredSender, 'entries' | 'gone'> {
    const entries = [...this.entries].map(({ key, ref, wasFed, isWatched, hasMoved }): StoredEntry => {
      const { id, name, model, unit, interval, simulated } = ref.sensor ?? {};
      const sensor = probeRefOf({ sensor: ref.sensor && { id, name, model, unit, interval, simulated } }).sensor;
      return { key, topic: ref.topic, sensor, wasFed, isWatched, hasMoved };
    });
    return { entries, gone: [...this.gone] };
  }

  /** Undefined where there is no room. `isNews`: more than its value has changed. */
  observe(news: Observation, now: number): { entry: Entry; isNews: boolean } | undefined {
    const { ref } = news;
    const known = news.kind === 'health' ? this.entries.ofProbe(ref) : [this.entries.find(ref) ?? []].flat();
    // A real probe doesn't take over from its simulation, which has other topics.
    const own = known.filter((each) => each.ref.isSimulated === ref.isSimulated);
    const entry = own[0] ?? this.add(ref, now);
    if (!entry) return undefined;
    const before = outline(entry);
    if (news.kind === 'measurement') {
      this.entries.put(entry, ref);
      this.entries.claim(entry);
      Object.assign(entry, { state: 'ok', hint: '', heardAt: now, hasMoved: false });
    } else if (news.state !== 'ok') {
      for (const each of [entry, ...own]) Object.assign(each, { state: toHealthState(news.state), hint: news.hint });
    }
    return { entry, isNews: own.length === 0 || outline(entry) !== before };
  }

  /** Returns when to look again. */
  review(now: number): number {
    for (const { source, path } of this.upstream.wiredSources()) {
      // Behind other nodes, a probe may never have been meant for the broker.
      const probes = path.isDirect ? source.probes() : [];
      for (const { ref } of probes) if (this.entries.ofProbe(ref).length === 0) this.add(ref, now);
    }
    return Math.min(...[...this.entries].map((entry) => this.reviewOne(entry, now)));
  }

  drop(entry: Entry): void {
    this.entries.delete(entry);
    addRecent(this.gone, entry.key, MAX_GONE);
  }

  private reviewOne(entry: Entry, now: number): number {
    const { upstream } = this;
    const renamed = upstream.renamed(entry.ref);
    if (renamed) this.entries.put(entry, renamed);
    const status = upstream.status(entry.ref);
    const presence = upstream.presenceOf(entry.ref, entry.wasFed);
    if (presence === 'removed') this.drop(entry);
    else if (presence === 'unwired') Object.assign(entry, { state: 'missing', hint: NOT_READ });
    else if (status) {
      Object.assign(entry, { wasFed: true, state: status.state, hint: status.hint, replaces: status.replaces });
      entry.hasMoved &&= status.state === null || status.state === 'missing';
    } else if ((entry.state ?? 'ok') === 'ok') {
      const silentAt = entry.heardAt + staleAfterMs(undefined, entry.ref.interval);
      if (now < silentAt) return silentAt;
      Object.assign(entry, { state: 'timeout', hint: SILENT });
    }
    return Infinity;
  }

  private add(ref: ProbeRef, now: number): Entry | undefined {
    if (this.entries.size >= MAX_ENTRIES) return undefined;
    // A flow may send one probe under a second topic, such as its average.
    const isSecond = ref.id === undefined || this.entries.ofProbe(ref).length > 0;
    const parts = [ref.isSimulated && 'simulated', ref.id, isSecond && ref.topic];
    const key = bounded(parts.filter(Boolean).join('/'));
    const flags = { wasFed: false, isWatched: false, hasMoved: false };
    const entry: Entry = { ref, key, state: null, hint: '', heardAt: now, ...flags };
    this.gone.delete(key);
    this.entries.put(entry);
    return entry;
  }
}
