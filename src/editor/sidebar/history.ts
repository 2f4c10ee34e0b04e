// The history on a probe's card: a line with its minimum and maximum, and a chart with buttons that unfolds below.
import type { Curve, LiveHistory } from '../../api/history';
import { messageOf } from '../../common/problem';
import { inUnit } from '../../common/units';
import { element, setText, textButton, type View } from '../dom';
import { labelsOf } from '../red';
import { get, post } from '../requests';
import { numberText } from '../temperature';
import { historyChart } from './chart';
import { queryFor, recordDownloads, saveCurve } from './downloads';
import type { Probe } from './facts';
import { line, requestButton, span } from './parts';

const t = labelsOf('ds18b20-history');
const ARROWS = { rising: '↑', falling: '↓', steady: '→' };
const SPANS = { hour: '1 h', day: '24 h', week: '7 days', month: '31 days', year: '366 days' };
type SpanName = keyof typeof SPANS;
const REFRESH_MS = 10_000;

interface Charted extends LiveHistory {
  /** The limits of every alert node that has this probe, in the chart's unit. */
  readonly limits: readonly number[];
  readonly decimals: number | undefined;
}

const curveOf = (probe: LiveHistory, spanName: SpanName): Promise<Curve> =>
  get('history', { ...queryFor(probe), span: SPANS[spanName] });

function chartedOf({ history, alerts = [], sensor }: Probe): Charted | undefined {
  if (!history) return undefined;
  const limits = alerts.flatMap(({ low, high, unit }) =>
    [low, high].flatMap((limit) => (limit === null ? [] : inUnit(limit, unit ?? undefined, history.unit))),
  );
  return {
    ...history,
    name: sensor.name,
    decimals: sensor.decimals,
    limits: [...new Set(limits)].sort((a, b) => a - b),
  };
}

/** The button asks first, as the old minimum and maximum can't be brought back. */
function resetControls(reset: () => Promise<unknown>): HTMLElement {
  const ask = Object.assign(
    textButton(t('chart.reset'), () => show(true)),
    { title: t('chart.reset-title') },
  );
  const cancel = textButton(t('chart.reset-cancel'), () => show(false));
  const confirm = requestButton(t('chart.reset-confirm'), () => reset().then(() => show(false)));
  const question = element('p', { class: 'thermopanel-note' }, t('chart.reset-question'));
  const root = element('div', { class: 'thermopanel-history-buttons' }, ask);
  function show(isAsking: boolean): void {
    root.replaceChildren(...(isAsking ? [question, confirm, cancel] : [ask]));
    (isAsking ? cancel : ask).focus();
  }
  return root;
}

/** The chart and its buttons. Only an update or a press fetches the curve, so a hidden sidebar makes no requests. */
function chartPanel(first: Charted): View<Charted> & { close(): void } {
  const chart = historyChart(t);
  const trouble = element('p', { class: 'thermopanel-error', role: 'alert' });
  let probe = first;
  let spanName: SpanName = 'day';
  let lastRequest: { what: string; at: number } | undefined;

  async function refresh(): Promise<void> {
    const { nodeId, unit, decimals, limits } = probe;
    const what = JSON.stringify([nodeId, unit, decimals, limits, spanName]);
    if (what === lastRequest?.what && performance.now() - lastRequest.at < REFRESH_MS) return;
    const request = (lastRequest = { what, at: performance.now() });
    try {
      const curve = await curveOf(probe, spanName);
      if (lastRequest === request) await chart.draw({ ...curve, limits, unit, decimals });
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
    // The days have a file of their own.
    csv.hidden = chosen === 'month' || chosen === 'year';
    void refresh();
  }

  const csv = requestButton(t('chart.csv'), async () => saveCurve(probe, await curveOf(probe, spanName)));
  csv.title = t('chart.csv-title');
  const spans = element('span', { role: 'group' }, ...spanButtons.map(({ button }) => button));
  const root = element(
    'div',
    { class: 'thermopanel-history-panel' },
    element('div', { class: 'thermopanel-history-buttons' }, spans, csv),
    chart.root,
    trouble,
    resetControls(() => post('history/reset', queryFor(probe))),
    recordDownloads(() => probe, t),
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

function extremeText(values: (number | null)[], pick: (...values: number[]) => number, decimals?: number): string {
  const known = values.filter((value) => value !== null);
  return known.length > 0 ? numberText(pick(...known), decimals) : '--';
}

export function historyView(): View<Probe> {
  const extremes = Object.assign(span('extremes'), { title: t('chart.extremes-title') });
  const arrow = element('span', { class: 'thermopanel-arrow', role: 'img' });
  const toggle = textButton(t('chart.show'), () => setOpen(!panel));
  const summary = line(extremes, arrow, toggle);
  const unrecorded = element('p', { class: 'thermopanel-note' }, t('chart.unrecorded'));
  const root = element('div', { class: 'thermopanel-history' }, summary, unrecorded);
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
      summary.hidden = !charted.recorded;
      unrecorded.hidden = charted.recorded;
      if (!charted.recorded) return setOpen(false);
      // The value and the extremes come from two requests. Include the value, or it could lie outside the extremes.
      const min = extremeText([charted.min, value], Math.min, charted.decimals);
      const max = extremeText([charted.max, value], Math.max, charted.decimals);
      setText(extremes, t('chart.extremes', { min, max }));
      const trend = value === null ? null : charted.trend;
      setText(arrow, trend ? ARROWS[trend] : '');
      for (const attribute of ['title', 'aria-label']) arrow.setAttribute(attribute, trend ? t(`chart.${trend}`) : '');
      toggle.setAttribute('aria-label', `${t('chart.show')}: ${name}`);
      panel?.update(charted);
    },
  };
}
