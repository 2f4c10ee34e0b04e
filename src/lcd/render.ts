import { encode } from './characters/encode';
import type { Content } from './content/content';
import type { Frame } from './frame';
import { layout } from './layout/layout';
import { lightOf } from './layout/light';
import type { DisplaySettings } from './settings';

/** The frame for this content at this time, and when it will next differ. The editor's preview uses it too. */
export function render(
  content: Content,
  { rom, pageSeconds, source, hasColor }: DisplaySettings,
  now: number,
  previous?: Frame,
): { frame: Frame; changesAt: number } {
  const { cells, changesAt, isScrolling } = layout(content, pageSeconds, now, source === 'hardware');
  const { cursor, glyphs } = content;
  const { backlight, color, changesAt: lightChangesAt } = lightOf(content, now);
  const frame = {
    // A text that scrolls must not change its spelling back and forth as letters come and go.
    ...encode(cells, rom, glyphs, previous?.glyphs, isScrolling ? previous?.spelling : 0),
    backlight,
    cursor,
    ...(hasColor && color && { color }),
  };
  return { frame, changesAt: Math.min(changesAt, lightChangesAt) };
}
