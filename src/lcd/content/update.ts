// An update: what one message asks of a display, once it has been checked.
import type { Observation } from '../../common/observations';
import type { ProbeRef } from '../../common/probe-ref';
import type { Problem } from '../../common/problem';
import type { Bitmap, Color, Cursor } from '../frame';
import type { ReadingStyle } from '../layout/reading-row';
import type { Align } from '../layout/text-rows';
import type { AlertNotice, AlertStyle } from './alerts';
import type { OutputSettings } from './settings';

export interface TextBody {
  readonly kind: 'text';
  /** One for every row of the display; null leaves that row alone. */
  readonly rows: readonly (string | null)[];
  readonly align: Align;
  readonly scrolls: boolean;
  /** 0: until replaced. */
  readonly durationMs: number;
  /** It was made from a simulated reading. */
  readonly isSimulated: boolean;
  /** The probes from whose readings it was made. */
  readonly probes: readonly ProbeRef[];
  /** For the probe's own row, which replaces the text once that is stale or untrue. */
  readonly decimals: number;
  readonly staleSeconds: number | undefined;
}

export interface ReadingsBody {
  readonly kind: 'readings';
  readonly observations: readonly Observation[];
  readonly style: ReadingStyle;
  readonly staleSeconds: number | undefined;
  /** It reports a fault that has been shown before, so it takes no row from text. */
  readonly leavesText?: boolean;
}

export function readingsBody(
  observations: readonly Observation[],
  settings: OutputSettings,
  align = settings.align,
): ReadingsBody {
  const { format, decimals, staleSeconds } = settings;
  return { kind: 'readings', observations, style: { format, decimals, align }, staleSeconds };
}

export interface AlertBody {
  readonly kind: 'alert';
  readonly notice: AlertNotice;
  readonly style: AlertStyle;
}

/** Whatever is undefined stays as it is. */
export interface Update {
  /** 0: the whole display. */
  readonly line: number;
  readonly clear?: boolean;
  readonly backlight?: boolean;
  readonly color?: Color;
  readonly cursor?: Cursor | null;
  readonly glyphs?: ReadonlyMap<string, Bitmap>;
  readonly body?: TextBody | ReadingsBody | AlertBody;
  /** What was wrong with the options that were left out. */
  readonly problem?: Problem;
}
