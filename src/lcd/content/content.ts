// Everything that the nodes have asked one display to show. It knows neither the hardware nor the time.
import { staleAfterMs } from '../../common/observations';
import { probeKey, type ProbeRef } from '../../common/probe-ref';
import { Problem, quote } from '../../common/problem';
import { Cells } from '../characters/cells';
import type { Bitmap, Color, Cursor } from '../frame';
import type { Geometry } from '../geometry';
import { ShortNames } from '../layout/short-names';
import type { Align } from '../layout/text-rows';
import { Alerts, MAX_ALERTS } from './alerts';
import { MAX_TOPICS, Readings, type ProbeValue, type StoredReading } from './readings';
import type { AlertBody, ReadingsBody, TextBody, Update } from './update';

export const MAX_GLYPHS = 256;

/** A probe from whose reading a text was made. Once the text is stale or untrue, the probe's own row replaces it. */
export interface TextProbe extends ProbeValue {
  replacesText: boolean;
}

export interface TextRow {
  readonly kind: 'text';
  readonly owner: string;
  readonly text: Cells;
  readonly align: Align;
  readonly scrolls: boolean;
  /** When its scrolling began. */
  readonly since: number;
  /** Written as a row of its own, so readings for the whole display flow around it. */
  readonly isReserved: boolean;
  readonly until: number;
  readonly isSimulated: boolean;
  /** All rows of one message share this list. */
  readonly probes: readonly TextProbe[];
  readonly decimals: number;
}

interface ReadingsRow {
  readonly kind: 'readings';
  readonly line: number;
  readonly isReserved: boolean;
}

/** An `owner` is the id of the lcd1602-out node that asked for something. */
export class Content {
  rows: (TextRow | ReadingsRow | undefined)[];
  /** Text with a duration, which lies over `rows`. */
  timedRows: (TextRow | undefined)[];
  readonly readings = new Readings(() => this.namesChanged());
  readonly alerts = new Alerts((name) => this.namesChanged(name));
  readonly glyphs = new Map<string, Bitmap>();
  backlight = true;
  cursor: Cursor | null = null;
  color: Color | undefined;
  /** Grows when readings or alerts come, go or are corrected, so that a caller can tell whether to repaint. */
  revision = 0;
  /** For each owner, the names of the probes and alerts that are wired to it, whether or not they are shown. */
  private readonly owners = new Map<string, ReadonlySet<string>>();
  /** For each line, the owners that have sent readings to it. */
  private readonly readingOwners = new Map<number, Set<string>>();
  private shortNames = new ShortNames([]);
  private haveNamesChanged = false;
  /** The same Problem is returned until the next clear, so that it is logged once and not for every reading. */
  private tooManyTopics: Problem | undefined;

  constructor(readonly geometry: Geometry) {
    this.rows = new Array<undefined>(geometry.rows).fill(undefined);
    this.timedRows = new Array<undefined>(geometry.rows).fill(undefined);
  }

  /** Takes in all that it can, and returns the problem with the rest. */
  apply(update: Update, owner: string, now: number): Problem | undefined {
    const { line, clear, backlight, color, cursor, glyphs, body } = update;
    if (!this.owners.has(owner)) this.owners.set(owner, new Set());
    const glyphProblem = glyphs && this.putGlyphs(glyphs);
    if (clear) this.clear(line);
    this.backlight = backlight ?? this.backlight;
    this.color = color ?? this.color;
    if (cursor !== undefined) this.cursor = cursor;

    let bodyProblem: Problem | undefined;
    if (body?.kind === 'text') this.putText(body, owner, now);
    if (body?.kind === 'readings') bodyProblem = this.putReadings(body, line, owner, now);
    if (body?.kind === 'alert') bodyProblem = this.putAlert(body, owner, now);
    return bodyProblem ?? glyphProblem ?? update.problem;
  }

  ownersOfReadingsOn(line: number): Iterable<string> {
    return this.readingOwners.get(line) ?? [];
  }

  textProbes(): TextProbe[] {
    const rows = [...this.rows, ...this.timedRows];
    return [...new Set(rows.flatMap((row) => (row?.kind === 'text' ? row.probes : [])))];
  }

  /** Names are shortened against all the others, so that none reads as another. */
  get names(): ShortNames {
    if (this.haveNamesChanged) {
      const shown = [...this.readings.all(), ...this.alerts.all(), ...this.textProbes()];
      const names = new Set(shown.map(({ ref }) => ref.topic));
      for (const wired of this.owners.values()) for (const name of wired) names.add(name);
      if (!this.shortNames.areOf(names)) this.shortNames = new ShortNames(names, this.shortNames);
      this.haveNamesChanged = false;
    }
    return this.shortNames;
  }

  /** `names` are those of the probes and alerts that are wired to `owner`. */
  expectNames(owner: string, names: ReadonlySet<string>): void {
    const before = this.owners.get(owner) ?? new Set();
    if (names.size === before.size && [...names].every((name) => before.has(name))) return;
    this.owners.set(owner, names);
    this.haveNamesChanged = true;
    // A display that shows no name is not repainted: it may be keeping what an earlier run left on it.
    if (this.alerts.size > 0 || this.readings.all().length > 0) this.revision++;
  }

  /** Gives a reading, or the probe of a text, another name, unit or range. */
  setRef(probe: StoredReading | TextProbe, ref: ProbeRef): void {
    if ('line' in probe) return this.readings.setRef(probe, ref);
    if (ref.topic !== probe.ref.topic) this.namesChanged();
    probe.ref = ref;
  }

  /** Shows `value` in place of what was sent. */
  correct(probe: StoredReading | TextProbe, value: number | null): void {
    if (probe.value !== value || ('replacesText' in probe && !probe.replacesText)) this.revision++;
    probe.value = value;
    if ('replacesText' in probe) probe.replacesText = true;
  }

  setStaleAt(probe: ProbeValue, staleAt: number, now: number): void {
    // A repaint is already due at the old `staleAt`. Ask for one now only if that is too late, or has passed.
    if (staleAt > now ? probe.staleAt <= now || staleAt < probe.staleAt : probe.staleAt > now) this.revision++;
    probe.staleAt = staleAt;
  }

  restoreText(probe: TextProbe): void {
    if (probe.replacesText) this.revision++;
    probe.replacesText = false;
  }

  /** Forgets those readings, and the texts that were made from those probes. */
  forgetProbes(matches: (probe: ProbeValue) => boolean): void {
    this.readings.forget(matches);
    this.forgetTexts(({ probes }) => probes.some(matches));
    this.rows = this.rows.map((row) =>
      row?.kind === 'readings' && this.readings.on(row.line).readings.length === 0 ? undefined : row,
    );
  }

  /** Returns whether any of those nodes was known here. */
  forgetOwners(matches: (owner: string) => boolean): boolean {
    const gone = [...this.owners.keys()].filter(matches);
    for (const owner of gone) {
      this.owners.delete(owner);
      for (const owners of this.readingOwners.values()) owners.delete(owner);
      this.haveNamesChanged = true;
    }
    this.forgetProbes(({ owner }) => matches(owner));
    this.forgetTexts(({ owner }) => matches(owner));
    this.alerts.forget(({ owner }) => matches(owner));
    return gone.length > 0;
  }

  private forgetTexts(matches: (text: TextRow) => boolean): void {
    for (const layer of [this.rows, this.timedRows]) {
      layer.forEach((row, index) => {
        if (row?.kind !== 'text' || !matches(row)) return;
        layer[index] = undefined;
        this.revision++;
      });
    }
  }

  /** `name` is the only one that has come or gone, where that is known. */
  private namesChanged(name?: string): void {
    if (name === undefined || !this.isExpected(name)) this.haveNamesChanged = true;
    this.revision++;
  }

  private isExpected(name: string): boolean {
    return [...this.owners.values()].some((names) => names.has(name));
  }

  private putGlyphs(glyphs: ReadonlyMap<string, Bitmap>): Problem | undefined {
    if (new Set([...this.glyphs.keys(), ...glyphs.keys()]).size > MAX_GLYPHS) {
      const message = `A display keeps at most ${MAX_GLYPHS} glyphs. Redefine a character that already has one.`;
      return new Problem('TOO_MANY_GLYPHS', 'too many glyphs', message);
    }
    glyphs.forEach((bitmap, character) => this.glyphs.set(character, bitmap));
    return undefined;
  }

  private putAlert({ notice, style }: AlertBody, owner: string, now: number): Problem | undefined {
    if (this.alerts.put(notice, style, owner, now)) return undefined;
    const message = `A display holds at most ${MAX_ALERTS} raised alerts. Check that msg.topic names a sensor, and does not change with every message.`;
    return new Problem('TOO_MANY_TOPICS', 'too many alerts', message);
  }

  private clear(line: number): void {
    const isCleared = (other: number): boolean => line === 0 || other === line;
    this.tooManyTopics = undefined;
    this.readings.forget((reading) => isCleared(reading.line));
    this.rows = this.rows.map((row, index) => (isCleared(index + 1) ? undefined : row));
    this.timedRows = this.timedRows.map((row, index) => (isCleared(index + 1) ? undefined : row));
  }

  private putText(body: TextBody, owner: string, now: number): void {
    const { rows, align, scrolls, durationMs, isSimulated, decimals, staleSeconds } = body;
    const probes = body.probes.map((ref): TextProbe => {
      const staleAt = now + staleAfterMs(staleSeconds, ref.interval);
      const flags = { hasSource: false, hasSourceName: false, replacesText: false };
      return { ref, owner, value: null, receivedAt: now, staleAt, ...flags };
    });
    if (probes.some(({ ref }) => !this.isExpected(ref.topic))) this.haveNamesChanged = true;
    const layer = durationMs > 0 ? this.timedRows : this.rows;
    const until = now + (durationMs || Infinity);
    const shared = { owner, align, scrolls, isSimulated, probes, decimals, until, isReserved: rows.includes(null) };
    rows.forEach((text, index) => {
      if (text === null) return;
      const old = layer[index];
      // A marquee that is sent again, perhaps with a new value in it, goes on from where it is.
      const goesOn = old?.kind === 'text' && old.scrolls && old.until > now && differOnlyInNumbers(old.text.text, text);
      layer[index] = { kind: 'text', text: new Cells(text), since: goesOn ? old.since : now, ...shared };
    });
  }

  private putReadings(body: ReadingsBody, line: number, owner: string, now: number): Problem | undefined {
    this.readingOwners.set(line, (this.readingOwners.get(line) ?? new Set<string>()).add(owner));
    // A probe that reports that it is well again stays `--` until its reading comes.
    const news = body.observations.filter((each) => each.kind === 'measurement' || each.state !== 'ok');
    for (const { kind, ref } of news) if (kind === 'health') this.blankTextsOf(ref);
    const refused = news.filter((each) => !this.readings.put(each, { ...body, owner, line }, now));
    const isTextThere = body.leavesText && this.rows.some((row) => row?.kind === 'text');
    if (refused.length < news.length && !isTextThere) this.giveRowsToReadings(line);
    if (!refused[0]) return undefined;
    const advice = 'Send fewer topics, or msg.clear = true to forget the old ones.';
    const message = `A display holds at most ${MAX_TOPICS} topics, so ${quote(refused[0].ref.topic)} is not shown, nor any other new one. ${advice}`;
    return (this.tooManyTopics ??= new Problem('TOO_MANY_TOPICS', 'too many topics', message));
  }

  private blankTextsOf(ref: ProbeRef): void {
    for (const probe of this.textProbes()) if (probeKey(probe.ref) === probeKey(ref)) this.correct(probe, null);
  }

  /** Readings for the whole display leave reserved rows alone, unless every row is reserved. */
  private giveRowsToReadings(line: number): void {
    const panel: ReadingsRow = { kind: 'readings', line, isReserved: line > 0 };
    const isFull = this.rows.every((row) => row?.isReserved);
    if (line > 0) this.rows[line - 1] = panel;
    else this.rows = this.rows.map((row) => (row?.isReserved && !isFull ? row : panel));
  }
}

/** Only the start of a text is compared, as it may be 64 KiB long. */
const COMPARED_LENGTH = 256;

function differOnlyInNumbers(before: string, after: string): boolean {
  const shape = (text: string): string => text.slice(0, COMPARED_LENGTH).replace(/-?[\d.,]+/g, '0');
  return shape(before) === shape(after);
}
