// Shares displays between nodes, so that each display has one writer however many nodes name it.
import { sleep, type Clock } from '../common/clock';
import { Problem } from '../common/problem';
import { Display } from './display';
import type { DisplayPort } from './link';
import { displayKey, whereIs, type DisplaySettings } from './settings';
import { usedPins } from './wiring';

export interface DisplayLease {
  readonly display: Display;
  /** Resolves once the display has closed, if this was its last user. Call once. */
  release(): Promise<void>;
}

type LeaseKind = 'node' | 'testPattern';

interface OpenDisplay {
  readonly display: Display;
  /** How many leases of each kind are out. */
  readonly leases: Record<LeaseKind, number>;
}

const HARDWARE_KEYS: (keyof DisplaySettings)[] = ['chip', 'size', 'rom', 'pins', 'backlightChip', 'backlightAddress'];

/** How long a deploy or a shutdown waits for the last frame on GPIO pins, in case the child that drives them is stuck. */
const GPIO_CLOSE_WAIT_MS = 1000;

const conflict = (message: string): Problem => new Problem('DISPLAY_CONFLICT', 'settings conflict', message);

/** The names of the settings among `keys` on which two descriptions of one display disagree. */
export function disagreements(a: DisplaySettings, b: DisplaySettings, keys: (keyof DisplaySettings)[]): string[] {
  return keys.filter((key) => JSON.stringify(a[key]) !== JSON.stringify(b[key]));
}

/** A GPIO pin that both displays use. */
function sharedPin(a: DisplaySettings, b: DisplaySettings): number | undefined {
  if (a.chip !== 'gpio' || b.chip !== 'gpio' || a.source !== b.source) return undefined;
  return usedPins(a.pins).find((pin) => usedPins(b.pins).includes(pin));
}

export class DisplayPool {
  private readonly open = new Map<string, OpenDisplay>();
  private readonly closing = new Map<Display, Promise<void>>();

  constructor(
    private readonly ports: Record<DisplaySettings['source'], DisplayPort>,
    private readonly clock: Clock,
  ) {}

  all(): Display[] {
    return [...this.open.values()].map(({ display }) => display);
  }

  /** For a node. Throws where the display is in use with settings that describe other hardware. */
  lease(settings: DisplaySettings): DisplayLease {
    this.claimPins(settings, 'node');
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
    this.claimPins(settings, 'testPattern');
    const inUse = this.open.get(displayKey(settings));
    if (inUse?.leases.node && inUse.display.settings.chip === 'aip31068' && settings.chip !== 'aip31068') {
      throw conflict(
        `The flow drives the display ${whereIs(settings)} as a Grove, Waveshare or DFRobot module, which a test as a common backpack would lock. If it really is a backpack, deploy that setting first.`,
      );
    }
    return this.addLease(settings, 'testPattern');
  }

  /** Throws where a node's display has one of these GPIO pins. A test pattern that has one is ended. */
  private claimPins(settings: DisplaySettings, kind: LeaseKind): void {
    for (const other of this.open.values()) {
      const theirs = other.display.settings;
      const pin = sharedPin(settings, theirs);
      // A test pattern may try other pins on a display that is in use.
      const isSameDisplay =
        displayKey(settings) === displayKey(theirs) &&
        (kind === 'testPattern' || disagreements(settings, theirs, ['pins']).length === 0);
      if (pin === undefined || isSameDisplay) continue;
      if (other.leases.node > 0) {
        throw conflict(
          `GPIO ${pin} is already used by another display in the flows, and two displays can't share a pin. Give each display its own pins. If there is only one, choose it in every lcd1602-out node, and deploy its new pins before you test them.`,
        );
      }
      void this.close(other);
    }
  }

  /** Resolves once every display that had this address, or one of these pins, has closed. */
  private predecessorsOf(settings: DisplaySettings): Promise<void> | undefined {
    const inTheWay = [...this.closing]
      .filter(
        ([{ settings: theirs }]) =>
          displayKey(theirs) === displayKey(settings) || sharedPin(theirs, settings) !== undefined,
      )
      .map(([, closed]) => closed);
    return inTheWay.length > 0 ? Promise.all(inTheWay).then(() => undefined) : undefined;
  }

  private addLease(settings: DisplaySettings, kind: LeaseKind): DisplayLease {
    const key = displayKey(settings);
    const entry = this.open.get(key) ?? {
      display: new Display(settings, this.ports[settings.source], this.clock, this.predecessorsOf(settings)),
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
    this.open.delete(displayKey(display.settings));
    const closed = display.close().finally(() => this.closing.delete(display));
    this.closing.set(display, closed);
    if (display.settings.chip !== 'gpio') return closed;
    const wait = new AbortController();
    await Promise.race([closed, sleep(this.clock, GPIO_CLOSE_WAIT_MS, wait.signal)]);
    wait.abort();
  }
}
