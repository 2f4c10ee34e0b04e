/*!
 * The chart is drawn by uPlot, https://github.com/leeoniya/uPlot
 *
 * The MIT License (MIT)
 *
 * Copyright (c) 2022 Leon Sorokin
 *
 * Permission is hereby granted, free of charge, to any person obtaining a copy
 * of this software and associated documentation files (the "Software"), to deal
 * in the Software without restriction, including without limitation the rights
 * to use, copy, modify, merge, publish, distribute, sublicense, and/or sell
 * copies of the Software, and to permit persons to whom the Software is
 * furnished to do so, subject to the following conditions:
 *
 * The above copyright notice and this permission notice shall be included in
 * all copies or substantial portions of the Software.
 *
 * THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND, EXPRESS OR
 * IMPLIED, INCLUDING BUT NOT LIMITED TO THE WARRANTIES OF MERCHANTABILITY,
 * FITNESS FOR A PARTICULAR PURPOSE AND NONINFRINGEMENT. IN NO EVENT SHALL THE
 * AUTHORS OR COPYRIGHT HOLDERS BE LIABLE FOR ANY CLAIM, DAMAGES OR OTHER
 * LIABILITY, WHETHER IN AN ACTION OF CONTRACT, TORT OR OTHERWISE, ARISING FROM,
 * OUT OF OR IN CONNECTION WITH THE SOFTWARE OR THE USE OR OTHER DEALINGS IN
 * THE SOFTWARE.
 */
import type uPlot from 'uplot';
import { element, setText } from '../dom';
import type { Translate } from '../red';
import { optionsFor, type Picture } from './history-drawing';
import { describePoint, describeSpan } from './history-words';

const HEIGHT = 160;

export interface Chart {
  readonly root: HTMLElement;
  draw(picture: Picture): Promise<void>;
  /** Follows the sidebar's width. */
  fit(): void;
  clear(): void;
}

export function historyChart(t: Translate): Chart {
  const frame = element('div', { class: 'thermopanel-chart', role: 'img' });
  const caption = element('p', { class: 'thermopanel-note thermopanel-caption' });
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
    root: element('div', {}, frame, caption),
    async draw(picture) {
      // Not before it is needed: it throws in a browser with an odd language, which must not cost the whole editor.
      const { default: Plot } = await import('uplot');
      const { points } = picture;
      const summary = describeSpan(picture, t);
      const explain = (index: number | null | undefined): void => {
        const point = points[index ?? -1];
        setText(caption, point ? describePoint(point, picture.unit, t) : summary);
      };
      const column = (at: 1 | 2 | 3): (number | null)[] => points.map((point) => point[at]);
      const options = optionsFor(picture, getComputedStyle(frame), t, explain);
      clear();
      if (!frame.isConnected) return;
      removal.observe(frame);
      plot = new Plot(
        { ...options, width: frame.clientWidth, height: HEIGHT },
        [points.map(([time]) => time), column(1), column(2), column(3)],
        frame,
      );
      frame.setAttribute('aria-label', summary);
      explain(undefined);
    },
    fit() {
      if (plot && plot.width !== frame.clientWidth) plot.setSize({ width: frame.clientWidth, height: HEIGHT });
    },
    clear,
  };
}
