// Every probe's days. The week's are worked out from its pages, and each is stored once, as its first page is dropped.
import { DAY_MS, dayAt, KEPT_DAYS } from './calendar';
import { combined, hasReadings, slotsOfDay, summariseDay } from './day-summary';
import type { DaySummary, Present } from './day-summary';
import type { NumberedFiles } from './numbered-files';
import { SLOT_MS, type Page } from './page';
import { probeKeysIn } from './probe-rows';
import { KeptDay, numbersOf, type Replacement } from './stored-day';

/** The days on which a page has entries. A page that was open through a pause may have none on some of them. */
function daysOf({ start, reach }: Page): number[] {
  const [first, last] = [dayAt(start * SLOT_MS), dayAt((start + reach) * SLOT_MS)];
  const days = [];
  for (let day = first; day <= Math.min(last, first + KEPT_DAYS); day++) days.push(day);
  return days;
}

export class DayLog {
  /** Both oldest first. Replacements are few, and are never dropped. */
  private kept: KeptDay[] = [];
  private replacements: Replacement[] = [];
  /** By day, the serial of the last page that has gone into it. */
  private lastPages = new Map<number, number>();

  constructor(private readonly files: NumberedFiles<KeptDay | Replacement>) {}

  async load(): Promise<void> {
    const entries = await this.files.readAll();
    this.kept = entries.filter((entry) => entry instanceof KeptDay);
    this.replacements = entries.filter((entry): entry is Replacement => !(entry instanceof KeptDay));
    this.index();
  }

  /** Resolves to false where something could not be written. */
  store(): Promise<boolean> {
    return this.files.write();
  }

  /** Whether all that the page holds has gone into kept days. */
  covers(page: Page): boolean {
    return daysOf(page).every((day) => page.serial <= this.lastPageIn(day));
  }

  /** Keeps the days that `page` has a part of. Days are dropped by their number and not their date, which may be wrong. */
  keepDaysOf(page: Page, pages: readonly Page[]): void {
    for (const day of daysOf(page).filter((each) => page.serial > this.lastPageIn(each))) {
      const uncounted = this.uncounted(pages, day);
      const [from, to] = slotsOfDay(day);
      const own = uncounted.filter(({ start, reach }) => start < to && start + reach >= from);
      const summaries = [...new Set(own.flatMap(probeKeysIn))].sort().flatMap((key) => {
        const summary = summariseDay(uncounted, key, day);
        return hasReadings(summary) ? [[key, numbersOf(summary)] as const] : [];
      });
      const serials = [page, ...own].map(({ serial }) => serial);
      const kept = new KeptDay(this.files.newSerial(), day, [Math.min(...serials), Math.max(...serials)], summaries);
      this.kept.push(kept);
      this.files.changed(kept);
    }
    for (const old of this.kept.splice(0, this.kept.length - KEPT_DAYS)) this.files.remove(old);
    this.index();
  }

  /** Moves the days that were recorded wholly in this run, as after a week with the wrong date. */
  dateJumped(ms: number, firstPageOfRun: number): void {
    const days = Math.round(ms / DAY_MS);
    for (const kept of days === 0 ? [] : this.kept.filter(({ pages: [first] }) => first >= firstPageOfRun)) {
      kept.day += days;
      this.files.changed(kept);
    }
    this.index();
    void this.store();
  }

  replace(from: string, to: string): void {
    const replacement = { serial: this.files.newSerial(), from, to };
    this.replacements.push(replacement);
    this.files.changed(replacement);
  }

  /** Whether the last thing that happened to `to` is that it replaced `from`. */
  hasReplaced(from: string, to: string): boolean {
    return this.replacements.findLast((each) => each.to === to || each.from === to)?.from === from;
  }

  /** By day, all that is known of a probe. */
  summariesOf(key: string, pages: readonly Page[], present: Present): Map<number, DaySummary> {
    const summaries = new Map<number, DaySummary>();
    const add = (day: number, part: DaySummary | undefined): void => {
      const earlier = summaries.get(day);
      if (part) summaries.set(day, earlier ? combined(earlier, part) : part);
    };
    for (const kept of this.kept) {
      const keyThen = this.keyIn(kept, key);
      if (keyThen !== undefined) add(kept.day, kept.summaryOf(keyThen));
    }
    const today = dayAt(present.now * SLOT_MS);
    const unkept = pages.flatMap((page) => daysOf(page).filter((day) => page.serial > this.lastPageIn(day)));
    for (const day of new Set([...unkept, today]))
      add(day, summariseDay(this.uncounted(pages, day), key, day, present));
    return summaries;
  }

  private index(): void {
    this.lastPages = new Map(this.kept.map(({ day, pages: [, last] }) => [day, last]));
  }

  private lastPageIn(day: number): number {
    return this.lastPages.get(day) ?? 0;
  }

  private uncounted(pages: readonly Page[], day: number): Page[] {
    const lastPage = this.lastPageIn(day);
    return pages.filter(({ serial }) => serial > lastPage);
  }

  /**
   * The key under which a kept day holds the record that is now that of `key`. A probe that is replaced in its turn, as
   * after a wrong pick, has its own days from before it was picked again.
   */
  private keyIn({ serial }: KeptDay, key: string): string | undefined {
    let [holder, hasHandedOn] = [key, false];
    for (const { from, to } of this.replacements.filter((each) => each.serial > serial).reverse()) {
      if (from === holder) hasHandedOn = true;
      else if (to === holder && hasHandedOn) hasHandedOn = false;
      else if (to === holder) holder = from;
    }
    return hasHandedOn ? undefined : holder;
  }
}
