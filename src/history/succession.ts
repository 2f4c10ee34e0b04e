import type { Page } from './page';
import { measuredBy, type Correction } from './probe';
import { Row } from './row';

/**
 * Gives the old probe's rows to the new one, and returns the pages that changed. What the new one measured before the
 * old one's last reading was somewhere else, and goes. The values stay as they were shown, whatever the new correction.
 */
export function handDown(pages: readonly Page[], oldKey: string, newKey: string, correction: Correction): Page[] {
  const lastPage = pages.find(({ rows }) => rows.has(oldKey));
  const lastRow = lastPage?.rows.get(oldKey);
  if (!lastPage || !lastRow) return [];
  const [gain, shift] = lastRow.correction;
  const carry = (measured: number): number => measuredBy(correction, measured * gain + shift);
  const lastSlot = lastRow.at(lastRow.length - 1).slot;

  const touched = pages.slice(pages.indexOf(lastPage)).filter(({ rows }) => rows.has(oldKey) || rows.has(newKey));
  for (const page of touched) {
    const row = new Row([], correction);
    for (const entry of page.rows.get(oldKey)?.entries() ?? []) {
      row.push({ ...entry, low: carry(entry.low), mean: carry(entry.mean), high: carry(entry.high) });
    }
    const own = page === lastPage ? (page.rows.get(newKey)?.entries() ?? []) : [];
    for (const entry of own.filter(({ slot }) => slot > lastSlot)) row.push(entry);
    row.trim();
    page.rows.delete(oldKey);
    if (row.length > 0) page.rows.set(newKey, row);
    else page.rows.delete(newKey);
  }
  return touched;
}
