// The words of a probe's chart: the labels of its time axis, and the caption under it.
import type { Curve, Point } from '../../api/history';
import type { Unit } from '../../common/messages';
import type { Translate } from '../red';
import { limitText, temperatureText } from '../temperature';

export interface ChartData extends Curve {
  readonly unit: Unit;
  /** What the probe's sensor node rounds to. */
  readonly decimals?: number;
  readonly limits: readonly number[];
}

const CLOCK = { hour: 'numeric', minute: '2-digit' } as const;
const DATE = { day: 'numeric', month: 'short' } as const;

const written = (time: number, how: Intl.DateTimeFormatOptions): string => new Date(time).toLocaleString([], how);

/** A day is named by the Pi's date, whatever the browser's time zone. */
function momentOf({ points, dates }: ChartData, index: number): string {
  const date = dates?.[index];
  if (date) return written(Date.parse(date), { ...DATE, year: 'numeric', timeZone: 'UTC' });
  return written(points[index]?.[0] ?? NaN, { weekday: 'short', ...CLOCK });
}

/** Within a week, midnight is labelled with its day. */
export function tickText(time: number, { dates }: ChartData): string {
  const date = new Date(time);
  if (dates) return written(time, DATE);
  return written(time, date.getHours() === 0 && date.getMinutes() === 0 ? { weekday: 'short' } : CLOCK);
}

function thermostatWords({ thermostat, unit }: ChartData, time: number, t: Translate): string[] {
  const found = thermostat.find(([at]) => at === time);
  if (!found) return [];
  const [, lowest, highest, hasHeated, hasCooled] = found;
  const targets = [...new Set([lowest, highest])].map((target) => limitText(target, unit));
  return [
    t('chart.target', { value: targets.join(' / ') }),
    ...(hasHeated ? [t('chart.heater')] : []),
    ...(hasCooled ? [t('chart.cooler')] : []),
  ];
}

export function describePoint(data: ChartData, [time, min, mean, max]: Point, index: number, t: Translate): string {
  const text = (value: number): string => temperatureText(value, data.unit, data.decimals);
  const moment = [momentOf(data, index), ...thermostatWords(data, time, t)].join(', ');
  if (min === null || mean === null || max === null) return `${moment}\n${t('chart.gap')}`;
  const range = t('chart.range', { min: text(min), max: text(max) });
  return `${moment}\n${text(mean)}${min < max ? ` (${range})` : ''}`;
}

export function describeSpan(data: ChartData, t: Translate): string {
  const extreme = (label: string, at: 1 | 3, sign: number): string[] => {
    const values = data.points.flatMap((point, index) => (point[at] === null ? [] : { index, value: point[at] }));
    const [best] = values.sort((a, b) => sign * (a.value - b.value));
    return best
      ? [`${t(label)} ${temperatureText(best.value, data.unit, data.decimals)}, ${momentOf(data, best.index)}`]
      : [];
  };
  return [...extreme('chart.lowest', 1, 1), ...extreme('chart.highest', 3, -1)].join('\n') || t('chart.empty');
}
