import type { LiveSensor } from '../../api/sensors';
import { element, type View } from '../dom';

const SVG = 'http://www.w3.org/2000/svg';
const [WIDTH, HEIGHT] = [100, 20];
// A sensor's flicker between two steps must not look like a storm.
const SMALLEST_SPAN = 1;

function pathOf(trend: (number | null)[]): string {
  const values = trend.filter((value) => value !== null);
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const span = Math.max(high - low, SMALLEST_SPAN);
  const points = trend.map((value, index) => {
    if (value === null) return '';
    const x = trend.length > 1 ? (index / (trend.length - 1)) * WIDTH : WIDTH;
    const y = HEIGHT / 2 - ((value - (low + high) / 2) / span) * (HEIGHT - 2);
    const point = `${x.toFixed(1)} ${y.toFixed(1)}`;
    // A fault leaves a gap, and a lone reading shows as a dot.
    return typeof trend[index - 1] === 'number' ? `L${point}` : `M${point}h0`;
  });
  return points.join('');
}

export function historyView(label: string): View<LiveSensor> {
  const [picture, line] = [document.createElementNS(SVG, 'svg'), document.createElementNS(SVG, 'path')];
  picture.setAttribute('viewBox', `0 0 ${WIDTH} ${HEIGHT}`);
  picture.append(line);
  return {
    root: element('span', { class: 'thermopanel-trend', role: 'img', 'aria-label': label, title: label }, picture),
    update: ({ trend }) => line.setAttribute('d', pathOf(trend)),
  };
}
