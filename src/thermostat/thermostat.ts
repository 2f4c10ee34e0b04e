// A thermostat without Node-RED. Its one law: an output is on only while a fresh, real reading calls for it.
import type { LiveThermostat, Output, ThermostatState } from '../api/thermostats';
import { Timer, type Clock } from '../common/clock';
import { degrees, fieldProblem, parseAs, trueOrFalse } from '../common/fields';
import { unitSymbol, type Unit } from '../common/messages';
import { denoise } from '../common/numbers';
import type { Measurement, Observation } from '../common/observations';
import type { ProbeRef } from '../common/probe-ref';
import { Problem } from '../common/problem';
import type { Degrees } from '../common/quantities';
import { differenceInUnit, inUnit } from '../common/units';
import type { Registry, Subscriber } from '../registry/registry';
import type { ThermostatFault } from '../registry/thermostat-owner';
import type { Upstream } from '../registry/upstream';
import type { StateFile } from '../storage/state-file';
import { FollowedProbe, type Evidence } from './followed-probe';
import { ProgressWatch } from './progress';
import { describeWork, noProgressProblem, STATE_LOST } from './sentences';
import type { ThermostatSettings } from './settings';
import type { StoredThermostat } from './stored';
import { beyondLimits, canMeasure, spell } from './target';

/** In the order of the node's outputs. */
export const OUTPUTS = ['heater', 'cooler'] as const;

const RUNNING = { heater: 'heating', cooler: 'cooling' } as const;
/** The problems that an alert node may be raising already, as the probe's own. */
const PROBE_PROBLEMS = ['SENSOR_FAULT', 'SENSOR_SILENT', 'UNKNOWN_SENSOR'];

export type ThermostatView = Omit<LiveThermostat, 'nodeId' | 'name' | 'warnings'>;

export interface ThermostatHost {
  /** Called after anything that may have changed the view. `problem` is what its `text` says is wrong. */
  update(view: ThermostatView, problem: Problem | undefined): void;
  warning(text: string): void;
  isWired(output: Output): boolean;
  /** False where only sensor nodes are wired to it, which never send `msg.enabled`. */
  mayGetCommands(): boolean;
}

export interface Command {
  readonly target?: unknown;
  readonly enabled?: unknown;
  readonly reset?: unknown;
}

/** The target and the hysteresis, in the reading's unit. */
interface Band {
  readonly target: number;
  readonly hysteresis: number;
}

/** As an STC-1000 does: each side starts beyond the hysteresis, and one that is `running` goes on to the target. */
function demandAt(value: number, { target, hysteresis }: Band, running?: Output): Output | undefined {
  if (value < (running === 'heater' ? target : denoise(target - hysteresis))) return 'heater';
  if (value > (running === 'cooler' ? target : denoise(target + hysteresis))) return 'cooler';
  return undefined;
}

export class Thermostat implements Subscriber {
  readonly loading: Promise<void>;
  isReady = false;
  /** What alert nodes are to raise. */
  fault: ThermostatFault | undefined;
  /** When each output may come on again. */
  readonly restEndsAt: Record<Output, number>;
  private readonly probe: FollowedProbe;
  private readonly progress: Record<Output, ProgressWatch>;
  private readonly timer: Timer;
  private stored: StoredThermostat;
  private evidence: Evidence = {};
  private demand: Output | undefined;
  private state: ThermostatState = 'waiting';
  private saving: Promise<void> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly settings: ThermostatSettings,
    private readonly upstream: Upstream,
    private readonly registry: Registry,
    private readonly file: StateFile<StoredThermostat>,
    private readonly clock: Clock,
    private readonly host: ThermostatHost,
  ) {
    this.probe = new FollowedProbe(settings, upstream, clock);
    this.timer = new Timer(clock, () => this.reconcile());
    this.stored = { version: 1, setting: settings.target, enabled: true };
    // Nothing says how long the compressor had been off before the start, so it rests from then.
    this.restEndsAt = { heater: -Infinity, cooler: clock.now() + settings.coolDelay * 1000 };
    const allowedMs = (settings.noProgressAfter || Infinity) * 1000;
    this.progress = { heater: new ProgressWatch(1, allowedMs, clock), cooler: new ProgressWatch(-1, allowedMs, clock) };
    this.loading = this.load();
  }

  get probeRef(): ProbeRef | undefined {
    return this.evidence.ref;
  }

  /** It has yet to find out whether it can work. */
  get isStarting(): boolean {
    return this.state === 'waiting' && !this.evidence.reading;
  }

  deployed(): void {
    this.probe.deployed();
  }

  reconcile(): void {
    if (!this.isReady || this.isClosed) return;
    const [faultBefore, wasStarting] = [this.fault?.text, this.isStarting];
    if (this.knowsItsSources) this.probe.choose();
    this.evidence = this.probe.evidence();
    if (this.evidence.reading) this.keepUnit(this.evidence.reading);
    this.decide();
    if (this.fault?.text !== faultBefore || this.isStarting !== wasStarting) this.registry.changed();
    const restEndsAt = this.state === 'resting' && this.demand ? this.restEndsAt[this.demand] : Infinity;
    const { heater, cooler } = this.progress;
    this.timer.set(Math.min(this.probe.nextLookAt, restEndsAt, heater.deadline, cooler.deadline));
  }

  /** Throws a Problem for a number that it can't use. */
  observe(observations: readonly Observation[]): void {
    const relevant = observations.filter(({ ref }) => this.probe.mayFollow(ref));
    if (relevant.length === 0 || !this.knowsItsSources) return;
    for (const news of relevant) this.probe.observe(news);
    this.reconcile();
  }

  /** Takes a message's options at once, and resolves when they are stored. Throws before any change. */
  command(message: Command): Promise<void> {
    const { stored } = this;
    const target = message.target === undefined ? stored.target : this.parseTarget(message.target);
    const enabled =
      message.enabled === undefined ? stored.enabled : parseAs('msg.enabled', trueOrFalse, message.enabled);
    // As in Node-RED's own nodes, a reset may have any value. But `false` must not start a heater.
    const isReset = message.reset !== undefined && trueOrFalse.read(message.reset) !== false;
    if (isReset) for (const output of OUTPUTS) this.progress[output].reset();
    const isUnsure = isReset || message.enabled !== undefined ? undefined : stored.isUnsure;
    return this.change({ target, enabled, isUnsure });
  }

  /** Drops `msg.target` and `msg.enabled`, so that the settings apply again. */
  clearMessages(): Promise<void> {
    return this.change({ target: undefined, enabled: true, isUnsure: undefined });
  }

  /** A deploy has switched the outputs off, so one that was running has to rest. */
  interrupted(): void {
    if (this.state !== 'heating' && this.state !== 'cooling') return;
    this.startRests();
    this.state = 'resting';
    this.reconcile();
  }

  async close(): Promise<void> {
    this.startRests();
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
    const { value: loaded, isHandedOver = false } = (await this.file.load()) ?? {};
    const isUnsure = !isHandedOver && (await this.mayHaveLostOff());
    const { target, noProgressAfter } = this.settings;
    if (loaded && loaded.setting?.amount === target?.amount && loaded.setting?.unit === target?.unit)
      this.stored = loaded;
    // The Target setting was edited. Store that now, or undoing the edit would bring an old `msg.target` back.
    else if (loaded) this.store({ enabled: loaded.enabled, isUnsure: loaded.isUnsure, stuckAt: loaded.stuckAt });
    if (isUnsure) this.store({ isUnsure });
    if (noProgressAfter) for (const output of OUTPUTS) this.progress[output].stuckAt = loaded?.stuckAt?.[output];
    this.isReady = true;
    // During a deploy, leave the reconcile to its end, as only then are Status nodes listening.
    if (!this.registry.isDeploying) this.reconcile();
  }

  /** Whether the last run may have switched the heater off, and been unable to store that. */
  private async mayHaveLostOff(): Promise<boolean> {
    const { file, host, settings } = this;
    const canBeSwitchedOff = host.mayGetCommands() || (settings.noProgress === 'off' && !!settings.noProgressAfter);
    return file.wasLastSaveLost || (canBeSwitchedOff && (await file.isReadOnly()));
  }

  private store(changes: Partial<StoredThermostat>): void {
    this.stored = { ...this.stored, ...changes };
    this.saving = this.file.save(() => this.stored);
  }

  private change(changes: Partial<StoredThermostat>): Promise<void> {
    this.store(changes);
    this.reconcile();
    return this.saving;
  }

  /** A number with no unit is in that of the first reading, and stays so: a target of 65 °F must not become 65 °C. */
  private keepUnit({ ref: { unit } }: Measurement): void {
    const { stored, target } = this;
    if (!unit) return;
    if (!stored.unit) this.store({ unit });
    else if (stored.unit !== unit && target && !target.unit)
      this.host.warning(
        `The readings are now in ${unitSymbol(unit)}, and a target with no unit stays in ${unitSymbol(stored.unit)}, for which it was set. To say which you mean, type the unit after the target.`,
      );
  }

  private get target(): Degrees | undefined {
    return this.stored.target ?? this.settings.target;
  }

  private get model(): string | undefined {
    const { reading, ref } = this.evidence;
    const model = (reading?.ref ?? ref)?.sensor?.model;
    return typeof model === 'string' ? model : undefined;
  }

  private withUnit({ amount, unit = this.stored.unit }: Degrees): Degrees {
    return { amount, unit };
  }

  private parseTarget(raw: unknown): Degrees {
    const typed = parseAs('msg.target', degrees, raw);
    const target = this.withUnit(typed);
    const objection = canMeasure(target, this.model === 'MAX31850')
      ? beyondLimits(target, this.settings, this.stored.unit ?? this.evidence.ref?.unit)
      : "which the probe can't measure";
    if (!objection) return typed;
    throw fieldProblem('msg.target', `is ${spell(target)}, ${objection}. The target stays as it was.`);
  }

  /** Heating to a target that the probe can't measure would never end. A plain number has no known range. */
  private targetProblem(): Problem | undefined {
    if (!this.target || !this.evidence.reading) return undefined;
    const target = this.withUnit(this.target);
    const beyond = beyondLimits(target, this.settings, this.stored.unit);
    const isMeasurable = !this.model || canMeasure(target, this.model === 'MAX31850');
    if (isMeasurable && !beyond) return undefined;
    const cause = isMeasurable
      ? `Its target of ${spell(target)} is ${beyond}.`
      : `Its probe can't measure the target of ${spell(target)}.`;
    const cure = this.stored.target
      ? "Send another msg.target, or drop it in the node's dialog."
      : 'Set another Target.';
    return new Problem('BAD_SETTING', 'check the target', `The thermostat is off. ${cause} ${cure}`);
  }

  private bandIn(unit: Unit | undefined): Band | undefined {
    if (!this.target) return undefined;
    const [target, hysteresis] = [this.withUnit(this.target), this.withUnit(this.settings.hysteresis)];
    return {
      target: inUnit(target.amount, target.unit, unit),
      hysteresis: differenceInUnit(hysteresis.amount, hysteresis.unit, unit),
    };
  }

  private decide(): void {
    const { evidence, stored } = this;
    const { reading, isSimulated = false } = evidence;
    const unit = reading?.ref.unit ?? evidence.ref?.unit ?? this.target?.unit ?? stored.unit;
    const band = this.bandIn(unit);
    const stoppedBy = stored.enabled ? (evidence.problem ?? this.targetProblem()) : undefined;
    const canRun = stored.enabled && !stoppedBy && reading !== undefined && band !== undefined;
    this.demand = canRun ? demandAt(reading.value, band, this.demand) : undefined;
    if (canRun && !isSimulated) this.watchProgress(inUnit(reading.value, unit, 'C'), demandAt(reading.value, band));

    // The rests count from the last moment of the state that ends here.
    this.startRests();
    if (!stored.enabled) this.state = 'disabled';
    else if (stoppedBy) this.state = 'fault';
    else this.state = canRun ? this.stateFor(this.demand) : 'waiting';
    const { state, demand } = this;
    const isOn = (output: Output): boolean => state === RUNNING[output] && !isSimulated;
    for (const output of OUTPUTS) this.progress[output].switched(isOn(output));
    this.storeProgress();

    const stuck = OUTPUTS.filter((output) => stored.enabled && this.progress[output].stuckAt !== undefined);
    const noProgress = noProgressProblem(stuck, this.settings.noProgressAfter ?? 0, this.isHeaterHeldOff);
    const lasting = noProgress ?? (stored.enabled && this.isUnsureOfHeater ? STATE_LOST : undefined);
    this.fault = this.faultFrom(stoppedBy, lasting);
    const problem = stoppedBy ?? lasting;
    const restSeconds = demand ? Math.ceil((this.restEndsAt[demand] - this.clock.now()) / 1000) : 0;
    const target = band && spell({ amount: band.target, unit });
    const view = {
      probe: evidence.ref?.topic || null,
      value: reading?.value ?? null,
      target: band?.target ?? null,
      unit: unit ?? null,
      isTargetFromMessage: stored.target !== undefined,
      heater: isOn('heater'),
      cooler: isOn('cooler'),
      simulated: isSimulated,
      state,
      noProgress: stuck[0] ?? null,
      canReset: lasting !== undefined,
      text: problem?.message ?? describeWork({ state, demand, target, restSeconds, isSimulated }),
    };
    this.host.update(view, problem);
  }

  private stateFor(demand: Output | undefined): ThermostatState {
    const output = demand && this.host.isWired(demand) ? demand : undefined;
    if ((this.isHeaterHeldOff || this.isUnsureOfHeater) && output !== 'cooler') return 'fault';
    if (!output) return 'idle';
    // An output that runs has had its rest, though `startRests` keeps moving the end of the next one.
    return this.state === RUNNING[output] || this.clock.now() >= this.restEndsAt[output] ? RUNNING[output] : 'resting';
  }

  /** Starts the rests that are due if the present state ends now. */
  private startRests(): void {
    const { state, settings } = this;
    const now = this.clock.now();
    if (state === 'cooling') this.restEndsAt.cooler = now + settings.coolDelay * 1000;
    if (['heating', 'cooling', 'fault'].includes(state)) this.restEndsAt.heater = now + settings.heatDelay * 1000;
  }

  private get isHeaterHeldOff(): boolean {
    return this.settings.noProgress === 'off' && this.progress.heater.stuckAt !== undefined;
  }

  private get isUnsureOfHeater(): boolean {
    return this.stored.isUnsure === true && this.host.isWired('heater');
  }

  /** `outside` is the output on whose side of the band the temperature is. */
  private watchProgress(celsius: number, outside: Output | undefined): void {
    // Only a person ends the hold: a probe that has fallen out may well lie in a warm room.
    if (!this.isHeaterHeldOff) this.progress.heater.measured(celsius, outside === 'heater');
    this.progress.cooler.measured(celsius, outside === 'cooler');
  }

  private storeProgress(): void {
    const { stored, progress } = this;
    if (OUTPUTS.some((output) => progress[output].stuckAt !== stored.stuckAt?.[output]))
      this.store({ stuckAt: { heater: progress.heater.stuckAt, cooler: progress.cooler.stuckAt } });
  }

  /** A `lasting` fault, such as no progress, outlasts the probe's own, or that would end its alarm. */
  private faultFrom(stoppedBy: Problem | undefined, lasting: Problem | undefined): ThermostatFault | undefined {
    if (stoppedBy && !PROBE_PROBLEMS.includes(stoppedBy.code)) return { text: stoppedBy.message };
    if (lasting) return { text: lasting.message };
    return stoppedBy && { text: stoppedBy.message, probe: this.evidence.faultyProbe ?? this.evidence.ref };
  }
}
