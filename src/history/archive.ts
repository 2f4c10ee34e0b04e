// The last week of pages: when a new one begins, when they are stored or dropped, and what a jump of the date does.
import { Backlog } from '../common/backlog';
import { Timer, type Clock } from '../common/clock';
import type { LinearCorrection } from '../registry/source';
import type { DayLog } from './day-log';
import type { NumberedFiles } from './numbered-files';
import { DAY_SLOTS, PageRow, SLOT_MS, slotAt, WEEK_SLOTS, type Page } from './page';

/** A power cut may cost 15 minutes, and the write itself takes a moment. */
export const WRITE_AFTER_MS = 15 * 60 * 1000 - 5000;
/** How long a page stays open. Each write rewrites it whole, so a new one is begun after four writes. */
const PAGE_MS = 55 * 60 * 1000;
/** The least jump of the date that moves pages. Over half a slot, so what rounding leaves is no further jump. */
const SMALLEST_JUMP_MS = 0.6 * SLOT_MS;
/** Pages are deleted for their date only once the clock has run this long without a jump. */
const DATE_PROVEN_MS = DAY_SLOTS * SLOT_MS;

const slotsIn = ({ reach }: Page): number => Math.max(reach, 1);

export class Archive {
  /** Newest first. */
  pages: Page[] = [];
  readonly loading: Promise<void>;
  private isLoaded = false;
  private open: { readonly page: Page; readonly since: number } | undefined;
  private firstOfRun = Infinity;
  private dateAtZero: number;
  private datedSince: number;
  private isWritePending = false;
  /** Pages that are out of the week. Their files stay until their days are stored. */
  private readonly dropped: Page[] = [];
  private readonly writer: Timer;

  constructor(
    private readonly files: NumberedFiles<Page>,
    private readonly days: DayLog,
    private readonly clock: Clock,
    private readonly dateJumped: (ms: number) => void,
  ) {
    this.datedSince = clock.now();
    this.dateAtZero = clock.date() - this.datedSince;
    this.writer = new Timer(clock, () => void this.store());
    this.loading = this.load();
  }

  /** The present slot. Call this before reading `pages`: it moves them if the date has jumped. */
  now(): number {
    const date = this.clock.date();
    this.followClock(date);
    return slotAt(date);
  }

  /** Lets `change` work on a probe's newest row, and gives it the present slot as that row counts it. */
  edit(key: string, correction: LinearCorrection, change: (row: PageRow, slot: number) => void): void {
    const now = this.now();
    const page = this.pageTaking(key, correction) ?? this.beginPage(now);
    const row = page.rows.get(key) ?? new PageRow([], correction);
    const slot = Math.max(now - page.start, 0);
    page.rows.set(key, row);
    page.reach = Math.max(page.reach, slot);
    change(row, slot);
    this.changed(page);
    this.isWritePending = true;
    this.writer.setBy(this.clock.now() + WRITE_AFTER_MS);
  }

  changed(page: Page): void {
    this.files.changed(page);
  }

  /** Never rejects, and leaves no timer. */
  async store(): Promise<void> {
    this.followClock(this.clock.date());
    this.isWritePending = false;
    this.writer.clear();
    const dropped = this.dropped.splice(0);
    const [areDaysStored] = await Promise.all([this.days.store(), this.files.write()]);
    if (areDaysStored) for (const page of dropped) this.files.remove(page);
    // After a restart they are dropped again. Only their serials are kept meanwhile, or memory would fill.
    else this.dropped.push(...dropped.map((page) => ({ ...page, rows: new Map() })));
  }

  /** The last day is read at once, as the first reading's minimum needs it. The rest must not hold up the start. */
  private async load(): Promise<void> {
    const backlog = new Backlog();
    const readNext = (): Page | undefined => this.files.readNext();
    for (let loadedSlots = 0; this.files.hasUnread;) {
      const page = loadedSlots > DAY_SLOTS ? await backlog.run(readNext) : readNext();
      if (!page) continue;
      this.pages.push(page);
      loadedSlots += slotsIn(page);
    }
    await this.days.load();
    this.isLoaded = true;
  }

  /** A Pi starts with an old date and learns the right one later. This run's pages then move, and no others. */
  private followClock(date: number): void {
    const jumpMs = date - this.clock.now() - this.dateAtZero;
    if (Math.abs(jumpMs) < SMALLEST_JUMP_MS) return;
    const slots = Math.round(jumpMs / SLOT_MS);
    this.dateAtZero += slots * SLOT_MS;
    this.datedSince = this.clock.now();
    for (const page of this.pages.filter(({ serial }) => serial >= this.firstOfRun)) {
      page.start += slots;
      this.changed(page);
    }
    this.days.dateJumped(jumpMs, this.firstOfRun);
    this.dateJumped(jumpMs);
    void this.files.write();
  }

  /** The open page, unless it is full. A row has one correction, so a new one needs a new page. */
  private pageTaking(key: string, [gain, shift]: LinearCorrection): Page | undefined {
    const { open } = this;
    const [rowGain, rowShift] = open?.page.rows.get(key)?.correction ?? [gain, shift];
    if (!open || rowGain !== gain || rowShift !== shift) return undefined;
    // A new page begins only after a write, so that each write is of one file.
    return this.isWritePending || this.clock.now() - open.since < PAGE_MS ? open.page : undefined;
  }

  private beginPage(now: number): Page {
    this.open?.page.rows.forEach((row) => row.trim());
    const page: Page = { serial: this.files.newSerial(), start: now, reach: 0, rows: new Map() };
    this.open = { page, since: this.clock.now() };
    this.firstOfRun = Math.min(this.firstOfRun, page.serial);
    if (this.isLoaded) this.dropOldPages(now);
    this.pages.unshift(page);
    return page;
  }

  /** A page is dropped once the newer ones add up to a week. That rule needs no date, which may be wrong. */
  private dropOldPages(now: number): void {
    const isDateProven = this.clock.now() - this.datedSince >= DATE_PROVEN_MS;
    let newerSlots = 0;
    const old = this.pages.filter((page) => {
      const isOld = newerSlots > WEEK_SLOTS || (isDateProven && page.start + page.reach < now - WEEK_SLOTS);
      newerSlots += slotsIn(page);
      return isOld;
    });
    // One day at a time, as a week of them would hold up Node-RED. The others follow with the next pages.
    const oldest = old.findLast((page) => !this.days.covers(page));
    if (oldest) this.days.keepDaysOf(oldest, this.pages);
    const dropped = old.filter((page) => this.days.covers(page));
    this.pages = this.pages.filter((page) => !dropped.includes(page));
    for (const page of dropped) this.dropped.push(page);
  }
}
