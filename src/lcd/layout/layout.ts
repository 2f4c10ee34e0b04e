// Content and time in, cells out. Nothing here changes anything, or knows about hardware.
import { toNumber } from '../../common/numbers';
import { toUnit } from '../../common/probe-ref';
import { inUnit } from '../../common/units';
import type { RaisedAlert } from '../content/alerts';
import type { Content, TextRow } from '../content/content';
import type { StoredReading } from '../content/readings';
import { alertRows, readingRow, type ShownReading } from './reading-row';
import { fit, scroll, spaces } from './text-rows';

export interface Layout {
  /** Exactly the display's size. */
  readonly cells: string[][];
  /** When the same content will next look different. */
  readonly changesAt: number;
  readonly isScrolling: boolean;
}

const SIMULATED_MARK = [...'SIM '];

class Painter implements Layout {
  readonly cells: string[][];
  changesAt = Infinity;
  isScrolling = false;
  private readonly columns: number;

  constructor(
    private readonly content: Content,
    private readonly pageMs: number,
    private readonly now: number,
    private readonly isRealGlass: boolean,
  ) {
    this.columns = content.geometry.columns;
    this.cells = content.rows.map(() => spaces(this.columns));
  }

  /** From the bottom layer up: text and readings, alerts, timed text. */
  paint(): this {
    const { rows, overlays, alerts } = this.content;
    rows.forEach((row, index) => row?.kind === 'text' && this.paintText(index, row));
    const panels = new Set(rows.flatMap((row) => (row?.kind === 'readings' ? row.line : [])));
    for (const line of panels) this.paintReadings(line);
    for (const [line, raised] of alerts.byLine()) this.paintAlerts(line, raised);
    overlays.forEach((overlay, index) => {
      if (!overlay || overlay.until <= this.now) return;
      this.paintText(index, overlay);
      this.expectChangeAt(overlay.until);
    });
    return this;
  }

  private expectChangeAt(time: number): void {
    this.changesAt = Math.min(this.changesAt, time);
  }

  /** On real glass nothing else says that a value is made up, so its row begins with a mark. */
  private marked(isSimulated: boolean, row: (columns: number) => string[]): string[] {
    const mark = isSimulated && this.isRealGlass ? SIMULATED_MARK : [];
    return [...mark, ...row(this.columns - mark.length)];
  }

  private paintText(index: number, { text, align, scrolls, since, isSimulated }: TextRow): void {
    this.cells[index] = this.marked(isSimulated && text.text !== '', (columns) => {
      if (!scrolls || text.countUpTo(columns + 1) <= columns) return fit(text.slice(0, columns), columns, align);
      const { cells, movesAtMs } = scroll(text, columns, this.now - since);
      this.expectChangeAt(since + movesAtMs);
      this.isScrolling = true;
      return cells;
    });
  }

  /** The page that is due, where pages have taken turns since `since`. */
  private page<T>(items: readonly T[], perPage: number, since: number): T[] {
    const pages = Math.ceil(items.length / perPage);
    if (pages <= 1) return [...items];
    const turns = Math.floor((this.now - since) / this.pageMs);
    this.expectChangeAt(since + (turns + 1) * this.pageMs);
    return items.slice((turns % pages) * perPage, ((turns % pages) + 1) * perPage);
  }

  private shown({ ref, value, staleAt }: StoredReading): ShownReading {
    const { topic, unit, sensor } = ref;
    const isCurrent = value !== null && staleAt > this.now;
    if (isCurrent) this.expectChangeAt(staleAt);
    const [min, max] = [sensor?.min, sensor?.max]
      .map(toNumber)
      .map((each) => (each === undefined ? each : inUnit(each, toUnit(sensor?.unit), unit)));
    return {
      name: this.content.names.of(topic),
      value: isCurrent ? value : null,
      unit,
      min,
      max,
      trend: sensor?.trend,
    };
  }

  private paintReadings(line: number): void {
    const indexes = this.content.rows.flatMap((row, index) =>
      row?.kind === 'readings' && row.line === line ? index : [],
    );
    const { readings, since } = this.content.readings.on(line);
    const page = this.page(readings, indexes.length, since);
    indexes.forEach((index, place) => {
      const reading = page[place];
      if (!reading) return;
      this.cells[index] = this.marked(reading.ref.isSimulated, (columns) =>
        readingRow(this.shown(reading), reading.style, columns),
      );
    });
  }

  private paintAlerts(line: number, raised: readonly { alert: RaisedAlert }[]): void {
    // The newest shows at once, and the turns go on from there.
    const alert = this.page(raised, 1, raised[0]?.alert.raisedAt ?? this.now)[0]?.alert;
    if (!alert) return;
    const rowsAt = (columns: number): string[][] =>
      alertRows(alert, this.valueOf(alert), line === 0 ? this.cells.length : 1, columns);
    const rows = rowsAt(this.columns).with(
      0,
      this.marked(alert.ref.isSimulated, (columns) => rowsAt(columns)[0] ?? []),
    );
    this.cells.splice(Math.max(0, line - 1), rows.length, ...rows);
  }

  /** An alert can stay for hours. Where its node can't be asked, a newer reading replaces the value that raised it. */
  private valueOf({ state, ref, value, raisedAt, isFollowed }: RaisedAlert): ShownReading {
    const own = { name: this.content.names.of(ref.topic), value, unit: ref.unit };
    if (state !== 'high' && state !== 'low') return { ...own, value: null };
    const reading = !isFollowed && this.content.readings.ofProbe(ref).find((each) => each.ref.topic === ref.topic);
    return reading && reading.receivedAt > raisedAt ? this.shown(reading) : own;
  }
}

export function layout(content: Content, pageSeconds: number, now: number, isRealGlass: boolean): Layout {
  return new Painter(content, pageSeconds * 1000, now, isRealGlass).paint();
}
