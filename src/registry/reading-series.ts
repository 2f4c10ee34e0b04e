// One probe's readings as they reach one node under one topic: their order, their unit, and what a flow adds to them.
import type { Unit } from '../common/messages';
import type { Measurement } from '../common/observations';
import { inUnit, isExactlyIn } from '../common/units';
import { FlowOffset } from './flow-offset';

/** `older`: something newer has been here before it. `repeated`: it is the newest reading once more. */
export type Order = 'new' | 'repeated' | 'older';

/** In °C: how far rounding may take a value outside the temperatures that the probe has had. */
const ROUNDING = 1;
/** A smoothed value may pass through the probe's temperature in another unit, but does not stay there. */
const MATCHES_TO_CHANGE_UNIT = 3;

interface KnownUnit {
  readonly unit: Unit;
  /** `sensor.unit` as the readings give it. When that changes, the unit is worked out afresh. */
  readonly label: unknown;
  /** The range of the probe's own temperatures, in °C. An average of them lies within it. */
  coldest: number;
  warmest: number;
  /** Readings in a row that were exactly in another unit. */
  otherMatches: number;
}

export class ReadingSeries {
  /** The date of the newest reading, or of the newest fault. */
  timestamp: number | undefined;
  readonly offset = new FlowOffset();
  /** When the last reading came, if a broker had marked it as retained. */
  private retainedAt = -Infinity;
  private value: number | undefined;
  private known: KnownUnit | undefined;

  orderOf({ timestamp, value }: Measurement, date: number): Order {
    const newest = this.timestamp;
    // Once the clock has been set back, dates can't be compared.
    if (timestamp === undefined || newest === undefined || newest > date) return 'new';
    if (timestamp < newest) return 'older';
    return timestamp === newest && value === this.value ? 'repeated' : 'new';
  }

  /** Returns the reading in the unit of the series. */
  add(news: Measurement): Measurement {
    this.timestamp = news.timestamp ?? this.timestamp;
    this.value = news.value;
    const unit = this.unitOf(news);
    return unit === news.ref.unit ? news : { ...news, ref: { ...news.ref, unit } };
  }

  /**
   * Returns whether the reading may be old: a broker replays a retained value however old it is. On MQTT 5 live values
   * may be marked as retained too, so one that follows another within `silenceMs` counts as live.
   */
  noteRetained({ isRetained = false }: Measurement, now: number, silenceMs: number): boolean {
    const isInARow = now - this.retainedAt < silenceMs;
    this.retainedAt = isRetained ? now : -Infinity;
    return isRetained && !isInARow;
  }

  /** A reading that has waited in a queue since before a fault must not end it, nor one retained value alone. */
  noteFault(date: number): void {
    this.skipOlderThan(date);
    this.retainedAt = -Infinity;
  }

  skipOlderThan(date: number): void {
    this.timestamp = date;
    this.value = undefined;
  }

  /** Call this after a deploy, which may have added or removed a conversion. */
  forgetUnit(): void {
    this.known = undefined;
  }

  /** Keeps the known unit where it can: an average lags behind a fast change, and may then seem to be in another. */
  private unitOf({ ref, value, isUnitStated }: Measurement): Unit | undefined {
    const { celsius, unit: label } = ref.sensor ?? {};
    if (typeof celsius !== 'number' || isUnitStated) return ref.unit;
    const known = this.known?.label === label ? this.known : undefined;
    if (known) {
      known.coldest = Math.min(known.coldest, celsius);
      known.warmest = Math.max(known.warmest, celsius);
      const isOtherMatch = ref.unit !== undefined && ref.unit !== known.unit && isExactlyIn(ref.unit, value, celsius);
      known.otherMatches = isOtherMatch ? known.otherMatches + 1 : 0;
      if (ref.unit === known.unit || ref.unit === undefined) return known.unit;
      const asCelsius = inUnit(value, known.unit, 'C');
      const couldBeAverage = asCelsius >= known.coldest - ROUNDING && asCelsius <= known.warmest + ROUNDING;
      if (couldBeAverage && known.otherMatches < MATCHES_TO_CHANGE_UNIT) return known.unit;
    }
    this.known = ref.unit && { unit: ref.unit, label, coldest: celsius, warmest: celsius, otherMatches: 0 };
    return ref.unit;
  }
}
