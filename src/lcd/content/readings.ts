import { staleAfterMs, type Observation } from '../../common/observations';
import type { ProbeRef } from '../../common/probe-ref';
import { ProbeMap } from '../../registry/probe-map';
import type { ReadingStyle } from '../layout/reading-row';

export const MAX_TOPICS = 256;

export interface StoredReading {
  ref: ProbeRef;
  owner: string;
  readonly line: number;
  /** Null while the sensor is faulty. */
  value: number | null;
  style: ReadingStyle;
  readonly firstSeenAt: number;
  receivedAt: number;
  staleAt: number;
  /** A source here has answered for it. */
  wasFed: boolean;
}

export interface ReadingPlacement {
  readonly owner: string;
  readonly line: number;
  readonly style: ReadingStyle;
  readonly staleSeconds: number | undefined;
}

/** The readings of one line in their order, and when its pages began to take turns. */
export interface Panel {
  readonly readings: readonly StoredReading[];
  readonly since: number;
}

const indexOf = ({ ref }: StoredReading): number => ref.index ?? Number.MAX_SAFE_INTEGER;
const byIndexThenTopic = (a: StoredReading, b: StoredReading): number =>
  indexOf(a) - indexOf(b) || (a.ref.topic < b.ref.topic ? -1 : 1);

/** The latest value of each probe, per line. Line 0 is the whole display. */
export class Readings {
  private readonly lines = new Map<number, ProbeMap<StoredReading>>();
  /** Kept, so that a new value costs the same however many there are. */
  private readonly panels = new Map<number, Panel>();

  constructor(private readonly namesChanged: () => void) {}

  /** False where there is no room for another topic. */
  put(news: Observation, { owner, line, style, staleSeconds }: ReadingPlacement, now: number): boolean {
    const { ref } = news;
    const ledger = this.lines.get(line) ?? new ProbeMap();
    this.lines.set(line, ledger);
    const value = news.kind === 'measurement' ? news.value : null;
    const latest = {
      owner,
      style,
      value,
      receivedAt: now,
      staleAt: now + staleAfterMs(staleSeconds, ref.interval),
    };
    // A fault is the probe's, under whichever topics its readings come.
    const known = value === null ? ledger.ofProbe(ref) : [ledger.find(ref) ?? []].flat();
    for (const reading of known) {
      Object.assign(reading, latest);
      if (value !== null) this.retitle(reading, ref);
    }
    if (known.length === 0) {
      if ([...this.lines.values()].reduce((sum, { size }) => sum + size, 0) >= MAX_TOPICS) return false;
      ledger.put({ ref, line, firstSeenAt: now, wasFed: false, ...latest });
      this.rearrange();
    }
    const measured = value !== null && ledger.get(ref);
    if (measured) ledger.claim(measured);
    return true;
  }

  retitle(reading: StoredReading, ref: ProbeRef): void {
    if (ref.topic !== reading.ref.topic || ref.index !== reading.ref.index) this.rearrange();
    this.lines.get(reading.line)?.put(reading, ref);
  }

  on(line: number): Panel {
    let panel = this.panels.get(line);
    if (!panel) {
      const readings = [...(this.lines.get(line) ?? [])].sort(byIndexThenTopic);
      panel = { readings, since: Math.min(...readings.map(({ firstSeenAt }) => firstSeenAt)) };
      this.panels.set(line, panel);
    }
    return panel;
  }

  all(): StoredReading[] {
    return [...this.lines.values()].flatMap((ledger) => [...ledger]);
  }

  /** On every line, the newest first. */
  ofProbe(ref: ProbeRef): StoredReading[] {
    return [...this.lines.values()]
      .flatMap((ledger) => ledger.ofProbe(ref))
      .sort((a, b) => b.receivedAt - a.receivedAt);
  }

  noteDeploy(): void {
    for (const ledger of this.lines.values()) ledger.noteDeploy();
  }

  forget(matches: (reading: StoredReading) => boolean): void {
    for (const reading of this.all().filter(matches)) {
      this.lines.get(reading.line)?.delete(reading);
      this.rearrange();
    }
  }

  private rearrange(): void {
    this.panels.clear();
    this.namesChanged();
  }
}
