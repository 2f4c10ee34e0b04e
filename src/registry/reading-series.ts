// One probe's readings as they reach one node: drops those that a flow has held back, and keeps their unit steady.
import type { Unit } from '../common/messages';
import type { Measurement } from '../common/observations';
import { inUnit, isExactlyIn } from '../common/units';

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
  private value: number | undefined;
  private known: KnownUnit | undefined;

  /**
   * Returns the reading in the unit of the series, or undefined where something newer has been here before it.
   * `isLocal`: a source in this Node-RED has dated it. Another machine's clock may differ, so its dates aren't compared.
   */
  take(news: Measurement, isLocal: boolean, date: number): Measurement | undefined {
    if (isLocal && this.isReplay(news, date)) return undefined;
    this.timestamp = news.timestamp ?? this.timestamp;
    this.value = news.value;
    const unit = this.unitOf(news);
    return unit === news.ref.unit ? news : { ...news, ref: { ...news.ref, unit } };
  }

  /** Call this at a fault, so that a reading that has waited in a queue since before it can't end it. */
  skipOlderThan(date: number): void {
    this.timestamp = date;
    this.value = undefined;
  }

  /** Call this after a deploy, which may have added or removed a conversion. */
  forgetUnit(): void {
    this.known = undefined;
  }

  private isReplay({ timestamp, value }: Measurement, date: number): boolean {
    const newest = this.timestamp;
    // Once the clock has been set back, dates can't be compared.
    if (timestamp === undefined || newest === undefined || newest > date) return false;
    return timestamp < newest || (timestamp === newest && value === this.value);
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
