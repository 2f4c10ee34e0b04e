// From a display's content to a frame. It is pure, so the dialog's preview runs it too.
import { encode } from './characters/encode';
import type { Content } from './content/content';
import type { Color, Frame } from './frame';
import { layout } from './layout/layout';
import type { DisplaySettings } from './settings';

/** The frame for `content` at `now`, and the time at which it will next differ. */
export function render(
  content: Content,
  { rom, pageSeconds, source, hasColor }: DisplaySettings,
  now: number,
  previous?: Frame,
): { frame: Frame; changesAt: number } {
  const { cells, changesAt, isScrolling } = layout(content, pageSeconds, now, source === 'hardware');
  const { cursor, glyphs } = content;
  const { backlight, color, changesAt: lightChangesAt } = wantedLight(content, now);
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
/** The light flashes five times and then stays on, as a display that kept flashing would be hard to read. */
const FLASH_STEPS = 10;

interface Light {
  readonly backlight: boolean;
  readonly color: Color | undefined;
  readonly changesAt: number;
}

const isLit = (color: Color | undefined): boolean => color?.some((level) => level > 0) ?? false;

/**
 * The light that the flow has asked for, unless a raised alert overrules it. A snoozed alert keeps its colour, but
 * neither flashes nor lights a dark room.
 */
function wantedLight({ alerts, backlight, color }: Content, now: number): Light {
  const raised = alerts.all();
  const lighting = raised.filter(({ style, isSnoozed }) => style.alertBacklight !== 'keep' && !isSnoozed);
  const flashing = lighting.filter(({ style }) => style.alertBacklight === 'flash');
  const flashedAt = Math.max(...flashing.map(({ announcedAt }) => announcedAt));
  const step = Math.floor((now - flashedAt) / FLASH_MS);
  const isFlashing = step < FLASH_STEPS;
  // The colour black switches the light off. So it is ignored as an alert's colour, and an alert that switches the
  // light on overrules the flow's black.
  const alertColor = raised.map(({ style }) => style.alertColor).find(isLit);
  const isBlack = color !== undefined && !isLit(color);
  const ownColor = isBlack && lighting.length > 0 ? undefined : color;
  const staysBlack = isBlack && raised.every(({ isSnoozed }) => isSnoozed);
  return {
    backlight: isFlashing ? step % 2 === 0 : backlight || lighting.length > 0,
    color: staysBlack ? color : (alertColor ?? ownColor),
    changesAt: isFlashing ? flashedAt + (step + 1) * FLASH_MS : Infinity,
  };
}
