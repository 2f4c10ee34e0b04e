// The probes that the registry's sources have, and which of them the history records.
import type { Registry } from '../registry/registry';
import type { WarnOnce } from './numbered-files';
import { keyOf, sourcedProbe, type SourcedProbe } from './probe';

export const MAX_PROBES = 100;

/** Sorts the ids of nodes as they are in the flows. */
export type FlowOrder = (nodeIds: string[]) => string[];

/** Each probe once. Of several nodes that read it, the first that has named it counts, or else the first. */
export function onceEach(probes: readonly SourcedProbe[]): SourcedProbe[] {
  const chosen = new Map<string, SourcedProbe>();
  for (const probe of probes) {
    const earlier = chosen.get(keyOf(probe));
    if (!earlier || (earlier.name === earlier.id && probe.name !== probe.id)) chosen.set(keyOf(probe), probe);
  }
  return [...chosen.values()];
}

export class Roster {
  /** By key, as the node that counts shows them. */
  recorded = new Map<string, SourcedProbe>();
  private order = { revision: -1, nodeIds: [] as string[] };

  constructor(
    private readonly registry: Registry,
    private readonly inFlowOrder: FlowOrder,
    private readonly warnOnce: WarnOnce,
  ) {}

  /** A probe once for each node, the local ones first. A Pi that hears its own probes by MQTT has them only once. */
  probes(): SourcedProbe[] {
    const { sources, revision } = this.registry;
    if (this.order.revision !== revision) this.order = { revision, nodeIds: this.inFlowOrder([...sources.keys()]) };
    const all = this.order.nodeIds.flatMap((nodeId) => {
      const source = sources.get(nodeId);
      return source?.probes().map((status) => sourcedProbe(nodeId, source, status)) ?? [];
    });
    const local = all.filter(({ isLocal }) => isLocal);
    const localKeys = new Set(local.map(keyOf));
    return [...local, ...all.filter((probe) => !probe.isLocal && !localKeys.has(keyOf(probe)))];
  }

  /**
   * Local probes come first, then listed ones. Among equals, one that is recorded already, or `wasRecorded` before a
   * restart, keeps its place: taking turns would leave every record with gaps.
   */
  update(wasRecorded: (key: string) => boolean): void {
    let probes = onceEach(this.probes());
    if (probes.length > MAX_PROBES) {
      const rankOf = (probe: SourcedProbe): number => {
        const group = probe.isLocal ? 0 : this.registry.sources.get(probe.nodeId)?.lists(probe.id) ? 2 : 4;
        const keys = [probe.id, probe.status.replaces ?? probe.id].map((id) => keyOf({ ...probe, id }));
        return group + (keys.some((key) => this.recorded.has(key) || wasRecorded(key)) ? 0 : 1);
      };
      const ranked = probes.map((probe) => ({ probe, rank: rankOf(probe) })).sort((a, b) => a.rank - b.rank);
      probes = ranked.slice(0, MAX_PROBES).map(({ probe }) => probe);
      this.warnOnce(
        'full',
        `The history holds ${MAX_PROBES} probes: local ones first, then the MQTT sensors that are listed in their node. Further ones get no curve, days, minimum or maximum. To make room, forget those that are gone for good.`,
      );
    }
    this.recorded = new Map(probes.map((probe) => [keyOf(probe), probe]));
  }

  hasRoomFor(probe: Pick<SourcedProbe, 'id' | 'simulated'>): boolean {
    return this.recorded.size < MAX_PROBES || this.recorded.has(keyOf(probe));
  }

  /** Whether the probe is recorded from this kind of source. */
  takesFrom(key: string, isLocal: boolean): boolean {
    return this.recorded.get(key)?.isLocal === isLocal;
  }

  /** For a reading: the probe as the node that counts shows it. Undefined where this reading is not to be recorded. */
  admit(probe: SourcedProbe): SourcedProbe | undefined {
    const known = this.recorded.get(keyOf(probe));
    if (known && known.nodeId !== probe.nodeId && (known.isLocal || !probe.isLocal))
      return known.isLocal === probe.isLocal ? known : undefined;
    if (!this.hasRoomFor(probe)) return undefined;
    this.recorded.set(keyOf(probe), probe);
    return probe;
  }
}
