import type { ListedSensor, SensorSettings } from '../../onewire/settings';
import { MADE_UP_IDS } from '../../simulator/rehearsal';
import type { ProbeMemory } from '../../storage/probe-memory';
import { borrowRow, type Lender } from './shared-rows';

export interface SensorSetup {
  readonly settings: SensorSettings;
  readonly memory: ProbeMemory;
  /** The other sensor nodes that run, in a fixed order. */
  readonly others: () => Lender[];
}

export interface NamedProbe {
  readonly id: string;
  readonly name: string;
  readonly index?: number;
}

/** Which probes one node answers for besides those that it finds, and what they are called. */
export class Expectations {
  constructor(
    private readonly setup: SensorSetup,
    private readonly warnOnce: (text: string) => void,
  ) {}

  expected(): string[] {
    const { settings, memory } = this.setup;
    if (settings.source === 'hardware') return memory.expected();
    return settings.sensors.length > 0 ? [] : MADE_UP_IDS.filter((id) => !memory.isForgotten(id));
  }

  isForgotten(id: string): boolean {
    return this.setup.memory.isForgotten(id);
  }

  lists(id: string): boolean {
    return this.setup.settings.sensors.some(({ ids }) => ids.includes(id));
  }

  borrowedRow(id: string, lenders?: Lender[]): ListedSensor | undefined {
    const { settings, others } = this.setup;
    if (!settings.sharedNames) return undefined;
    const { row, warning } = borrowRow(id, settings, lenders ?? others());
    if (warning) this.warnOnce(warning);
    return row;
  }

  /** The roster, which before its first sweep has only the rows, and the rest of what is expected. */
  beyond(roster: readonly NamedProbe[]): NamedProbe[] {
    const { settings } = this.setup;
    const expected = this.expected();
    // Bare digits stand for whichever of their meanings is remembered.
    const meant = (id: string): string =>
      settings.sensors.find(({ ids }) => ids[0] === id)?.ids.find((each) => expected.includes(each)) ?? id;
    const known = roster.map(({ id, name, index }) => ({ id: meant(id), name: name === id ? meant(id) : name, index }));
    const ids = new Set(known.map(({ id }) => id));
    const rest = settings.onlyListed ? [] : expected.filter((id) => !ids.has(id));
    return [...known, ...rest.map((id) => ({ id, name: this.borrowedRow(id)?.name || id }))];
  }

  /** Warns of rows that others contradict, or whose probe is forgotten. */
  checkRows(label: string): void {
    const { settings, others } = this.setup;
    for (const {
      ids: [id],
      name,
    } of settings.sensors) {
      this.borrowedRow(id, [{ label, settings }, ...others()]);
      if (!this.isForgotten(id)) continue;
      this.warnOnce(
        `${name || id} was forgotten, so it is not watched until it gives a reading. If it is gone for good, remove its row.`,
      );
    }
  }
}
