import type { HealthState } from '../../common/messages';
import { staleAfterMs, type Observation } from '../../common/observations';
import { addRecent } from '../../common/recent';
import { bounded, subjectOf, type Subject } from '../../common/subject';
import { Ledger } from '../../standing/ledger';
import type { Upstream } from '../../standing/upstream';
import { toHealthState } from '../manifest';
import type { StoredEntry, StoredSender } from './stored';

export const MOST_ENTRIES = 1000;
const MOST_GONE = 200;
const NOT_READ = 'No node on its Pi reads it any more. Wire it again there, or forget it.';
const SILENT = 'Its readings no longer reach the ds18b20-to-mqtt node.';

export interface Entry {
  subject: Subject;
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

const outline = ({ subject: { topic, unit, interval }, state, hint }: Entry): string =>
  `${topic}\n${unit} ${interval} ${state} ${hint}`;

/** The probes that one node publishes: what its messages say, held against what their sources say. */
export class Roll {
  readonly entries = new Ledger<Entry>();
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
      this.entries.put({ ...kept, subject: subjectOf({ topic, sensor }), state: null, hint: '', heardAt: now });
  }

  snapshot(): Pick<StoredSender, 'entries' | 'gone'> {
    const entries = [...this.entries].map(({ key, subject, wasFed, isWatched, hasMoved }): StoredEntry => {
      const { id, name, model, unit, interval, simulated } = subject.sensor ?? {};
      const sensor = subjectOf({ sensor: subject.sensor && { id, name, model, unit, interval, simulated } }).sensor;
      return { key, topic: subject.topic, sensor, wasFed, isWatched, hasMoved };
    });
    return { entries, gone: [...this.gone] };
  }

  /** Undefined where there is no room. `isNews`: more than its value has changed. */
  observe(news: Observation, now: number): { entry: Entry; isNews: boolean } | undefined {
    const { subject } = news;
    const known = news.kind === 'health' ? this.entries.ofProbe(subject) : [this.entries.find(subject) ?? []].flat();
    // A real probe doesn't take over from its simulation, which has other topics.
    const own = known.filter((each) => each.subject.isSimulated === subject.isSimulated);
    const entry = own[0] ?? this.add(subject, now);
    if (!entry) return undefined;
    const before = outline(entry);
    if (news.kind === 'measurement') {
      this.entries.put(entry, subject);
      this.entries.claim(entry);
      Object.assign(entry, { state: 'ok', hint: '', heardAt: now, hasMoved: false });
    } else if (news.state !== 'ok') {
      for (const each of [entry, ...own]) Object.assign(each, { state: toHealthState(news.state), hint: news.hint });
    }
    return { entry, isNews: own.length === 0 || outline(entry) !== before };
  }

  /** Returns when to look again. */
  review(now: number): number {
    for (const { source, route } of this.upstream.feeds()) {
      // Behind other nodes, a probe may never have been meant for the broker.
      const probes = route.isPlain ? source.probes() : [];
      for (const { subject } of probes) if (this.entries.ofProbe(subject).length === 0) this.add(subject, now);
    }
    return Math.min(...[...this.entries].map((entry) => this.reviewOne(entry, now)));
  }

  drop(entry: Entry): void {
    this.entries.delete(entry);
    addRecent(this.gone, entry.key, MOST_GONE);
  }

  private reviewOne(entry: Entry, now: number): number {
    const { upstream } = this;
    const renamed = upstream.renamed(entry.subject);
    if (renamed) this.entries.put(entry, renamed);
    const status = upstream.status(entry.subject);
    const fate = upstream.fateOf(entry.subject, entry.wasFed);
    if (fate === 'ended') this.drop(entry);
    else if (fate === 'away') Object.assign(entry, { state: 'missing', hint: NOT_READ });
    else if (status) {
      Object.assign(entry, { wasFed: true, state: status.state, hint: status.hint, replaces: status.replaces });
      entry.hasMoved &&= status.state === null || status.state === 'missing';
    } else if ((entry.state ?? 'ok') === 'ok') {
      const silentAt = entry.heardAt + staleAfterMs(undefined, entry.subject.interval);
      if (now < silentAt) return silentAt;
      Object.assign(entry, { state: 'timeout', hint: SILENT });
    }
    return Infinity;
  }

  private add(subject: Subject, now: number): Entry | undefined {
    if (this.entries.size >= MOST_ENTRIES) return undefined;
    // A flow may send one probe under a second topic, such as its average.
    const isSecond = subject.id === undefined || this.entries.ofProbe(subject).length > 0;
    const parts = [subject.isSimulated && 'simulated', subject.id, isSecond && subject.topic];
    const key = bounded(parts.filter(Boolean).join('/'));
    const flags = { wasFed: false, isWatched: false, hasMoved: false };
    const entry: Entry = { subject, key, state: null, hint: '', heardAt: now, ...flags };
    this.gone.delete(key);
    this.entries.put(entry);
    return entry;
  }
}
