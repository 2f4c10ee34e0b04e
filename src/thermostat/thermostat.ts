// A thermostat without Node-RED. Its one law: an output is on only while a fresh, real reading calls for it.
import type { LiveThermostat, ThermostatState } from '../api/thermostats';
import { Timer, type Clock } from '../common/clock';
import { degrees, fieldProblem, parseAs, trueOrFalse } from '../common/fields';
import { unitSymbol, type Unit } from '../common/messages';
import { denoise, round } from '../common/numbers';
import type { Measurement, Observation } from '../common/observations';
import { Problem } from '../common/problem';
import type { Degrees } from '../common/quantities';
import { differenceInUnit, inUnit } from '../common/units';
import type { Registry, Subscriber } from '../registry/registry';
import type { Upstream } from '../registry/upstream';
import type { StateFile } from '../storage/state-file';
import { FollowedProbe, type Evidence } from './followed-probe';
import type { ThermostatSettings } from './settings';
import type { StoredThermostat } from './stored';

/** In °C, from the data sheets. */
const PROBE_RANGE = [-55, 125] as const;
const THERMOCOUPLE_RANGE = [-270, 1800] as const;

export type ThermostatView = Omit<LiveThermostat, 'nodeId' | 'name'>;

export interface ThermostatListener {
  /** Called after anything that may have changed the view. `problem` is why the state is `fault`. */
  update(view: ThermostatView, problem: Problem | undefined): void;
  warning(text: string): void;
}

type Demand = 'heat' | 'cool' | undefined;

/** As an STC-1000 does: each side starts beyond the hysteresis, and runs until the target is reached. */
function demandAt(value: number, target: number, hysteresis: number, before: Demand): Demand {
  if (value < (before === 'heat' ? target : denoise(target - hysteresis))) return 'heat';
  if (value > (before === 'cool' ? target : denoise(target + hysteresis))) return 'cool';
  return undefined;
}

const spell = (amount: number, unit: Unit | undefined): string => `${round(amount, 2)} ${unitSymbol(unit)}`.trim();

export class Thermostat implements Subscriber {
  readonly loading: Promise<void>;
  isReady = false;
  private readonly probe: FollowedProbe;
  private readonly timer: Timer;
  private stored: StoredThermostat;
  private evidence: Evidence = {};
  private demand: Demand;
  private state: ThermostatState = 'waiting';
  /** Nothing says how long the compressor had been off before the start, so it rests from then. */
  private restEndsAt: number;
  private saving: Promise<void> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly settings: ThermostatSettings,
    private readonly upstream: Upstream,
    private readonly registry: Registry,
    private readonly file: StateFile<StoredThermostat>,
    private readonly clock: Clock,
    private readonly listener: ThermostatListener,
  ) {
    this.probe = new FollowedProbe(settings, upstream, clock);
    this.timer = new Timer(clock, () => this.reconcile());
    this.stored = { version: 1, setting: settings.target, enabled: true };
    this.restEndsAt = clock.now() + settings.coolDelay * 1000;
    this.loading = this.load();
  }

  deployed(): void {
    this.probe.deployed();
  }

  reconcile(): void {
    if (!this.isReady || this.isClosed) return;
    if (this.knowsItsSources) this.probe.choose();
    this.evidence = this.probe.evidence();
    if (this.evidence.reading) this.keepUnit(this.evidence.reading);
    this.decide();
    this.timer.set(Math.min(this.probe.nextLookAt, this.state === 'resting' ? this.restEndsAt : Infinity));
  }

  /** Throws a Problem for a number that it can't use. */
  observe(observations: readonly Observation[]): void {
    const relevant = observations.filter(({ ref }) => this.probe.mayFollow(ref));
    if (relevant.length === 0 || !this.knowsItsSources) return;
    for (const news of relevant) this.probe.observe(news);
    this.reconcile();
  }

  /** Takes `msg.target` and `msg.enabled` at once, and resolves when they are stored. Throws before any change. */
  command(message: { target?: unknown; enabled?: unknown }): Promise<void> {
    const { stored } = this;
    const target = message.target === undefined ? stored.target : this.parseTarget(message.target);
    const enabled =
      message.enabled === undefined ? stored.enabled : parseAs('msg.enabled', trueOrFalse, message.enabled);
    const saving = this.store({ ...stored, target, enabled });
    this.reconcile();
    return saving;
  }

  /** A deploy has switched the outputs off. If the compressor was running, it has to rest. */
  interrupted(): void {
    if (this.state !== 'cooling') return;
    this.restEndsAt = this.clock.now() + this.settings.coolDelay * 1000;
    this.state = 'resting';
    this.reconcile();
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.timer.clear();
    await this.loading;
    await this.saving;
  }

  /** During a deploy, a probe that no source has may only be waiting for its source to start. */
  private get knowsItsSources(): boolean {
    return !this.registry.isDeploying && this.upstream.isReady;
  }

  private async load(): Promise<void> {
    const loaded = (await this.file.load())?.value;
    const { target } = this.settings;
    if (loaded && loaded.setting?.amount === target?.amount && loaded.setting?.unit === target?.unit)
      this.stored = loaded;
    // The Target setting was edited. Store that now, or undoing the edit would bring an old `msg.target` back.
    else if (loaded) void this.store({ ...this.stored, enabled: loaded.enabled });
    this.isReady = true;
    // During a deploy, leave the reconcile to its end, as only then are Status nodes listening.
    if (!this.registry.isDeploying) this.reconcile();
  }

  private store(stored: StoredThermostat): Promise<void> {
    this.stored = stored;
    this.saving = this.file.save(() => this.stored);
    return this.saving;
  }

  /** A number with no unit is in that of the first reading, and stays so: a target of 65 °F must not become 65 °C. */
  private keepUnit({ ref: { unit } }: Measurement): void {
    const { stored, target } = this;
    if (!unit) return;
    if (!stored.unit) void this.store({ ...stored, unit });
    else if (stored.unit !== unit && target && !target.unit)
      this.listener.warning(
        `The readings are now in ${unitSymbol(unit)}, and a target with no unit stays in ${unitSymbol(stored.unit)}, for which it was set. To say which you mean, type the unit after the target.`,
      );
  }

  private get target(): Degrees | undefined {
    return this.stored.target ?? this.settings.target;
  }

  private parseTarget(raw: unknown): Degrees {
    const target = parseAs('msg.target', degrees, raw);
    if (this.canMeasure(target)) return target;
    const spelled = spell(target.amount, target.unit ?? this.stored.unit);
    throw fieldProblem('msg.target', `is ${spelled}, which the probe can't measure. The target stays as it was.`);
  }

  /** A number whose unit is not yet known may be in °C or in °F. */
  private canMeasure({ amount, unit = this.stored.unit }: Degrees): boolean {
    const { reading, ref } = this.evidence;
    const [lowest, highest] = (reading?.ref ?? ref)?.sensor?.model === 'MAX31850' ? THERMOCOUPLE_RANGE : PROBE_RANGE;
    const units: Unit[] = unit ? [unit] : ['C', 'F'];
    return units.map((each) => inUnit(amount, each, 'C')).some((celsius) => celsius >= lowest && celsius <= highest);
  }

  /** Refuses a target that the probe can't measure, as heating would never end. A plain number has no known range. */
  private targetProblem(): Problem | undefined {
    const { target } = this;
    if (!target || !this.evidence.reading?.ref.sensor?.model || this.canMeasure(target)) return undefined;
    const spelled = spell(target.amount, target.unit ?? this.stored.unit);
    const message = `The thermostat is off. Its probe can't measure the target of ${spelled}. Set another Target.`;
    return new Problem('BAD_SETTING', 'check the target', message);
  }

  private decide(): void {
    const { evidence, stored } = this;
    const { reading, isSimulated = false } = evidence;
    const unit = reading?.ref.unit ?? evidence.ref?.unit ?? this.target?.unit ?? stored.unit;
    const target = this.target && inUnit(this.target.amount, this.target.unit ?? stored.unit, unit);
    const problem = stored.enabled ? (evidence.problem ?? this.targetProblem()) : undefined;
    const { amount, unit: typedUnit = stored.unit } = this.settings.hysteresis;
    const canRun = stored.enabled && !problem && reading && target !== undefined;
    this.demand = canRun
      ? demandAt(reading.value, target, differenceInUnit(amount, typedUnit, unit), this.demand)
      : undefined;

    const wasCooling = this.state === 'cooling';
    if (!stored.enabled) this.state = 'disabled';
    else if (problem) this.state = 'fault';
    else this.state = canRun ? this.stateFor(this.demand) : 'waiting';
    if (wasCooling && this.state !== 'cooling') this.restEndsAt = this.clock.now() + this.settings.coolDelay * 1000;

    const { state } = this;
    const view = {
      probe: evidence.ref?.topic || null,
      value: reading?.value ?? null,
      target: target ?? null,
      unit: unit ?? null,
      isTargetFromMessage: stored.target !== undefined,
      heater: state === 'heating' && !isSimulated,
      cooler: state === 'cooling' && !isSimulated,
      simulated: isSimulated,
      state,
      text: problem?.message ?? this.sentence(target === undefined ? undefined : spell(target, unit), isSimulated),
    };
    this.listener.update(view, problem);
  }

  private stateFor(demand: Demand): ThermostatState {
    if (demand === 'cool') return this.clock.now() < this.restEndsAt ? 'resting' : 'cooling';
    return demand === 'heat' ? 'heating' : 'idle';
  }

  private sentence(target: string | undefined, isSimulated: boolean): string {
    const { state } = this;
    if (state === 'disabled') return 'Switched off by a message. Send msg.enabled = true to switch it on.';
    if (target === undefined) return 'Waiting for a target. Type one into the node, or send msg.target.';
    if (state === 'waiting') return 'Waiting for a reading.';
    const restSeconds = Math.ceil((this.restEndsAt - this.clock.now()) / 1000);
    let doing = `Near enough to ${target}, so neither heating nor cooling.`;
    if (state === 'heating') doing = `Heating to ${target}.`;
    if (state === 'cooling') doing = `Cooling to ${target}.`;
    if (state === 'resting') doing = `Waiting for the compressor to rest: cooling starts in ${restSeconds} s.`;
    return isSimulated ? `The probe is simulated, so nothing is switched. With a real one: ${doing}` : doing;
  }
}
