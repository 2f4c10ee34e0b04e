import type { Unit } from '../common/messages';
import { staleAfterMs } from '../common/observations';
import type { ProbeRef } from '../common/probe-ref';
import type { Degrees } from '../common/quantities';
import { differenceInUnit, inUnit } from '../common/units';
import { areCrossed, spellDegrees, spellingsOf, type AlertSettings, type LimitRow } from './settings';

/** The settings as they apply to one probe, in the unit of its readings. */
export interface Rule {
  readonly high: number;
  readonly low: number;
  readonly hysteresis: number;
  readonly delayMs: number;
  readonly silenceMs: number;
  readonly repeatMs: number;
}

/** Limits that were typed with no unit, for readings in `meant`, and now meet readings in `reading`. */
export interface KeptUnit {
  readonly limits: string;
  readonly reading: Unit;
  readonly meant: Unit;
}

interface Limits {
  readonly high?: Degrees;
  readonly low?: Degrees;
  readonly delay: number;
  /** Differs whenever a limit that has no unit does. Empty where there is none. */
  readonly text: string;
}

function limitsOf(settings: AlertSettings, row?: LimitRow): Limits {
  // A fridge's own low limit must not be contradicted by the freezer's high one.
  const high =
    row?.high === undefined && !areCrossed(row?.low, settings.high) ? settings.high : (row?.high ?? undefined);
  const low = row?.low === undefined && !areCrossed(settings.low, row?.high) ? settings.low : (row?.low ?? undefined);
  const bare = Object.entries({ low, high }).flatMap(([side, limit]) =>
    limit && !limit.unit ? `${side} ${spellDegrees(limit)}` : [],
  );
  return { high, low, delay: row?.delay ?? settings.delay, text: bare.join(' and ') };
}

export class Rules {
  private readonly rows = new Map<string, { row: LimitRow; limits: Limits }>();
  private readonly ownLimits: Limits;
  keptUnits: readonly KeptUnit[] = [];
  /** By limits: the unit that they met in a watch that has since been dropped. */
  readonly formerUnits = new Map<string, Unit>();

  constructor(readonly settings: AlertSettings) {
    this.ownLimits = limitsOf(settings);
    for (const row of settings.limits) {
      for (const spelling of spellingsOf(row.sensor)) this.rows.set(spelling, { row, limits: limitsOf(settings, row) });
    }
  }

  rowFor(ref: ProbeRef): LimitRow | undefined {
    return this.find(ref)?.row;
  }

  ignores(ref: ProbeRef): boolean {
    return this.settings.onlyListed && !this.find(ref);
  }

  limitsText(ref: ProbeRef): string {
    return this.limitsFor(ref).text;
  }

  for(ref: ProbeRef): Rule {
    const { hysteresis, staleSeconds, repeat } = this.settings;
    const limits = this.limitsFor(ref);
    const meant = this.meantUnit(limits.text, ref.unit);
    const [high = Infinity, low = -Infinity] = [limits.high, limits.low].map(
      (limit) => limit && inUnit(limit.amount, limit.unit ?? meant, ref.unit),
    );
    return {
      high,
      low,
      // Any wider, and the very middle of the range would not clear an alarm.
      hysteresis: Math.min(
        differenceInUnit(hysteresis.amount, hysteresis.unit ?? meant, ref.unit),
        Math.abs(high - low) / 2,
      ),
      delayMs: limits.delay * 1000,
      silenceMs: staleAfterMs(staleSeconds, ref.interval),
      repeatMs: repeat * 1000 || Infinity,
    };
  }

  /** The readings have changed their unit and the limits have not, so they keep theirs. Returns it. */
  keepUnit(limits: string, from: Unit, reading: Unit): Unit {
    const meant = this.meantUnit(limits, from) ?? from;
    const others = this.keptUnits.filter((each) => each.limits !== limits || each.reading !== reading);
    this.keptUnits = meant === reading ? others : [...others, { limits, reading, meant }];
    return meant;
  }

  /** A watch is dropped, and its limits keep the unit that they met in it. */
  outlive(judged: { limits: string; unit: Unit } | null): void {
    if (judged) this.formerUnits.set(judged.limits, judged.unit);
  }

  /** Limits that have been edited are in the readings' unit again. */
  restoreUnits(keptUnits: readonly KeptUnit[], formerUnits: readonly [string, Unit][]): void {
    const inUse = new Set(
      [this.ownLimits, ...[...this.rows.values()].map(({ limits }) => limits)].map(({ text }) => text),
    );
    this.keptUnits = keptUnits.filter(({ limits }) => inUse.has(limits));
    for (const [limits, unit] of formerUnits) if (inUse.has(limits)) this.formerUnits.set(limits, unit);
  }

  private meantUnit(limits: string, reading: Unit | undefined): Unit | undefined {
    return this.keptUnits.find((each) => each.limits === limits && each.reading === reading)?.meant ?? reading;
  }

  private limitsFor(ref: ProbeRef): Limits {
    return this.find(ref)?.limits ?? this.ownLimits;
  }

  private find({ id, topic, sensor }: ProbeRef): { row: LimitRow; limits: Limits } | undefined {
    if (this.rows.size === 0) return undefined;
    for (const name of [id, topic, sensor?.name]) {
      const found = typeof name === 'string' && this.rows.get(name.trim().toLowerCase());
      if (found) return found;
    }
    return undefined;
  }
}
