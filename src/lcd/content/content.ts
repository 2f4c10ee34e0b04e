import { Problem, quote } from '../../common/problem';
import { Cells } from '../characters/cells';
import type { Bitmap, Color, Cursor } from '../frame';
import type { Geometry } from '../geometry';
import { ShortNames } from '../layout/short-names';
import type { Align } from '../layout/text-rows';
import { Alerts, MAX_ALERTS } from './alerts';
import { MAX_TOPICS, Readings, type StoredReading } from './readings';
import type { ReadingsBody, TextBody, Update } from './update';

export const MAX_GLYPHS = 256;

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
}

interface ReadingsRow {
  readonly kind: 'readings';
  readonly line: number;
  readonly isReserved: boolean;
}

/** Everything that the nodes have asked one display to show. An `owner` is the node that asked. */
export class Content {
  rows: (TextRow | ReadingsRow | undefined)[];
  overlays: (TextRow | undefined)[];
  readonly readings = new Readings(() => this.namesChanged());
  readonly alerts = new Alerts((name) => this.namesChanged(name));
  readonly glyphs = new Map<string, Bitmap>();
  backlight = true;
  cursor: Cursor | null = null;
  color: Color | undefined;
  /** Grows when readings or alerts come, go or lose their value. */
  revision = 0;
  /** With the names of the alerts that each may come to show. */
  private readonly owners = new Map<string, readonly string[]>();
  private shortNames: ShortNames | undefined;
  private formerNames: ShortNames | undefined;
  /** One object while it lasts, so that it is logged once and not for every reading. */
  private tooManyTopics: Problem | undefined;

  constructor(readonly geometry: Geometry) {
    this.rows = new Array<undefined>(geometry.rows).fill(undefined);
    this.overlays = new Array<undefined>(geometry.rows).fill(undefined);
  }

  /** Takes in all that there is room for, and returns the problem with the rest. */
  apply(
    { line, clear, backlight, color, cursor, glyphs, body }: Update,
    owner: string,
    now: number,
  ): Problem | undefined {
    if (glyphs && new Set([...this.glyphs.keys(), ...glyphs.keys()]).size > MAX_GLYPHS) {
      return new Problem(
        'TOO_MANY_GLYPHS',
        'too many glyphs',
        `A display keeps at most ${MAX_GLYPHS} glyphs. Redefine a character that already has one.`,
      );
    }
    if (!this.owners.has(owner)) this.owners.set(owner, []);
    glyphs?.forEach((bitmap, character) => this.glyphs.set(character, bitmap));
    if (clear) this.clear(line);
    if (backlight !== undefined) this.backlight = backlight;
    this.color = color ?? this.color;
    if (cursor !== undefined) this.cursor = cursor;

    if (body?.kind === 'text') this.putText(body, owner, now);
    if (body?.kind === 'readings') return this.putReadings(body, line, owner, now);
    if (body?.kind === 'alert' && !this.alerts.put({ ...body.notice, style: body.style, owner, raisedAt: now })) {
      return new Problem(
        'TOO_MANY_TOPICS',
        'too many alerts',
        `A display holds at most ${MAX_ALERTS} raised alerts. Check that msg.topic names a sensor, and does not change with every message.`,
      );
    }
    return undefined;
  }

  get ownerIds(): string[] {
    return [...this.owners.keys()];
  }

  /** Names are shortened against all the others, so that none passes for another. */
  get names(): ShortNames {
    const topicsOf = (all: { ref: { topic: string } }[]): string[] => all.map(({ ref }) => ref.topic);
    if (this.shortNames) return this.shortNames;
    const names = new Set(topicsOf(this.readings.all()).concat(topicsOf(this.alerts.all()), ...this.owners.values()));
    this.shortNames = this.formerNames?.areOf(names) ? this.formerNames : new ShortNames(names, this.formerNames);
    return (this.formerNames = this.shortNames);
  }

  expectNames(owner: string, names: readonly string[]): void {
    const before = this.owners.get(owner) ?? [];
    if (names.length === before.length && names.every((name, index) => name === before[index])) return;
    this.owners.set(owner, names);
    // With no alert to show, that is no reason to write.
    if (this.alerts.byLine().length > 0) this.revision++;
    this.shortNames = undefined;
  }

  blank(reading: StoredReading): void {
    reading.value = null;
    this.revision++;
  }

  forgetReadings(matches: (reading: StoredReading) => boolean): void {
    this.readings.forget(matches);
    this.rows = this.rows.map((row) =>
      row?.kind === 'readings' && this.readings.on(row.line).readings.length === 0 ? undefined : row,
    );
  }

  /** Returns whether any of those nodes had ever sent anything. */
  forgetOwners(matches: (owner: string) => boolean): boolean {
    const gone = [...this.owners.keys()].filter(matches);
    for (const owner of gone) this.owners.delete(owner);
    this.forgetReadings(({ owner }) => matches(owner));
    this.alerts.forget(({ owner }) => matches(owner));
    this.overlays = this.overlays.map((row) => (row && matches(row.owner) ? undefined : row));
    this.rows = this.rows.map((row) => (row?.kind === 'text' && matches(row.owner) ? undefined : row));
    return gone.length > 0;
  }

  private namesChanged(name?: string): void {
    // An alert's name is mostly an expected one, which counts whether it is raised or not.
    const isExpected = name !== undefined && [...this.owners.values()].some((names) => names.includes(name));
    if (!isExpected) this.shortNames = undefined;
    this.revision++;
  }

  private clear(line: number): void {
    const isCleared = (other: number): boolean => line === 0 || other === line;
    this.tooManyTopics = undefined;
    this.readings.forget((reading) => isCleared(reading.line));
    this.rows = this.rows.map((row, index) => (isCleared(index + 1) ? undefined : row));
    this.overlays = this.overlays.map((row, index) => (isCleared(index + 1) ? undefined : row));
  }

  private putText({ rows, align, scrolls, durationMs, isSimulated }: TextBody, owner: string, now: number): void {
    const layer = durationMs > 0 ? this.overlays : this.rows;
    const shared = {
      owner,
      align,
      scrolls,
      isSimulated,
      isReserved: rows.includes(null),
      until: now + (durationMs || Infinity),
    };
    rows.forEach((text, index) => {
      if (text === null) return;
      const old = layer[index];
      // A marquee that is sent again, perhaps with a new value in it, goes on from where it is.
      const goesOn = old?.kind === 'text' && old.scrolls && old.until > now && isRevision(old.text.text, text);
      layer[index] = { kind: 'text', text: new Cells(text), since: goesOn ? old.since : now, ...shared };
    });
  }

  private putReadings(body: ReadingsBody, line: number, owner: string, now: number): Problem | undefined {
    // That a sensor is well again says nothing until its reading comes.
    const news = body.observations.filter((each) => each.kind === 'measurement' || each.state !== 'ok');
    const refused = news.filter((each) => !this.readings.put(each, { ...body, owner, line }, now));
    const isTextThere = body.leavesText && this.rows.some((row) => row?.kind === 'text');
    if (refused.length < news.length && !isTextThere) this.giveRowsToReadings(line);
    if (!refused[0]) return undefined;
    const advice = 'Send fewer topics, or msg.clear = true to forget the old ones.';
    const message = `A display holds at most ${MAX_TOPICS} topics, so ${quote(refused[0].ref.topic)} is not shown, nor any other new one. ${advice}`;
    return (this.tooManyTopics ??= new Problem('TOO_MANY_TOPICS', 'too many topics', message));
  }

  private giveRowsToReadings(line: number): void {
    const panel: ReadingsRow = { kind: 'readings', line, isReserved: line > 0 };
    const isFull = this.rows.every((row) => row?.isReserved);
    if (line > 0) this.rows[line - 1] = panel;
    else this.rows = this.rows.map((row) => (row?.isReserved && !isFull ? row : panel));
  }
}

const REVISION_SAMPLE = 256;

/** Whether two texts differ only in their numbers, as far as a glance tells. */
function isRevision(before: string, after: string): boolean {
  const shape = (text: string): string => text.slice(0, REVISION_SAMPLE).replace(/-?[\d.,]+/g, '0');
  return shape(before) === shape(after);
}
