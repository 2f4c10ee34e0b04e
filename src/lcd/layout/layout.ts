// From a display's content and the time to the character in each cell. It changes nothing, and knows no hardware.
import { toNumber } from '../../common/numbers';
import { toUnit } from '../../common/probe-ref';
import { inUnit } from '../../common/units';
import type { ShownAlert } from '../content/alerts';
import type { Content, TextRow } from '../content/content';
import type { ProbeValue } from '../content/readings';
import { alertRows, readingRow, type ReadingStyle, type ShownReading } from './reading-row';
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

  /** From the bottom layer up: text and readings, timed text, and alerts, which nothing may hide. */
  paint(): this {
    const { rows, timedRows } = this.content;
    this.paintTexts(rows.map((row) => (row?.kind === 'text' ? row : undefined)));
    const panels = new Set(rows.flatMap((row) => (row?.kind === 'readings' ? row.line : [])));
    for (const line of panels) this.paintReadings(line);
    this.paintTexts(timedRows.map((row) => (row && row.until > this.now ? row : undefined)));
    this.paintAlerts();
    return this;
  }

  private expectChangeAt(time: number): void {
    this.changesAt = Math.min(this.changesAt, time);
  }

  /** Begins a simulated value's row with "SIM" on a real display, where nothing else says that it is made up. */
  private marked(isSimulated: boolean, row: (columns: number) => string[]): string[] {
    const mark = isSimulated && this.isRealGlass ? SIMULATED_MARK : [];
    return [...mark, ...row(this.columns - mark.length)];
  }

  /** Paints one layer of text. Where a text's probes are faulty, stale or have moved on, their own rows replace it. */
  private paintTexts(layer: readonly (TextRow | undefined)[]): void {
    layer.forEach((row, index) => {
      if (!row) return;
      const { probes, decimals, until } = row;
      this.expectChangeAt(until);
      for (const { staleAt } of probes) if (staleAt > this.now) this.expectChangeAt(staleAt);
      const replacing = probes.filter(({ replacesText, staleAt }) => replacesText || staleAt <= this.now);
      if (replacing.length === 0) return this.paintText(index, row);
      const place = layer.slice(0, index).filter((above) => above?.probes === probes).length;
      this.paintReading(index, replacing[place], { format: undefined, decimals, align: 'left' });
    });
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

  /** The index of the page that is due, where `count` pages have taken turns since `since`. */
  private duePage(count: number, since: number): number {
    if (count <= 1) return 0;
    const turns = Math.floor((this.now - since) / this.pageMs);
    this.expectChangeAt(since + (turns + 1) * this.pageMs);
    return turns % count;
  }

  private shown({ ref, value, staleAt }: ProbeValue): ShownReading {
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
      roundedTo: sensor?.decimals,
    };
  }

  private paintReadings(line: number): void {
    const indexes = this.content.rows.flatMap((row, index) =>
      row?.kind === 'readings' && row.line === line ? index : [],
    );
    const { readings, since } = this.content.readings.on(line);
    const first = this.duePage(Math.ceil(readings.length / indexes.length), since) * indexes.length;
    indexes.forEach((index, place) => {
      const reading = readings[first + place];
      if (reading) this.paintReading(index, reading, reading.style);
    });
  }

  private paintReading(index: number, probe: ProbeValue | undefined, style: ReadingStyle): void {
    this.cells[index] = probe
      ? this.marked(probe.ref.isSimulated, (columns) => readingRow(this.shown(probe), style, columns))
      : spaces(this.columns);
  }

  private paintAlerts(): void {
    const { alerts } = this.content;
    // The newest shows at once, and the turns go on from there.
    const [newest] = alerts.turn(0);
    if (!newest) return;
    for (const alert of alerts.turn(this.duePage(alerts.turnCount, newest.raisedAt))) {
      const rowsAt = (columns: number): string[][] =>
        alertRows(alert, this.valueOf(alert), alert.line === 0 ? this.cells.length : 1, columns);
      const firstRow = this.marked(alert.ref.isSimulated, (columns) => rowsAt(columns)[0] ?? []);
      const rows = rowsAt(this.columns).with(0, firstRow);
      this.cells.splice(Math.max(0, alert.line - 1), rows.length, ...rows);
    }
  }

  /** An alert can stay for hours. One from another machine takes its value from newer readings of its probe. */
  private valueOf({ state, ref, value, announcedAt, isLocal }: ShownAlert): ShownReading {
    const own = { name: this.content.names.of(ref.topic), value, unit: ref.unit, roundedTo: ref.sensor?.decimals };
    if (state !== 'high' && state !== 'low') return { ...own, value: null };
    const reading = !isLocal && this.content.readings.ofProbe(ref).find((each) => each.ref.topic === ref.topic);
    return reading && reading.receivedAt > announcedAt ? this.shown(reading) : own;
  }
}

export function layout(content: Content, pageSeconds: number, now: number, isRealGlass: boolean): Layout {
  return new Painter(content, pageSeconds * 1000, now, isRealGlass).paint();
}
