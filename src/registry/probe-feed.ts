// How a node follows probes: which probe a message is about, whether it is news, and what has become of that probe.
// What to do about it, and about a silent wire, is each node's own rule.
import type { Clock } from '../common/clock';
import { staleAfterMs, type Measurement, type Observation } from '../common/observations';
import { probeRefOf, type ProbeRef } from '../common/probe-ref';
import type { Order, ReadingSeries } from './reading-series';
import { isFaulty, noSensorSourceId, type ProbeStatus } from './source';
import type { Upstream } from './upstream';

/** `unwired`: still expected, though no source that is wired here reads it. `removed`: nobody expects it any more. */
export type Presence = 'present' | 'unwired' | 'removed';

/** What a reading is to the node that gets it. */
export interface Arrival {
  /** In the unit of its series. */
  readonly reading: Measurement;
  readonly order: Order;
  /** A broker has replayed it, so it may be of any age. */
  readonly mayBeOld: boolean;
}

/** A probe that has gone, and the one in its place. */
export interface Replacement {
  readonly old: ProbeRef;
  readonly ref: ProbeRef;
}

export class ProbeFeed {
  /** `silenceMs` is how long the node lets a probe be silent. */
  constructor(
    readonly upstream: Upstream,
    private readonly clock: Clock,
    private readonly silenceMs = (ref: ProbeRef): number => staleAfterMs(undefined, ref.interval),
  ) {}

  /** The observation under its probe's present name. Undefined where the source has overtaken it. */
  accept(news: Observation): Observation | undefined {
    const { ref } = news;
    const status = this.upstream.status(ref);
    if (this.isOvertaken(news, status)) return undefined;
    // A reading that a flow has delayed may be from before a rename. A name that the flow has given is kept.
    const isOldName = status && status.ref.topic !== ref.topic && this.upstream.names.hasHad(ref.id ?? '', ref.topic);
    const renamed = isOldName && this.renamed(ref);
    return renamed ? { ...news, ref: renamed } : news;
  }

  /** Adds an accepted reading to its series. `wasFed` is as for `presenceOf`. */
  take(series: ReadingSeries, news: Measurement, wasFed: boolean): Arrival {
    // Only a source in this Node-RED dates readings by this clock. Another machine's may differ.
    const isLocal = wasFed || this.upstream.status(news.ref) !== undefined;
    const order = isLocal ? series.orderOf(news, this.clock.date()) : 'new';
    if (order === 'older') return { reading: news, order, mayBeOld: true };
    const mayBeOld = series.noteRetained(news, this.clock.now(), this.silenceMs(news.ref));
    return { reading: series.add(news), order, mayBeOld };
  }

  /** `wasFed`: a source wired here has had the probe before. Undefined for a probe that no such source has ever had. */
  presenceOf(ref: ProbeRef, wasFed: boolean): Presence | undefined {
    if (this.upstream.status(ref)) return 'present';
    if (this.isForgotten(ref)) return 'removed';
    if (!wasFed) return undefined;
    return ref.isSimulated || noSensorSourceId(ref) ? 'removed' : 'unwired';
  }

  /** `ref` under its probe's present name, where no source gives the probe its old name any more. */
  renamed(ref: ProbeRef): ProbeRef | undefined {
    const statuses = ref.topic === ref.sensor?.name ? this.upstream.statuses(ref) : [];
    if (!statuses[0] || statuses.some((each) => each.ref.topic === ref.topic)) return undefined;
    const { topic } = statuses[0].ref;
    return { ...probeRefOf({ topic, sensor: { ...ref.sensor, name: topic } }), unit: ref.unit };
  }

  replacements(): Replacement[] {
    const probes = this.upstream.wiredSources().flatMap(({ source }) => source.probes());
    return probes
      .filter(({ replaces }) => replaces !== undefined)
      .map(({ ref, replaces }) => ({ old: { ...ref, id: replaces }, ref }))
      .filter(({ old }) => this.presenceOf(old, true) === 'removed');
  }

  /** Since the message left, its probe has failed, recovered or been forgotten at the source. */
  private isOvertaken(news: Observation, status: ProbeStatus | undefined): boolean {
    const isGoodNews = news.kind === 'measurement' || news.state === 'ok';
    if (status) return status.state !== null && isFaulty(status) === isGoodNews;
    // A Delay node may still hold readings of a simulation that has ended.
    const { id, isSimulated } = news.ref;
    return isSimulated ? this.upstream.registry.hasStoppedSimulating(id ?? '') : this.isForgotten(news.ref);
  }

  private isForgotten({ id, isSimulated }: ProbeRef): boolean {
    if (id === undefined || isSimulated) return false;
    return this.upstream.wiredSources().some(({ source }) => source.hasForgotten(id));
  }
}
