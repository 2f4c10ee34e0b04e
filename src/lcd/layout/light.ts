import type { Content } from '../content/content';
import type { Color } from '../frame';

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
