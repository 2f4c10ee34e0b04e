// The chart in words, in the browser's own way of writing times.
import type { Point } from '../../api/history';
import type { Unit } from '../../common/messages';
import type { Translate } from '../red';
import { temperatureText } from '../temperature';

const CLOCK = { hour: 'numeric', minute: '2-digit' } as const;

const written = (time: number, how: Intl.DateTimeFormatOptions): string => new Date(time).toLocaleString([], how);
const moment = (time: number): string => written(time, { weekday: 'short', ...CLOCK });

/** Midnight is labelled with its day. */
export function tickText(time: number): string {
  const date = new Date(time);
  return written(time, date.getHours() === 0 && date.getMinutes() === 0 ? { weekday: 'short' } : CLOCK);
}

export function describePoint([time, min, mean, max]: Point, unit: Unit, t: Translate): string {
  if (min === null || mean === null || max === null) return `${moment(time)}\n${t('chart.gap')}`;
  const range = t('chart.range', { min: temperatureText(min, unit), max: temperatureText(max, unit) });
  return `${moment(time)}\n${temperatureText(mean, unit)}${min < max ? ` (${range})` : ''}`;
}

export function describeSpan({ points, unit }: { points: readonly Point[]; unit: Unit }, t: Translate): string {
  const extreme = (label: string, at: 1 | 3, sign: number): string[] => {
    const values = points.flatMap((point) => (point[at] === null ? [] : { time: point[0], value: point[at] }));
    const [best] = values.sort((a, b) => sign * (a.value - b.value));
    return best ? [`${t(label)} ${temperatureText(best.value, unit)}, ${moment(best.time)}`] : [];
  };
  return [...extreme('chart.lowest', 1, 1), ...extreme('chart.highest', 3, -1)].join('\n') || t('chart.empty');
}
