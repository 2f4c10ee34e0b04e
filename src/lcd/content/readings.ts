// The latest reading of each probe on one display.
import type { Unit } from '../../common/messages';
import { staleAfterMs, type Observation } from '../../common/observations';
import type { ProbeRef } from '../../common/probe-ref';
import { ProbeMap } from '../../registry/probe-map';
import { ReadingSeries } from '../../registry/reading-series';
import type { ReadingStyle } from '../layout/reading-row';

export const MAX_TOPICS = 256;

/** What the last message said, kept for comparing with the probe's source later. */
export interface SentValue {
  /** Null for a text. */
  readonly value: number | null;
  /** The unit in which `value` was exactly the probe's own temperature, if there is one. */
  readonly unit?: Unit;
  /** The probe's own temperature at that time. */
  readonly celsius: number | undefined;
  /** How far, in °C, the probe may move from there before the message is untrue. */
  tolerance: number;
  /** When the next message counts as missing, and the source is asked instead. */
  overdueAt: number;
}

/** What a display holds about one probe, for a row of its own or for a text that was made from its reading. */
export interface ProbeValue {
  ref: ProbeRef;
  owner: string;
  /** Null shows as `--`. */
  value: number | null;
  receivedAt: number;
  staleAt: number;
  /** The probe has had a source in this Node-RED, which keeps the value true. */
  hasSource: boolean;
  /** Its name came from its source and not from the flow, so it follows a rename there. */
  hasSourceName: boolean;
  /** Undefined for a row that only shows a fault. */
  sent?: SentValue;
}

export interface StoredReading extends ProbeValue {
  readonly line: number;
  style: ReadingStyle;
  readonly firstSeenAt: number;
  series: ReadingSeries;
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

/** Each line has its own readings. Line 0 is the whole display. */
export class Readings {
  private readonly lines = new Map<number, ProbeMap<StoredReading>>();
  /** Cached, so that a new value needs no sorting. */
  private readonly panels = new Map<number, Panel>();

  constructor(private readonly namesChanged: () => void) {}

  /** Returns false where there is no room for another topic. */
  put(observation: Observation, { owner, line, style, staleSeconds }: ReadingPlacement, now: number): boolean {
    const { ref } = observation;
    const probes = this.lines.get(line) ?? new ProbeMap();
    this.lines.set(line, probes);
    const value = observation.kind === 'measurement' ? observation.value : null;
    const latest = { owner, style, value, receivedAt: now, staleAt: now + staleAfterMs(staleSeconds, ref.interval) };
    // A fault blanks every row of the probe, such as its value and its average.
    const known = value === null ? probes.ofProbe(ref) : [probes.find(ref) ?? []].flat();
    for (const reading of known) {
      Object.assign(reading, latest);
      if (value !== null) this.setRef(reading, ref);
    }
    if (known.length === 0) {
      if ([...this.lines.values()].reduce((sum, { size }) => sum + size, 0) >= MAX_TOPICS) return false;
      probes.put({
        ref,
        line,
        series: new ReadingSeries(),
        firstSeenAt: now,
        hasSource: false,
        hasSourceName: false,
        ...latest,
      });
      this.rearrange();
    }
    const measured = value !== null && probes.get(ref);
    if (measured) probes.claim(measured);
    return true;
  }

  /** Gives a reading another `ref`. If that probe already has a row under the new topic, that row is dropped. */
  setRef(reading: StoredReading, ref: ProbeRef): void {
    if (ref.topic !== reading.ref.topic || ref.index !== reading.ref.index || ref.id !== reading.ref.id)
      this.rearrange();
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
    return [...this.lines.values()].flatMap((probes) => [...probes]);
  }

  /** On every line, the newest first. */
  ofProbe(ref: ProbeRef): StoredReading[] {
    return [...this.lines.values()]
      .flatMap((probes) => probes.ofProbe(ref))
      .sort((a, b) => b.receivedAt - a.receivedAt);
  }

  /** After a deploy, a probe that comes under a new topic takes over its old row. */
  noteDeploy(): void {
    for (const probes of this.lines.values()) probes.noteDeploy();
    for (const { series } of this.all()) series.forgetUnit();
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
