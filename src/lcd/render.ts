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

interface Demands {
  isAnyUnsnoozed: boolean;
  isLighting: boolean;
  flashedAt: number;
  /** The colour of the newest alert whose colour is not black. Black would switch the light off. */
  alertColor?: Color;
}

/** What the raised alerts ask of the light. One pass, as this runs for each of up to a thousand alert messages. */
function demandsOf(alerts: Content['alerts']): Demands {
  const demands: Demands = { isAnyUnsnoozed: false, isLighting: false, flashedAt: -Infinity };
  for (const { style, isSnoozed, announcedAt } of alerts.all()) {
    if (!demands.alertColor && isLit(style.alertColor)) demands.alertColor = style.alertColor;
    if (isSnoozed) continue;
    demands.isAnyUnsnoozed = true;
    if (style.alertBacklight !== 'keep') demands.isLighting = true;
    if (style.alertBacklight === 'flash') demands.flashedAt = Math.max(demands.flashedAt, announcedAt);
  }
  return demands;
}

/**
 * The light that the flow has asked for, unless a raised alert overrules it. A snoozed alert keeps its colour, but
 * neither flashes nor lights a dark room.
 */
function wantedLight({ alerts, backlight, color }: Content, now: number): Light {
  const { isAnyUnsnoozed, isLighting, flashedAt, alertColor } = demandsOf(alerts);
  const step = Math.floor((now - flashedAt) / FLASH_MS);
  const isFlashing = step < FLASH_STEPS;
  // The colour black switches the light off, so an alert that switches the light on overrules the flow's black.
  const isBlack = color !== undefined && !isLit(color);
  const ownColor = isBlack && isLighting ? undefined : color;
  const staysBlack = isBlack && !isAnyUnsnoozed;
  return {
    backlight: isFlashing ? step % 2 === 0 : backlight || isLighting,
    color: staysBlack ? color : (alertColor ?? ownColor),
    changesAt: isFlashing ? flashedAt + (step + 1) * FLASH_MS : Infinity,
  };
}
