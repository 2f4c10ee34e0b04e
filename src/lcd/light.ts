// Works out what a module's LEDs do for a frame's backlight and colour.
import type { Color, Frame } from './frame';
import type { DisplaySettings } from './settings';

export const WHITE: Color = [255, 255, 255];
export const DARK: Color = [0, 0, 0];

type Module = Pick<DisplaySettings, 'chip' | 'hasColor'>;

/** The nearest of the eight colours that three on-off pins make. A dim colour still lights. */
function nearestOnOffColor([red, green, blue]: Color): Color {
  const level = (value: number): number => (value * 2 > Math.max(red, green, blue) ? 255 : 0);
  return [level(red), level(green), level(blue)];
}

/** The light that this module gives for this frame. One without colours is white or dark. */
export function lightOf({ backlight, color }: Frame, { chip, hasColor }: Module): Color {
  if (!backlight) return DARK;
  if (!hasColor || !color) return WHITE;
  return chip === 'aip31068' ? color : nearestOnOffColor(color);
}

export const isSameLight = (a: Color, b: Color | undefined): boolean => a.every((level, index) => level === b?.[index]);

/** The frame as a person sees it on this module, for drawing. */
export function asSeen(frame: Frame, module: Module & Pick<DisplaySettings, 'backlightChip'>): Frame {
  if (module.chip === 'aip31068' && !module.backlightChip) return { ...frame, backlight: true };
  return module.hasColor ? { ...frame, color: lightOf(frame, module) } : frame;
}
