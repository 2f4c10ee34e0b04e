import { encode } from './characters/encode';
import type { Content } from './content/content';
import type { Color, Frame } from './frame';
import { layout } from './layout/layout';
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

const FLASH_MS = 500;
/** Off and on five times: a light that flashed for hours could not be read by. */
const FLASH_STEPS = 10;

export interface Light {
  readonly backlight: boolean;
  readonly color: Color | undefined;
  readonly changesAt: number;
}

/** The light that the flow has asked for, unless a raised alert overrules it. */
export function lightOf({ alerts, backlight, color }: Content, now: number): Light {
  const newest = alerts.byLine().flatMap(([, [slot]]) => slot?.alert ?? []);
  const lit = newest.filter(({ style }) => style.alertBacklight !== 'keep');
  const flashedAt = Math.max(
    ...lit.map(({ style, raisedAt }) => (style.alertBacklight === 'flash' ? raisedAt : -Infinity)),
  );
  const step = Math.floor((now - flashedAt) / FLASH_MS);
  const isFlashing = step < FLASH_STEPS;
  // Black is dark too.
  const ownColor = lit.length > 0 && color?.every((level) => level === 0) ? undefined : color;
  return {
    backlight: isFlashing ? step % 2 === 0 : backlight || lit.length > 0,
    color: newest.find(({ style }) => style.alertColor)?.style.alertColor ?? ownColor,
    changesAt: isFlashing ? flashedAt + (step + 1) * FLASH_MS : Infinity,
  };
}
