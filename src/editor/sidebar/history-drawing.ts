// How the chart looks: the mean as a line, the lowest to the highest as a band, limits dashed and gaps shaded.
import type uPlot from 'uplot';
import type { Curve } from '../../api/history';
import { unitSymbol, type Unit } from '../../common/messages';
import { round } from '../../common/numbers';
import type { Translate } from '../red';
import { tickText } from './history-words';

export interface Picture extends Curve {
  readonly unit: Unit;
  readonly limits: readonly number[];
}

// These read on a light theme and on a dark one.
const LINE = '#3a86c8';
const BAND = '#3a86c848';
const GAP = '#88888838';
const GRID = '#88888830';
const FONT_PX = 11;
// A sensor's flicker between two steps must not look like a storm.
const SMALLEST_RANGE = 2;
const MARGIN = 0.1;
/** A limit's label lies above its line. */
const TOP_MARGIN = 0.16;

const fontOf = (style: CSSStyleDeclaration, scale = 1): string => `${FONT_PX * scale}px ${style.fontFamily}`;

function rangeOf({ points, limits }: Picture): [number, number] {
  const values = [...points.flatMap(([, min, , max]) => [min, max]).filter((value) => value !== null), ...limits];
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
  const [middle, range] = [(low + high) / 2, Math.max(high - low, SMALLEST_RANGE)];
  return [middle - range * (0.5 + MARGIN), middle + range * (0.5 + TOP_MARGIN)];
}

function shadeGaps(plot: uPlot, { points, to }: Picture): void {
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

function drawLimits(plot: uPlot, { limits }: Picture, style: CSSStyleDeclaration, t: Translate): void {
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

export function optionsFor(
  picture: Picture,
  style: CSSStyleDeclaration,
  t: Translate,
  pointedAt: (index: number | null | undefined) => void,
): Omit<uPlot.Options, 'width' | 'height'> {
  const { points, from, to, unit } = picture;
  const axis = { stroke: style.color, font: fontOf(style), grid: { stroke: GRID, width: 1 }, ticks: { show: false } };
  const edge = { stroke: 'transparent', points: { show: false } };
  const hasValue = (index: number): boolean => typeof points[index]?.[2] === 'number';
  // A line needs two points, and the newest reading should be seen even where the rest is a speck.
  const dots = points.flatMap((_, index) =>
    hasValue(index) && !hasValue(index + 1) && (!hasValue(index - 1) || index === points.length - 1) ? index : [],
  );
  const degrees = (value: number): string => `${round(value, 2)} ${unitSymbol(unit)}`;
  return {
    ms: 1,
    padding: [6, 24, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    scales: { x: { range: [Math.min(from, points[0]?.[0] ?? from), to] }, y: { range: rangeOf(picture) } },
    axes: [
      { ...axis, size: 22, space: 50, values: (_, times) => times.map(tickText) },
      { ...axis, size: 50, space: 24, values: (_, values) => values.map(degrees) },
    ],
    series: [{}, edge, { stroke: LINE, width: 1.5, points: { show: false, filter: dots, size: 5, fill: LINE } }, edge],
    bands: [{ series: [3, 1], fill: BAND }],
    hooks: {
      drawAxes: [(plot) => shadeGaps(plot, picture)],
      draw: [(plot) => drawLimits(plot, picture, style, t)],
      setCursor: [(plot) => pointedAt(plot.cursor.idx)],
    },
  };
}
