// The history on a probe's card: a line with its minimum and maximum, and a chart with buttons that unfolds below.
import type { Curve, LiveHistory } from '../../api/history';
import { round } from '../../common/numbers';
import { messageOf } from '../../common/problem';
import { inUnit } from '../../common/units';
import { csvHeader, csvRows, decimalMarkOf } from '../../history/csv';
import { element, setText, textButton, type View } from '../dom';
import { labelsOf } from '../red';
import { get, post } from '../requests';
import { historyChart } from './chart';
import type { Probe } from './facts';
import { line, requestButton, span } from './parts';

const t = labelsOf('ds18b20-history');
const ARROWS = { rising: '↑', falling: '↓', steady: '→' };
const SPANS = { hour: '1 h', day: '24 h', week: '7 days' };
type SpanName = keyof typeof SPANS;
const REFRESH_MS = 10_000;
/** How long a download's URL stays valid. The browser has begun to save the file by then. */
const DOWNLOAD_MS = 10_000;

interface Charted extends LiveHistory {
  /** The limits of every alert node that has this probe, in the chart's unit. */
  readonly limits: readonly number[];
}

const curveOf = ({ nodeId, id, simulated }: LiveHistory, spanName: SpanName): Promise<Curve> =>
  get('history', { nodeId, id, simulated: `${simulated}`, span: SPANS[spanName] });

function chartedOf({ history, alerts = [], sensor }: Probe): Charted | undefined {
  if (!history) return undefined;
  const limits = alerts.flatMap(({ low, high, unit }) =>
    [low, high].flatMap((limit) => (limit === null ? [] : inUnit(limit, unit ?? undefined, history.unit))),
  );
  return { ...history, name: sensor.name, limits: [...new Set(limits)].sort((a, b) => a - b) };
}

/** The numbers are written as the browser's language writes them, which is the best guess at the spreadsheet's. */
function download(probe: LiveHistory, { points, to }: Curve): void {
  const mark = decimalMarkOf(navigator.language);
  const href = URL.createObjectURL(
    new Blob([csvHeader('csv', mark), csvRows(probe, points, mark)], { type: 'text/csv' }),
  );
  const name = probe.name.replace(/[^\p{L}\p{N}-]+/gu, ' ').trim() || probe.id;
  element('a', { href, download: `${name} ${new Date(to).toISOString().slice(0, 10)}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

/** The chart and its buttons. Only an update or a press fetches the curve, so a hidden sidebar makes no requests. */
function chartPanel(first: Charted): View<Charted> & { close(): void } {
  const chart = historyChart(t);
  const trouble = element('p', { class: 'thermopanel-error', role: 'alert' });
  let probe = first;
  let spanName: SpanName = 'day';
  let lastRequest: { what: string; at: number } | undefined;

  async function refresh(): Promise<void> {
    const { nodeId, unit, limits } = probe;
    const what = JSON.stringify([nodeId, unit, limits, spanName]);
    if (what === lastRequest?.what && performance.now() - lastRequest.at < REFRESH_MS) return;
    const request = (lastRequest = { what, at: performance.now() });
    try {
      const curve = await curveOf(probe, spanName);
      if (lastRequest === request) await chart.draw({ ...curve, limits, unit });
      setText(trouble, '');
    } catch (error) {
      setText(trouble, messageOf(error));
    }
  }

  const spanButtons = (Object.keys(SPANS) as SpanName[]).map((name) => ({
    name,
    button: textButton(t(`chart.${name}`), () => choose(name)),
  }));
  function choose(chosen: SpanName): void {
    spanName = chosen;
    for (const { name, button } of spanButtons) button.setAttribute('aria-pressed', `${name === chosen}`);
    void refresh();
  }

  const action = (name: 'csv' | 'reset', request: () => Promise<unknown>): HTMLElement =>
    Object.assign(requestButton(t(`chart.${name}`), request), { title: t(`chart.${name}-title`) });
  const buttons = element(
    'div',
    { class: 'thermopanel-history-buttons' },
    element('span', { role: 'group' }, ...spanButtons.map(({ button }) => button)),
    action('csv', async () => download(probe, await curveOf(probe, spanName))),
  );
  const reset = action('reset', () =>
    post('history/reset', { nodeId: probe.nodeId, id: probe.id, simulated: probe.simulated }),
  );
  const root = element(
    'div',
    { class: 'thermopanel-history-panel' },
    buttons,
    chart.root,
    trouble,
    element('div', {}, reset),
  );
  choose(spanName);
  return {
    root,
    update(latest) {
      probe = latest;
      chart.fit();
      void refresh();
    },
    close() {
      lastRequest = undefined;
      chart.clear();
      root.remove();
    },
  };
}

function extremeText(values: (number | null)[], pick: (...values: number[]) => number): string {
  const known = values.filter((value) => value !== null);
  return known.length > 0 ? round(pick(...known), 2).toFixed(2) : '--';
}

export function historyView(): View<Probe> {
  const extremes = Object.assign(span('extremes'), { title: t('chart.extremes-title') });
  const arrow = element('span', { class: 'thermopanel-arrow', role: 'img' });
  const toggle = textButton(t('chart.show'), () => setOpen(!panel));
  const root = element('div', { class: 'thermopanel-history' }, line(extremes, arrow, toggle));
  let panel: ReturnType<typeof chartPanel> | undefined;
  let charted: Charted | undefined;

  function setOpen(isOpen: boolean): void {
    panel?.close();
    panel = isOpen && charted ? chartPanel(charted) : undefined;
    toggle.setAttribute('aria-expanded', `${isOpen}`);
    if (panel) root.append(panel.root);
  }

  setOpen(false);
  return {
    root,
    update(probe) {
      const { name, value } = probe.sensor;
      charted = chartedOf(probe);
      root.hidden = !charted;
      if (!charted) return;
      // The value and the extremes come from two requests. Include the value, or it could lie outside the extremes.
      const [min, max] = [extremeText([charted.min, value], Math.min), extremeText([charted.max, value], Math.max)];
      setText(extremes, t('chart.extremes', { min, max }));
      const trend = value === null ? null : charted.trend;
      setText(arrow, trend ? ARROWS[trend] : '');
      for (const attribute of ['title', 'aria-label']) arrow.setAttribute(attribute, trend ? t(`chart.${trend}`) : '');
      toggle.setAttribute('aria-label', `${t('chart.show')}: ${name}`);
      panel?.update(charted);
    },
  };
}
