import type { Census } from './bus/hub';
import { probesCalled } from './ids';
import { Probe } from './probe';
import type { ListedSensor, SensorSettings } from './settings';

/** Which sensors a node must account for even where the kernel doesn't list them. */
export interface Expectations {
  expected(): Iterable<string>;
  isForgotten(id: string): boolean;
  /** Asked at every sweep, for each sensor that the node has no row for. The offset is in this node's unit. */
  borrowedRow?(id: string): ListedSensor | undefined;
}

const NO_EXPECTATIONS: Expectations = { expected: () => [], isForgotten: () => false };

/** The sensors that one node answers for: those it lists, has found or expects. */
export class Roster {
  /** Listed sensors first, then the rest by id. */
  probes: readonly Probe[];
  private readonly listed: readonly Probe[];
  private readonly found = new Map<string, Probe>();

  constructor(
    private readonly settings: Pick<SensorSettings, 'sensors' | 'onlyListed'>,
    private readonly expectations = NO_EXPECTATIONS,
  ) {
    this.listed = settings.sensors.map((row) => new Probe(row.ids[0], row));
    this.probes = this.listed;
  }

  update({ buses }: Census): void {
    const known = new Set([...buses.keys(), ...this.expectations.expected()]);
    for (const probe of this.listed) {
      // Bare digits stand for whichever of their meanings turns up first.
      if (probe.bus === null) probe.id = probe.listed?.ids.find((id) => known.has(id)) ?? probe.id;
    }
    if (!this.settings.onlyListed) {
      const listedIds = new Set(this.listed.map(({ id }) => id));
      for (const id of known) {
        if (!listedIds.has(id) && !this.found.has(id)) this.found.set(id, new Probe(id));
      }
      for (const id of this.found.keys())
        if (!buses.has(id) && this.expectations.isForgotten(id)) this.found.delete(id);
    }
    this.probes = [...this.listed, ...[...this.found.values()].sort((a, b) => (a.id < b.id ? -1 : 1))];
    this.probes.forEach((probe, index) => {
      probe.index = index;
      probe.isPresent = buses.has(probe.id);
      probe.bus = buses.get(probe.id) ?? probe.bus;
    });
    this.borrowRows();
  }

  private borrowRows(): void {
    // Names are topics and the keys of a sweep, so one that is taken here is not borrowed.
    const taken = new Set(this.probes.map(({ id, listed }) => listed?.name || id));
    for (const probe of this.probes.filter(({ listed }) => !listed)) {
      const row = this.expectations.borrowedRow?.(probe.id);
      probe.borrowed = row && taken.has(row.name) ? { ...row, name: '' } : row;
      taken.add(probe.name);
    }
  }

  find(nameOrId: string): Probe | undefined {
    return probesCalled(nameOrId, this.probes)[0];
  }
}
