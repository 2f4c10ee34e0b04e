import type { Clock } from '../common/clock';
import { Problem } from '../common/problem';
import { formatAddress } from './address';
import type { I2cPort } from './bus/port';
import { Display } from './display';
import type { DisplaySettings } from './settings';

export interface DisplayLease {
  readonly display: Display;
  /** Resolves once the display has closed, if this was its last user. Call once. */
  release(): Promise<void>;
}

interface Entry {
  readonly display: Display;
  users: number;
  /** Users other than test patterns. */
  owners: number;
}

const HARDWARE_KEYS: (keyof DisplaySettings)[] = ['chip', 'size', 'rom', 'pins', 'backlightChip', 'backlightAddress'];

const keyOf = ({ source, bus, address }: DisplaySettings): string => `${source} ${bus} ${address}`;

/** The names of the settings among `keys` on which two descriptions of one display disagree. */
export function disagreements(a: DisplaySettings, b: DisplaySettings, keys: (keyof DisplaySettings)[]): string[] {
  return keys.filter((key) => JSON.stringify(a[key]) !== JSON.stringify(b[key]));
}

/** Keeps to one writer for each bus and address, however many nodes name it. */
export class DisplayPool {
  private readonly open = new Map<string, Entry>();
  private readonly closing = new Map<string, Promise<void>>();

  constructor(
    private readonly ports: Record<DisplaySettings['source'], I2cPort>,
    private readonly clock: Clock,
  ) {}

  all(): Display[] {
    return [...this.open.values()].map(({ display }) => display);
  }

  /** Throws where the display is in use with settings that describe other hardware. */
  lease(settings: DisplaySettings): DisplayLease {
    const key = keyOf(settings);
    const inUse = this.open.get(key);
    // A writer that only a test pattern holds gives way, or its trial settings would become the flow's.
    if (inUse?.owners === 0) void this.close(key, inUse);
    const [conflict] = inUse?.owners ? disagreements(inUse.display.settings, settings, HARDWARE_KEYS) : [];
    if (conflict) {
      const message = `The display at ${formatAddress(settings.address)} is already in use with another "${conflict === 'pins' ? 'wiring' : conflict}". Choose the same display in every lcd1602-out node that writes to it.`;
      throw new Problem('DISPLAY_CONFLICT', 'settings conflict', message);
    }
    return this.join(settings, 1);
  }

  /** For a test pattern, which brings its own settings. Throws where they would lock a display that is in use. */
  borrow(settings: DisplaySettings): DisplayLease {
    const inUse = this.open.get(keyOf(settings));
    if (inUse?.owners && inUse.display.settings.chip === 'aip31068' && settings.chip !== 'aip31068') {
      const message = `The flow drives the display at ${formatAddress(settings.address)} as a Grove, Waveshare or DFRobot module, which a test as a common backpack would lock. If it really is a backpack, deploy that setting first.`;
      throw new Problem('DISPLAY_CONFLICT', 'settings conflict', message);
    }
    return this.join(settings, 0);
  }

  private join(settings: DisplaySettings, ownership: 0 | 1): DisplayLease {
    const key = keyOf(settings);
    const entry = this.open.get(key) ?? {
      display: new Display(settings, this.ports[settings.source], this.clock, this.closing.get(key)),
      users: 0,
      owners: 0,
    };
    this.open.set(key, entry);
    entry.users++;
    entry.owners += ownership;
    return {
      display: entry.display,
      release: async () => {
        entry.users--;
        entry.owners -= ownership;
        const isLast = entry.users === 0 || (ownership === 1 && entry.owners === 0);
        if (isLast && this.open.get(key) === entry) await this.close(key, entry);
      },
    };
  }

  private async close(key: string, { display }: Entry): Promise<void> {
    this.open.delete(key);
    const closed = display.close();
    this.closing.set(key, closed);
    await closed;
    if (this.closing.get(key) === closed) this.closing.delete(key);
  }
}
