// Shares displays between nodes, so that each display has one writer however many nodes name it.
import type { Clock } from '../common/clock';
import { Problem } from '../common/problem';
import { Display } from './display';
import type { DisplayPort } from './link';
import { displayKey, whereIs, type DisplaySettings } from './settings';

export interface DisplayLease {
  readonly display: Display;
  /** Resolves once the display has closed, if this was its last user. Call once. */
  release(): Promise<void>;
}

interface OpenDisplay {
  readonly display: Display;
  /** How many leases of each kind are out. */
  readonly leases: { node: number; testPattern: number };
}

const HARDWARE_KEYS: (keyof DisplaySettings)[] = ['chip', 'size', 'rom', 'pins', 'backlightChip', 'backlightAddress'];

const conflict = (message: string): Problem => new Problem('DISPLAY_CONFLICT', 'settings conflict', message);

/** The names of the settings among `keys` on which two descriptions of one display disagree. */
export function disagreements(a: DisplaySettings, b: DisplaySettings, keys: (keyof DisplaySettings)[]): string[] {
  return keys.filter((key) => JSON.stringify(a[key]) !== JSON.stringify(b[key]));
}

export class DisplayPool {
  private readonly open = new Map<string, OpenDisplay>();
  private readonly closing = new Map<string, Promise<void>>();

  constructor(
    private readonly ports: Record<DisplaySettings['source'], DisplayPort>,
    private readonly clock: Clock,
  ) {}

  all(): Display[] {
    return [...this.open.values()].map(({ display }) => display);
  }

  /** For a node. Throws where the display is in use with settings that describe other hardware. */
  lease(settings: DisplaySettings): DisplayLease {
    const inUse = this.open.get(displayKey(settings));
    // A display that only a test pattern holds is closed, or the node would inherit the settings that were on trial.
    if (inUse?.leases.node === 0) void this.close(inUse);
    const [differs] = inUse?.leases.node ? disagreements(inUse.display.settings, settings, HARDWARE_KEYS) : [];
    if (differs) {
      throw conflict(
        `The display ${whereIs(settings)} is already in use with another "${differs === 'pins' ? 'wiring' : differs}". Choose the same display in every lcd1602-out node that writes to it.`,
      );
    }
    return this.addLease(settings, 'node');
  }

  /** For a test pattern, which brings its own settings. Throws where they would lock a display that is in use. */
  borrow(settings: DisplaySettings): DisplayLease {
    const inUse = this.open.get(displayKey(settings));
    if (inUse?.leases.node && inUse.display.settings.chip === 'aip31068' && settings.chip !== 'aip31068') {
      throw conflict(
        `The flow drives the display ${whereIs(settings)} as a Grove, Waveshare or DFRobot module, which a test as a common backpack would lock. If it really is a backpack, deploy that setting first.`,
      );
    }
    return this.addLease(settings, 'testPattern');
  }

  private addLease(settings: DisplaySettings, kind: keyof OpenDisplay['leases']): DisplayLease {
    const key = displayKey(settings);
    const entry = this.open.get(key) ?? {
      display: new Display(settings, this.ports[settings.source], this.clock, this.closing.get(key)),
      leases: { node: 0, testPattern: 0 },
    };
    const { display, leases } = entry;
    this.open.set(key, entry);
    leases[kind]++;
    return {
      display,
      release: async () => {
        leases[kind]--;
        // A test pattern does not keep a display open once its last node has gone.
        const isUnused = leases.node === 0 && (kind === 'node' || leases.testPattern === 0);
        if (isUnused && this.open.get(key) === entry) await this.close(entry);
      },
    };
  }

  private async close({ display }: OpenDisplay): Promise<void> {
    const key = displayKey(display.settings);
    this.open.delete(key);
    const closed = display.close();
    this.closing.set(key, closed);
    await closed;
    if (this.closing.get(key) === closed) this.closing.delete(key);
  }
}
