// A probe's chart: the mean as a line, the lowest to the highest as a band, limits dashed, gaps shaded,
// and a thermostat's target as steps, with bars below for its heater and cooler.
import type uPlot from 'uplot';
import { round } from '../../common/numbers';
import { SLOT_MS } from '../../history/page';
import { element, setText } from '../dom';
import type { Translate } from '../red';
import { limitText } from '../temperature';
import { describePoint, describeSpan, tickText, type ChartData } from './chart-words';

// These colours can be seen in a light theme and in a dark one.
const LINE = '#3a86c8';
const BAND = '#3a86c848';
const BAND_EDGE = '#3a86c880';
const GAP = '#88888838';
const GRID = '#88888830';
const THERMOSTAT = { target: '#3f9c5a', heater: '#e8833a', cooler: '#22b8cf' };
const BAR_PX = 4;
const FONT_PX = 11;
/** In degrees. With less, a probe's flicker between two steps would fill the chart. */
const SMALLEST_RANGE = 2;
const MARGIN = 0.1;
/** A limit's label lies above its line. */
const TOP_MARGIN = 0.16;

const fontOf = (style: CSSStyleDeclaration, scale = 1): string => `${FONT_PX * scale}px ${style.fontFamily}`;

function rangeOf({ points, limits, thermostat }: ChartData): [number, number] {
  const measured = points.flatMap(([, min, , max]) => [min, max]).filter((value) => value !== null);
  const values = [...measured, ...limits, ...thermostat.flatMap(([, lowest, highest]) => [lowest, highest])];
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
  const [middle, range] = [(low + high) / 2, Math.max(high - low, SMALLEST_RANGE)];
  return [middle - range * (0.5 + MARGIN), middle + range * (0.5 + TOP_MARGIN)];
}

function shadeGaps(plot: uPlot, { points, to }: ChartData): void {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.fillStyle = GAP;
  points.forEach(([time, min], index) => {
    if (min !== null) return;
    const [left, right] = [plot.valToPos(time, 'x', true), plot.valToPos(points[index + 1]?.[0] ?? to, 'x', true)];
    ctx.fillRect(left, bbox.top, Math.max(right - left, devicePixelRatio), bbox.height);
  });
  ctx.restore();
}

function drawThermostat(plot: uPlot, { thermostat }: ChartData): void {
  const { ctx, bbox } = plot;
  const px = devicePixelRatio;
  const [bottom, bar] = [bbox.top + bbox.height, BAR_PX * px];
  ctx.save();
  for (const [time, lowest, highest, hasHeated, hasCooled] of thermostat) {
    const left = Math.floor(Math.max(plot.valToPos(time, 'x', true), bbox.left));
    const right = Math.ceil(Math.min(plot.valToPos(time + SLOT_MS, 'x', true), bbox.left + bbox.width));
    const fill = (colour: string, top: number, height: number): void => {
      ctx.fillStyle = colour;
      ctx.fillRect(left, Math.round(top), right - left, height);
    };
    for (const target of [lowest, highest]) fill(THERMOSTAT.target, plot.valToPos(target, 'y', true), px);
    // Each has a row of its own, so that they can be told apart without their colours.
    if (hasHeated) fill(THERMOSTAT.heater, bottom - 2 * bar, bar);
    if (hasCooled) fill(THERMOSTAT.cooler, bottom - bar, bar);
  }
  ctx.restore();
}

function thermostatLegend(t: Translate): HTMLElement {
  const keys = Object.entries(THERMOSTAT).map(([name, colour]) =>
    element('span', { style: `border-color: ${colour}` }, t(`chart.legend-${name}`)),
  );
  return element('p', { class: 'thermopanel-note thermopanel-legend', hidden: '' }, ...keys);
}

function drawLimits(plot: uPlot, { limits }: ChartData, style: CSSStyleDeclaration, t: Translate): void {
  const { ctx, bbox } = plot;
  const px = devicePixelRatio;
  ctx.save();
  ctx.strokeStyle = ctx.fillStyle = style.getPropertyValue('--red-ui-text-color-error') || 'red';
  Object.assign(ctx, { lineWidth: px, font: fontOf(style, px), textAlign: 'left', textBaseline: 'bottom' });
  ctx.setLineDash([4 * px, 3 * px]);
  for (const limit of limits) {
    const y = plot.valToPos(limit, 'y', true);
    ctx.beginPath();
    ctx.moveTo(bbox.left, y);
    ctx.lineTo(bbox.left + bbox.width, y);
    ctx.stroke();
    ctx.fillText(t('chart.limit', { value: round(limit, 2) }), bbox.left + 3 * px, y - px);
  }
  ctx.restore();
}

function optionsFor(
  data: ChartData,
  style: CSSStyleDeclaration,
  t: Translate,
  pointedAt: (index: number | null | undefined) => void,
): Omit<uPlot.Options, 'width' | 'height'> {
  const { points, from, to, unit } = data;
  const axis = { stroke: style.color, font: fontOf(style), grid: { stroke: GRID, width: 1 }, ticks: { show: false } };
  // In a year a day is less than a pixel wide, and its peak would vanish without an outline.
  const edge = { stroke: data.dates ? BAND_EDGE : 'transparent', points: { show: false } };
  const hasValue = (index: number): boolean => typeof points[index]?.[2] === 'number';
  // A point with no neighbour draws no line, so it gets a dot. So does the newest.
  const dots = points.flatMap((_, index) =>
    hasValue(index) && !hasValue(index + 1) && (!hasValue(index - 1) || index === points.length - 1) ? index : [],
  );
  const degrees = (value: number): string => limitText(value, unit);
  return {
    ms: 1,
    padding: [6, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: { x: { range: [Math.min(from, points[0]?.[0] ?? from), to] }, y: { range: rangeOf(data) } },
    axes: [
      { ...axis, size: 22, space: 50, values: (_, times) => times.map((time) => tickText(time, data)) },
      { ...axis, size: 50, space: 24, values: (_, values) => values.map(degrees) },
    ],
    series: [{}, edge, { stroke: LINE, width: 1.5, points: { show: false, filter: dots, size: 5, fill: LINE } }, edge],
    bands: [{ series: [3, 1], fill: BAND }],
    hooks: {
      drawAxes: [(plot) => shadeGaps(plot, data), (plot) => drawThermostat(plot, data)],
      draw: [(plot) => drawLimits(plot, data, style, t)],
      setCursor: [(plot) => pointedAt(plot.cursor.idx)],
    },
  };
}

const HEIGHT = 160;

export interface Chart {
  readonly root: HTMLElement;
  draw(data: ChartData): Promise<void>;
  /** Follows the sidebar's width. */
  fit(): void;
  clear(): void;
}

export function historyChart(t: Translate): Chart {
  const frame = element('div', { class: 'thermopanel-chart', role: 'img' });
  const caption = element('p', { class: 'thermopanel-note thermopanel-caption' });
  const legend = thermostatLegend(t);
  let plot: uPlot | undefined;

  function clear(): void {
    plot?.destroy();
    plot = undefined;
  }

  // uPlot listens to the window until it is destroyed, and a card is not told when it is taken away.
  const removal = new ResizeObserver(() => {
    if (frame.isConnected) return;
    clear();
    removal.disconnect();
  });

  return {
    root: element('div', {}, frame, legend, caption),
    async draw(data) {
      // uPlot is loaded only now, as it throws on loading in a browser with an odd language tag.
      const { default: Plot } = await import('uplot');
      const { points } = data;
      const summary = describeSpan(data, t);
      const explain = (index: number | null | undefined): void => {
        const point = points[index ?? -1];
        setText(caption, point ? describePoint(data, point, index ?? 0, t) : summary);
      };
      const column = (at: 1 | 2 | 3): (number | null)[] => points.map((point) => point[at]);
      const options = optionsFor(data, getComputedStyle(frame), t, explain);
      clear();
      if (!frame.isConnected) return;
      removal.observe(frame);
      plot = new Plot(
        { ...options, width: frame.clientWidth, height: HEIGHT },
        [points.map(([time]) => time), column(1), column(2), column(3)],
        frame,
      );
      legend.hidden = data.thermostat.length === 0;
      frame.setAttribute('aria-label', summary);
      explain(undefined);
    },
    fit() {
      if (plot && plot.width !== frame.clientWidth) plot.setSize({ width: frame.clientWidth, height: HEIGHT });
    },
    clear,
  };
}
