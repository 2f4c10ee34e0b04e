import type { Curve, LiveHistory } from '../../api/history';
import { messageOf } from '../../common/problem';
import { CSV_HEADER, csvRows } from '../../history/csv';
import { element, setText, textButton, type View } from '../dom';
import { notify, type Translate } from '../red';
import { historyChart } from './history-chart';
import { curveOf, limitsOf, resetExtremes } from './history-requests';

const SPANS = { hour: '1 h', day: '24 h', week: '7 days' };
type SpanName = keyof typeof SPANS;
const REFRESH_MS = 10_000;

function download(probe: LiveHistory, { points, to }: Curve): void {
  const href = URL.createObjectURL(new Blob([CSV_HEADER, csvRows(probe, points)], { type: 'text/csv' }));
  const name = probe.name.replace(/[^\p{L}\p{N}-]+/gu, ' ').trim() || probe.id;
  element('a', { href, download: `${name} ${new Date(to).toISOString().slice(0, 10)}.csv` }).click();
  setTimeout(() => URL.revokeObjectURL(href), REFRESH_MS);
}

/** The chart and its buttons. It asks only as it is updated, which ends when the sidebar is out of sight. */
export function historyPanel(t: Translate): View<LiveHistory> & { close(): void } {
  const chart = historyChart(t);
  const trouble = element('p', { class: 'thermopanel-error', role: 'alert' });
  let span: SpanName = 'day';
  let probe: LiveHistory | undefined;
  let asked = { what: '', at: -Infinity };

  async function refresh(wanted: LiveHistory): Promise<void> {
    const what = JSON.stringify([wanted.nodeId, wanted.unit, span]);
    if (what === asked.what && performance.now() - asked.at < REFRESH_MS) return;
    const mine = (asked = { what, at: performance.now() });
    try {
      const [curve, limits] = await Promise.all([curveOf(wanted, SPANS[span]), limitsOf(wanted)]);
      if (asked === mine) await chart.draw({ ...curve, limits, unit: wanted.unit });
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
    span = chosen;
    for (const { name, button } of spanButtons) button.setAttribute('aria-pressed', `${name === span}`);
    if (probe) void refresh(probe);
  }

  function action(name: 'csv' | 'reset', work: (probe: LiveHistory) => Promise<void>): HTMLElement {
    const button = textButton(t(`chart.${name}`), () => {
      if (probe) work(probe).catch((error) => notify(messageOf(error), 'error'));
    });
    button.title = t(`chart.${name}-title`);
    return button;
  }

  const buttons = element(
    'div',
    { class: 'thermopanel-history-buttons' },
    element('span', { role: 'group' }, ...spanButtons.map(({ button }) => button)),
    action('csv', async (shown) => download(shown, await curveOf(shown, SPANS[span]))),
  );
  const reset = element('div', {}, action('reset', resetExtremes));
  const root = element('div', { class: 'thermopanel-history-panel' }, buttons, chart.root, trouble, reset);
  choose(span);
  return {
    root,
    update(live) {
      probe = live;
      chart.fit();
      void refresh(live);
    },
    close() {
      asked = { what: '', at: -Infinity };
      chart.clear();
      root.remove();
    },
  };
}
