// The files that a probe's history offers: what its chart shows, and the record of days and excursions.
import type { CsvFile, Curve, LiveHistory } from '../../api/history';
import { csvFileName, csvHeader, csvRows, decimalMarkOf, type DecimalMark } from '../../history/csv';
import { element } from '../dom';
import type { Translate } from '../red';
import { get } from '../requests';
import { requestButton } from './parts';

const RECORD_SPANS = { month: '31 days', quarter: '92 days', year: '366 days', all: '400 days' };
/** How long a download's URL stays valid. The browser has begun to save the file by then. */
const DOWNLOAD_MS = 10_000;

/** The browser's language is the best guess at how the spreadsheet writes numbers. */
const decimalMark = (): DecimalMark => decimalMarkOf(navigator.language);

export const queryFor = ({ nodeId, id, simulated }: LiveHistory): Record<string, string> => ({
  nodeId,
  id,
  simulated: `${simulated}`,
});

function save({ name, text }: CsvFile): void {
  const href = URL.createObjectURL(new Blob([text], { type: 'text/csv' }));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

export function saveCurve(probe: LiveHistory, { points, to }: Curve): void {
  const mark = decimalMark();
  save({ name: csvFileName(probe.name, 'csv', to), text: csvHeader('csv', mark) + csvRows(probe, points, mark) });
}

/** The choice of probes and time, and a button for each of the two files. */
export function recordDownloads(probe: () => LiveHistory, t: Translate): HTMLElement {
  const select = (name: string, values: Record<string, string>): HTMLSelectElement =>
    element(
      'select',
      { 'aria-label': t(`record.${name}`) },
      ...Object.entries(values).map(([key, value]) => element('option', { value }, t(`record.${name}-${key}`))),
    );
  const [probes, span] = [select('probes', { one: 'one', all: 'all' }), select('span', RECORD_SPANS)];
  span.value = RECORD_SPANS.quarter;

  const buttons = ['days', 'excursions'].map((format) => {
    const button = requestButton(t(`record.${format}`), async () => {
      const query = { format, span: span.value, decimalMark: decimalMark() };
      save(await get('history/file', { ...query, ...(probes.value === 'one' && queryFor(probe())) }));
    });
    return Object.assign(button, { title: t(`record.${format}-title`) });
  });
  return element(
    'div',
    { class: 'thermopanel-record', role: 'group', 'aria-label': t('record.title') },
    element('p', { class: 'thermopanel-note' }, t('record.title')),
    probes,
    span,
    ...buttons,
  );
}
