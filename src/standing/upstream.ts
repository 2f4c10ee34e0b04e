import type { Observation } from '../common/observations';
import { quote } from '../common/problem';
import { probeKey, subjectOf, type Subject } from '../common/subject';
import type { Directory } from './directory';
import type { Route } from './routes';
import { isFaulty, vacancyOf, vacantSourceOf, type ProbeStatus, type Source } from './source';

export interface Feed {
  readonly nodeId: string;
  readonly source: Source;
  readonly route: Route;
}

/** `away`: still expected, though nothing here reads it. `ended`: nobody expects it any more. */
export type Fate = 'fed' | 'away' | 'ended';

function statusIn({ nodeId, source }: Feed, subject: Subject): ProbeStatus | undefined {
  const status = vacantSourceOf(subject) === nodeId ? vacancyIn(nodeId, source) : source.probe(subject.id ?? '');
  return status?.subject.isSimulated === subject.isSimulated ? status : undefined;
}

function vacancyIn(nodeId: string, source: Source): ProbeStatus | undefined {
  return source.problem && source.probes().length === 0 ? vacancyOf(nodeId, source.problem) : undefined;
}

function statusesIn({ nodeId, source }: Feed): ProbeStatus[] {
  const vacancy = vacancyIn(nodeId, source);
  return vacancy ? [vacancy] : source.probes();
}

/** What the sources that are wired to one node say now. */
export class Upstream {
  private known: { revision: number; feeds: readonly Feed[] } | undefined;

  constructor(
    private readonly directory: Directory,
    readonly nodeId: string,
  ) {}

  feeds(): readonly Feed[] {
    const { revision } = this.directory;
    if (this.known?.revision !== revision) this.known = { revision, feeds: this.feedsOf([this.nodeId]) };
    return this.known.feeds;
  }

  get isReady(): boolean {
    return this.feeds().every(({ source }) => source.isReady);
  }

  /** Where several sources read one probe, the latest word counts. */
  status(subject: Subject): ProbeStatus | undefined {
    let latest: ProbeStatus | undefined;
    for (const status of this.statuses(subject)) if (!latest || status.at > latest.at) latest = status;
    return latest;
  }

  /** Whether the source has learnt otherwise since this message left it. */
  contradicts(news: Observation): boolean {
    const status = this.status(news.subject);
    const isGoodNews = news.kind === 'measurement' || news.state === 'ok';
    return status ? status.state !== null && isFaulty(status) === isGoodNews : this.isForgotten(news.subject);
  }

  faults(): { feed: Feed; status: ProbeStatus }[] {
    return this.feeds().flatMap((feed) =>
      statusesIn(feed)
        .filter((status) => isFaulty(status) && isFaulty(this.status(status.subject) ?? status))
        .map((status) => ({ feed, status })),
    );
  }

  /** `wasFed`: a source here has answered for it before. Without that it is of a device that we know nothing of. */
  fateOf(subject: Subject, wasFed: boolean): Fate | undefined {
    if (this.status(subject)) return 'fed';
    if (this.isForgotten(subject)) return 'ended';
    if (!wasFed) return undefined;
    return subject.isSimulated || vacantSourceOf(subject) ? 'ended' : 'away';
  }

  /** The subject under its probe's present name, where it has one that no source gives any more. */
  renamed(subject: Subject): Subject | undefined {
    const statuses = subject.topic === subject.sensor?.name ? this.statuses(subject) : [];
    if (!statuses[0] || statuses.some((each) => each.subject.topic === subject.topic)) return undefined;
    const { topic } = statuses[0].subject;
    return { ...subjectOf({ topic, sensor: { ...subject.sensor, name: topic } }), unit: subject.unit };
  }

  /** Sources that share a probe may count it differently. One of them is followed: one that lists it, if any does. */
  withAgreedIndex(subject: Subject, nodesAlongside: readonly string[]): Subject {
    const feeds = this.feedsOf([this.nodeId, ...nodesAlongside]).filter((feed) => statusIn(feed, subject));
    const [first, second] = feeds;
    if (!first || !second) return subject;
    const followed = feeds.find(({ source }) => source.lists(subject.id ?? '')) ?? first;
    return { ...subject, index: statusIn(followed, subject)?.subject.index ?? subject.index };
  }

  /** A warning for each name that two probes have. */
  twins(): string[] {
    const firstNamed = new Map<string, Subject>();
    const warnings: string[] = [];
    for (const { source } of this.feeds()) {
      for (const { subject } of source.probes()) {
        const first = firstNamed.get(subject.topic);
        if (!first) firstNamed.set(subject.topic, subject);
        else if (probeKey(first) !== probeKey(subject))
          warnings.push(
            `Two probes are called ${quote(subject.topic)}: ${first.id} and ${subject.id}. Both are followed, but nobody can tell which is meant. Rename one.`,
          );
      }
    }
    return warnings;
  }

  private feedsOf(nodeIds: readonly string[]): Feed[] {
    const feeds: Feed[] = [];
    for (const [nodeId, source] of this.directory.sources) {
      const routes = this.directory.routesFrom(nodeId);
      let route: Route | undefined;
      for (const id of nodeIds) route ??= routes.get(id);
      if (route) feeds.push({ nodeId, source, route });
    }
    return feeds;
  }

  private statuses(subject: Subject): ProbeStatus[] {
    // No flatMap here: this runs several times for each of a hub's thousand probes, and flatMap is slow.
    const statuses: ProbeStatus[] = [];
    for (const feed of subject.id === undefined ? [] : this.feeds()) {
      const status = statusIn(feed, subject);
      if (status) statuses.push(status);
    }
    return statuses;
  }

  private isForgotten({ id, isSimulated }: Subject): boolean {
    return id !== undefined && !isSimulated && this.feeds().some(({ source }) => source.hasForgotten(id));
  }
}
