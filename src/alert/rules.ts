// Which limits and times apply to a probe: the node's, a row's or a message's, in the unit of its readings.
import { fieldProblem } from '../common/fields';
import { unitSymbol, type Unit } from '../common/messages';
import { staleAfterMs } from '../common/observations';
import { firstUnder, keysOf, NO_KNOWN_NAMES, spellingsOf, type KnownNames } from '../common/probe-names';
import type { ProbeRef } from '../common/probe-ref';
import { quote } from '../common/problem';
import type { Degrees } from '../common/quantities';
import { differenceInUnit, inUnit } from '../common/units';
import { ownId, ProbeSettings } from './probe-settings';
import { areCrossed, spellDegrees, type AlertSettings, type LimitRow } from './settings';

export const SIDES = ['high', 'low'] as const;
export type Side = (typeof SIDES)[number];

/** The settings as they apply to one probe, in the unit of its readings. */
export interface Rule {
  readonly high: number;
  readonly low: number;
  readonly hysteresis: number;
  readonly delayMs: number;
  readonly silenceMs: number;
  readonly repeatMs: number;
}

/** Limits that were typed with no unit while the readings were in `meant`. The readings are now in `reading`. */
export interface KeptUnit {
  readonly limits: string;
  readonly reading: Unit;
  readonly meant: Unit;
}

/** The text of a probe's limits that were typed with no unit, and the unit of the last reading judged by them. */
export interface JudgedUnit {
  readonly limits: string;
  readonly unit: Unit;
}

interface JudgedProbe {
  readonly ref: ProbeRef;
  judged: JudgedUnit | null;
}

/** A limit of null is none. One that is left out is the row's, or the node's. */
export type LimitPair = Pick<LimitRow, Side>;

/** What `msg.limits` has set for one probe, or for all where `sensor` is empty. */
export interface MessageLimits extends LimitPair {
  /** The name that the probe had then. */
  readonly sensor: string;
  readonly id?: string;
}

interface Limits {
  readonly high?: Degrees;
  readonly low?: Degrees;
  /** Spells the limits that have no unit, such as "low 0 and high 30". Empty where there is none. */
  readonly text: string;
}

/** `base`, with the limits that `own` has in their place. */
function overlaid(base: LimitPair, own: LimitPair = {}): Limits {
  // A fridge's own low limit must not be contradicted by the freezer's high one.
  const high = (own.high === undefined && !areCrossed(own.low, base.high) ? base.high : own.high) ?? undefined;
  const low = (own.low === undefined && !areCrossed(base.low, own.high) ? base.low : own.low) ?? undefined;
  const bare = Object.entries({ low, high }).flatMap(([side, limit]) =>
    limit && !limit.unit ? `${side} ${spellDegrees(limit)}` : [],
  );
  return { high, low, text: bare.join(' and ') };
}

export class Rules {
  private readonly rows = new Map<string, { row: LimitRow; limits: Limits }>();
  private readonly ownLimits: Limits;
  private readonly byMessage: ProbeSettings<MessageLimits>;
  keptUnits: readonly KeptUnit[] = [];
  /** By the text of limits with no unit: the readings' unit of a probe that had them and has been dropped. */
  readonly formerUnits = new Map<string, Unit>();

  constructor(
    readonly settings: AlertSettings,
    private readonly names: KnownNames = NO_KNOWN_NAMES,
  ) {
    this.byMessage = new ProbeSettings(names);
    this.ownLimits = overlaid(settings);
    for (const row of settings.limits) {
      for (const spelling of spellingsOf(row.sensor)) this.rows.set(spelling, { row, limits: overlaid(settings, row) });
    }
  }

  rowFor(ref: ProbeRef): LimitRow | undefined {
    return this.entryFor(ref)?.row;
  }

  ignores(ref: ProbeRef): boolean {
    return this.settings.onlyListed && !this.rowFor(ref);
  }

  limitsText(ref: ProbeRef): string {
    return this.limitsFor(ref).text;
  }

  for(ref: ProbeRef): Rule {
    const { hysteresis, staleSeconds, repeat, delay } = this.settings;
    const limits = this.limitsFor(ref);
    const meant = this.meantUnit(limits.text, ref.unit);
    const [high = Infinity, low = -Infinity] = [limits.high, limits.low].map(
      (limit) => limit && inUnit(limit.amount, limit.unit ?? meant, ref.unit),
    );
    return {
      high,
      low,
      // At most half the range between the limits, or even a value in its middle would not clear an alert.
      hysteresis: Math.min(
        differenceInUnit(hysteresis.amount, hysteresis.unit ?? meant, ref.unit),
        Math.abs(high - low) / 2,
      ),
      delayMs: (this.rowFor(ref)?.delay ?? delay) * 1000,
      silenceMs: staleAfterMs(staleSeconds, ref.interval),
      repeatMs: repeat * 1000 || Infinity,
    };
  }

  /** Differs whenever the limits in the dialog do. Limits by message last for as long as it stays the same. */
  get settingsText(): string {
    const { high, low, limits } = this.settings;
    return JSON.stringify([high, low, limits.map((row) => ({ ...row, delay: undefined }))]);
  }

  get messageLimits(): MessageLimits[] {
    return [...this.byMessage.values()];
  }

  set messageLimits(all: readonly MessageLimits[]) {
    const inUse = all.filter(({ high, low }) => high !== undefined || low !== undefined);
    this.byMessage.clear();
    for (const each of inUse) this.byMessage.set(each.id ?? each.sensor, each);
  }

  /** Which of a probe's limits a message has set. */
  sidesByMessage(ref: ProbeRef): Side[] {
    const layers = [this.byMessage.forAll, this.byMessage.of(ref)];
    return SIDES.filter((side) => layers.some((layer) => layer?.[side] !== undefined));
  }

  /**
   * For one probe, or for all. A side that `change` has as undefined goes back to the dialog's.
   * Throws, and changes nothing, where a probe's low limit would be above its high one.
   */
  setByMessage(ref: ProbeRef | undefined, change: LimitPair): void {
    const named = (topic: string): ProbeRef => ({ topic, isSimulated: false });
    const others = [...this.settings.limits, ...this.messageLimits].map(({ sensor }) => named(sensor));
    for (const each of ref ? [ref] : [named(''), ...others]) {
      const { high, low } = { ...this.limitsFor(each), ...change };
      if (!low || !high || !areCrossed(low, high)) continue;
      const crossing = `low (${spellDegrees(low)}) above high (${spellDegrees(high)})`;
      const whose = each.topic && ` for ${quote(each.topic)}`;
      throw fieldProblem('msg.limits', `would put ${crossing}${whose}, so nothing is changed. Send both limits.`);
    }
    if (ref) {
      const own = { ...this.byMessage.takeOut(ref), ...change, sensor: ref.topic, id: ownId(ref) };
      this.messageLimits = [...this.messageLimits, own];
      return;
    }
    // A limit for all replaces those that messages have set for single probes.
    const replaced = Object.fromEntries(Object.keys(change).map((side) => [side, undefined]));
    const forAll = { sensor: '', ...this.byMessage.forAll, ...change };
    this.messageLimits = [...this.messageLimits.map((each) => ({ ...each, ...replaced })), forAll];
  }

  /**
   * A limit that is typed with no unit takes the unit of the first reading, and keeps it when the readings' unit changes:
   * a frost limit of 0 must not become 0 °F. Returns a warning when that happens.
   */
  meetUnit(alert: JudgedProbe, unit: Unit): string | undefined {
    const limits = this.limitsText(alert.ref);
    const before = alert.judged?.limits === limits ? alert.judged.unit : this.formerUnits.get(limits);
    alert.judged = { limits, unit };
    if (limits === '' || !before || before === unit) return undefined;
    const meant = this.meantUnit(limits, before) ?? before;
    const others = this.keptUnits.filter((each) => each.limits !== limits || each.reading !== unit);
    this.keptUnits = meant === unit ? others : [...others, { limits, reading: unit, meant }];
    if (meant === unit) return undefined;
    return `The readings are now in ${unitSymbol(unit)}, and the limits (${limits}) stay in ${unitSymbol(meant)}, for which they were set. To say which you mean, type the unit after each limit.`;
  }

  /** Call this as a probe is dropped, so that limits with no unit keep their meaning for the next probe. */
  rememberUnit({ judged }: JudgedProbe): void {
    if (judged) this.formerUnits.set(judged.limits, judged.unit);
  }

  /** What was stored for limits that have been edited since is left out: they are in the readings' unit again. */
  restoreUnits(keptUnits: readonly KeptUnit[], formerUnits: readonly [string, Unit][]): void {
    const inDialog = [this.ownLimits, ...[...this.rows.values()].map(({ limits }) => limits)];
    const withMessages = inDialog.flatMap((limits) =>
      [undefined, ...this.messageLimits].map((own) => this.withMessageLimits(limits, own)),
    );
    const inUse = new Set([...inDialog, ...withMessages].map(({ text }) => text));
    this.keptUnits = keptUnits.filter(({ limits }) => inUse.has(limits));
    for (const [limits, unit] of formerUnits) if (inUse.has(limits)) this.formerUnits.set(limits, unit);
  }

  private entryFor(ref: ProbeRef): { row: LimitRow; limits: Limits } | undefined {
    return this.rows.size === 0 ? undefined : firstUnder(keysOf(ref, this.names), this.rows);
  }

  private meantUnit(limits: string, reading: Unit | undefined): Unit | undefined {
    return this.keptUnits.find((each) => each.limits === limits && each.reading === reading)?.meant ?? reading;
  }

  private limitsFor(ref: ProbeRef): Limits {
    const inDialog = this.entryFor(ref)?.limits ?? this.ownLimits;
    return this.byMessage.size === 0 ? inDialog : this.withMessageLimits(inDialog, this.byMessage.of(ref));
  }

  private withMessageLimits(inDialog: Limits, own: LimitPair | undefined): Limits {
    return overlaid(overlaid(inDialog, this.byMessage.forAll), own);
  }
}
