import type { LiveHistory } from '../../api/history';
import { round } from '../../common/numbers';
import { element, setText, textButton, type View } from '../dom';
import { labelsOf } from '../red';
import { historyPanel } from './history-panel';
import { liveHistoryOf, type CardSensor } from './history-requests';

const t = labelsOf('ds18b20-history');
const ARROWS = { rising: '↑', falling: '↓', steady: '→' };

const numberText = (values: (number | null | undefined)[], pick: (...values: number[]) => number): string => {
  const known = values.filter((value) => typeof value === 'number');
  return known.length > 0 ? round(pick(...known), 2).toFixed(2) : '--';
};

/** One line with the minimum and the maximum, and a chart that unfolds below it. */
export function historyView(): View<CardSensor> {
  const extremes = element('span', { class: 'thermopanel-extremes', title: t('chart.extremes-title') });
  const arrow = element('span', { class: 'thermopanel-arrow', role: 'img' });
  const toggle = textButton(t('chart.show'), () => setOpen(!panel));
  const root = element(
    'div',
    { class: 'thermopanel-history' },
    element('div', { class: 'thermopanel-line' }, extremes, arrow, toggle),
  );
  let panel: ReturnType<typeof historyPanel> | undefined;
  let probe: LiveHistory | undefined;

  function setOpen(isOpen: boolean): void {
    panel?.close();
    panel = isOpen ? historyPanel(t) : undefined;
    toggle.setAttribute('aria-expanded', `${isOpen}`);
    if (panel) root.append(panel.root);
    if (probe) panel?.update(probe);
  }

  function show({ name, value }: CardSensor, live: LiveHistory | undefined): void {
    probe = live;
    root.hidden = !live;
    if (!live) return;
    // The card's value and these come in two answers, and must not disagree in between.
    const [min, max] = [numberText([live.min, value], Math.min), numberText([live.max, value], Math.max)];
    setText(extremes, t('chart.extremes', { min, max }));
    const trend = value === null ? null : live.trend;
    setText(arrow, trend ? ARROWS[trend] : '');
    for (const attribute of ['title', 'aria-label']) arrow.setAttribute(attribute, trend ? t(`chart.${trend}`) : '');
    toggle.setAttribute('aria-label', `${t('chart.show')}: ${name}`);
    panel?.update(live);
  }

  root.hidden = true;
  setOpen(false);
  return {
    root,
    update: (sensor) =>
      void liveHistoryOf(sensor).then(
        (live) => show(sensor, live),
        () => show(sensor, undefined),
      ),
  };
}
