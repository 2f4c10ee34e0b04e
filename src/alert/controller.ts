// An alert node without Node-RED: it takes messages, stores its state, sends alerts, and answers other nodes.
import { Timer, type Cancel, type Clock } from '../common/clock';
import { isBlank } from '../common/fields';
import type { AlertMessage } from '../common/messages';
import { observationsIn, requireObservations, type Observation } from '../common/observations';
import { probeKey, topicOf, type ProbeRef } from '../common/probe-ref';
import { asProblem, Problem } from '../common/problem';
import { alertIdOf, type AlertOwner, type AlertStatus, type Placement, type Watch } from '../registry/alert-owner';
import type { Path } from '../registry/paths';
import type { Registry, Subscriber } from '../registry/registry';
import { Upstream } from '../registry/upstream';
import type { StateFile } from '../storage/state-file';
import { Commands, resetOption } from './commands';
import { Coverage, isWatched } from './coverage';
import { DisplayPaths } from './display-paths';
import { AlertMachine } from './machine';
import { NodeFaults } from './node-faults';
import { SendAfterSave } from './send-after-save';
import { lacksReadings, pendingState, type ProbeAlert } from './probe-alert';
import { Reconciler } from './reconciler';
import { Rules } from './rules';
import { alertMessage, butBeyond, isRecovery, limitOf, shownValue } from './sentences';
import { HEALTH_ONLY, statusOf, unreachedWarning, type NodeStatus } from './status';
import { checkpointAfterMs, restore, snapshot, type StoredAlerts } from './stored';
import { TestAlarm } from './test-alarm';
import type { UnderstoodSettings } from './understood-settings';

/** A node with more probes than this gathers its saves, as each save writes them all. */
const MANY_PROBES = 100;
/** For such a node: how long a change that no message waits for is left unsaved, and the pause between saves. */
const GATHER_MS = 1000;
const SAVE_PAUSE_MS = 250;

export const DISPLAY_TYPE = 'lcd1602-out';
export const PHONE_TYPE = 'ds18b20-notify';

/** What the controller needs of Node-RED. */
export interface AlertHost {
  readonly nodeId: string;
  /** Empty where the node has none. */
  readonly name: string;
  /** On output 1, or only to the nodes given. */
  sendAlert(message: AlertMessage & { alertId: string }, onlyTo?: readonly string[]): void;
  /** On output 2: whether an alert stands that is not snoozed. */
  sendAnyRaised(isRaised: boolean): void;
  typeOf(nodeId: string): string | undefined;
  showStatus(status: NodeStatus): void;
  /** Logs each text once. */
  warn(text: string): void;
}

interface Outgoing {
  readonly message: AlertMessage & { alertId: string };
  readonly alert: ProbeAlert;
  readonly onlyTo?: readonly string[];
}

export class AlertController implements AlertOwner, Subscriber {
  isReady = false;
  readonly settingErrors: readonly string[];
  readonly loading: Promise<void>;
  readonly upstream: Upstream;
  readonly machine: AlertMachine;
  readonly coverage: Coverage;
  readonly commands: Commands;
  readonly testAlarm: TestAlarm;
  private readonly nodeFaults: NodeFaults;
  /** All of the settings' errors as one, which is the node's status for as long as it runs. */
  readonly settingProblem: Problem | undefined;
  private readonly reconciler: Reconciler;
  private readonly sendAfterSave: SendAfterSave<Outgoing>;
  private readonly statusTimer: Timer;
  private readonly displayPaths = new DisplayPaths();
  private readonly raisedById = new Map<string, ProbeAlert>();
  /** For each alert that has messages that wait for a save, the last of them. */
  private readonly newestWaiting = new Map<ProbeAlert, Outgoing>();
  private readonly leaveRegistry: Cancel[];
  /** What has arrived since the last deploy, and why the last message was refused. */
  private received: 'nothing' | 'health' | 'readings' = 'nothing';
  private refusal: Problem | undefined;
  private unreached: ProbeRef[] = [];
  private deployedAt = -Infinity;
  private isDeployNew = false;
  /**
   * The first save shows whether the loaded state may be out of date. `close` waits for it, as the node that starts
   * after a deploy does not check again.
   */
  private firstSave: Promise<void> | undefined;
  /** What output 2 last sent. It is `unknown` until the first reconcile, which may raise or drop alerts, sets `due`. */
  private anyRaised: boolean | 'due' | 'unknown' = 'unknown';
  /** The alerts whose last message never left. It is set as the node closes, so it also means "closed". */
  private unsent: Set<ProbeAlert> | undefined;

  constructor(
    { settings, problems }: UnderstoodSettings,
    private readonly host: AlertHost,
    private readonly registry: Registry,
    private readonly stateFile: StateFile<StoredAlerts>,
    private readonly clock: Clock,
  ) {
    this.settingErrors = problems.map(({ message }) => message);
    this.settingProblem =
      problems[0] &&
      new Problem(
        problems[0].code,
        problems[0].status,
        this.settingErrors.join(' '),
        problems.flatMap((each) => each.settings),
      );
    this.upstream = new Upstream(registry, host.nodeId);
    this.machine = new AlertMachine(new Rules(settings, registry.names), this.upstream, clock, {
      send: (message, alert) => this.send(message, alert),
      changed: () => this.changed(),
      valueChanged: (alert) => registry.alertValueChanged(this.describe(alert)),
      warn: (text) => host.warn(text),
    });
    this.coverage = new Coverage(this.machine, this.upstream, registry);
    this.reconciler = new Reconciler(this.machine, this.coverage, this.upstream, registry);
    this.commands = new Commands(this.machine, this.upstream, {
      warn: (text) => host.warn(text),
      dropped: () => {
        // At once, or output 2 would be false until a fault that still stands is raised again.
        if (!registry.isDeploying) this.reconcile();
      },
    });
    this.statusTimer = new Timer(clock, () => this.showState());
    this.testAlarm = new TestAlarm(clock, (message, alert) => this.send(message, alert));
    this.nodeFaults = new NodeFaults(
      {
        name: host.name,
        settings,
        settingProblem: this.settingProblem,
        thermostatIds: () => this.thermostatIds(),
        isSnoozed: (ref) => this.machine.snoozes.until(ref) !== null,
        send: (message, alert) => this.send(message, alert),
        changed: () => this.changed(),
      },
      registry,
      clock,
    );
    this.sendAfterSave = new SendAfterSave(clock, {
      save: () => this.save(),
      deliver: (outgoing) => this.deliver(outgoing),
      pauseMs: () => (this.hasManyProbes ? SAVE_PAUSE_MS : 0),
    });
    this.leaveRegistry = [registry.addAlertOwner(host.nodeId, this), registry.subscribe(this)];
    this.loading = this.load();
  }

  /** Takes one input message. `done` is called once the alerts that it has caused have been sent. */
  receive(message: Record<string, unknown>, done: (problem?: Problem) => void): void {
    if (this.unsent) return done();
    const problem = this.take(message);
    this.sendAfterSave.whenSent(() => done(problem));
  }

  /** Every probe's alert, and the nodes' faults and the test alarm while they are raised. */
  allAlerts(): ProbeAlert[] {
    const { machine, nodeFaults, testAlarm } = this;
    return [...machine.alerts, ...nodeFaults.raised, ...(testAlarm.isRaised ? [testAlarm.alert] : [])];
  }

  /** The paths from output 1 to the nodes of these types. */
  pathsTo(...types: string[]): [string, Path][] {
    return [...this.registry.pathsFrom(this.host.nodeId)].filter(([id]) => types.includes(this.host.typeOf(id) ?? ''));
  }

  describe(alert: ProbeAlert): AlertStatus {
    const { rules, snoozes } = this.machine;
    const { ref, state, toldState, since, shownOn } = alert;
    const isTest = alert === this.testAlarm.alert;
    // Most probes have no delay running, and working out their rule would only cost time.
    const mayBePending = state === 'ok' && (alert.breach ?? alert.fault ?? alert.unreliable);
    return {
      alertId: alertIdOf(this.host.nodeId, ref),
      ref,
      subject: this.nodeFaults.subjectOf(alert) ?? 'probe',
      state,
      toldState,
      since,
      pending: mayBePending ? pendingState(alert, rules.for(ref)) : null,
      value: shownValue(alert),
      limit: state === 'ok' ? null : limitOf(state, rules.for(ref)),
      snoozedUntil: isTest ? null : snoozes.until(ref),
      isSending: alert.retellAt < Infinity || this.newestWaiting.has(alert),
      isTest,
      shownOn,
      message: () => (isTest ? this.testAlarm.message(state) : this.presentMessage(alert)),
    };
  }

  alerts(): AlertStatus[] {
    return this.allAlerts().map((alert) => this.describe(alert));
  }

  alert(alertId: string): AlertStatus | undefined {
    const alert = this.raisedWithId(alertId);
    return alert && this.describe(alert);
  }

  noteShown(alertId: string, displayId: string, placement: Placement): void {
    this.raisedWithId(alertId)?.shownOn.set(displayId, placement);
    this.sendAfterSave.saveBy(this.soon);
  }

  watches(ref: ProbeRef): boolean {
    return isWatched(this.coverage.reasonFor(ref));
  }

  breachOf(ref: ProbeRef): ReturnType<AlertOwner['breachOf']> {
    return this.machine.alerts.ofProbe(ref).find((alert) => alert.breach && !lacksReadings(alert))?.breach ?? undefined;
  }

  watched(): Watch[] {
    return this.coverage.watchedRefs().map((ref) => this.watchOf(ref));
  }

  watchOf(ref: ProbeRef): Watch {
    const { rules, snoozes } = this.machine;
    const rule = rules.for(ref);
    return {
      ref,
      high: limitOf('high', rule),
      low: limitOf('low', rule),
      limitsByMessage: rules.sidesByMessage(ref),
      snoozedUntil: snoozes.until(ref),
    };
  }

  thermostatIds(): string[] {
    return this.coverage.thermostatIds();
  }

  deployed(): void {
    this.isDeployNew = true;
    this.deployedAt = this.clock.now();
    this.received = 'nothing';
    this.refusal = undefined;
    this.machine.alerts.noteDeploy();
    for (const { series } of this.machine.alerts) series.forgetUnit();
  }

  reconcile(): void {
    if (!this.isReady || this.unsent || !this.upstream.isReady) return;
    this.reconciler.run(this.clock.now());
    this.nodeFaults.reconcile();
    if (this.isDeployNew) this.afterDeploy();
    this.indexRaised();
    this.warnOfUnreached();
    for (const text of this.upstream.duplicateNameWarnings()) this.host.warn(text);
  }

  /** `isRemoved`: the node is deleted or disabled, so nothing else would end its test alarm or switch off its buzzer. */
  async close(isRemoved = false): Promise<void> {
    const { host, testAlarm } = this;
    const testEnd = isRemoved && testAlarm.endAtOnce();
    if (testEnd) host.sendAlert({ ...testEnd, alertId: alertIdOf(host.nodeId, testAlarm.alert.ref) });
    if (isRemoved) host.sendAnyRaised(false);
    for (const leave of this.leaveRegistry) leave();
    await this.loading;
    await this.firstSave;
    this.machine.stop();
    this.testAlarm.stop();
    this.statusTimer.clear();
    this.unsent = new Set(this.sendAfterSave.close().map(({ alert }) => alert));
    await this.save();
  }

  private async load(): Promise<void> {
    // Rows and snoozes under old names need the names.
    const [loaded] = await Promise.all([this.stateFile.load(), this.registry.names.loading]);
    if (loaded) {
      this.displayPaths.digests = loaded.value.routes;
      restore(this.machine, loaded.value, this.clock.now(), loaded.isHandedOver);
      this.nodeFaults.restore(loaded.value.nodeFaults ?? []);
      if (loaded.value.isTesting) this.testAlarm.restore();
      this.indexRaised();
      if (!loaded.isHandedOver) this.firstSave = this.retellIfSavesWereMissed();
    }
    this.isReady = true;
    this.changed();
  }

  /** Sends raised alerts again where the SD card may have turned read-only, and so missed the save of an all-clear. */
  private async retellIfSavesWereMissed(): Promise<void> {
    const restored = [...this.machine.alerts, ...this.nodeFaults.raised].map((alert) => ({
      alert,
      reportedAt: alert.reportedAt,
    }));
    await this.save();
    if (!this.stateFile.mayHaveMissedSaves) return;
    for (const { alert } of restored.filter(({ alert, reportedAt }) => alert.reportedAt === reportedAt)) {
      if (this.nodeFaults.subjectOf(alert)) this.nodeFaults.retell(alert);
      else this.machine.retell(alert);
    }
  }

  private take(message: Record<string, unknown>): Problem | undefined {
    const isCommand = !isBlank(message.snooze) || !isBlank(message.limits);
    const commandProblem = isCommand ? this.commands.obey(message) : undefined;
    try {
      if (resetOption.parse(message.reset)) this.commands.reset(topicOf(message));
      // A command's payload, as from a button or a slider, is not judged, unless the message is also a reading.
      else if (!isCommand || observationsIn(message)) return this.observe(this.read(message)) ?? commandProblem;
      return commandProblem;
    } catch (error) {
      this.refusal = asProblem(error);
      this.statusTimer.setBy(this.soon);
      return this.refusal;
    }
  }

  private read(message: Record<string, unknown>): Observation[] {
    const observations = this.upstream.read(message);
    const withoutTopic =
      'To set a limit, as from a slider, send msg.limits = {"high": -15}. If it is a temperature, set msg.topic to the name of the sensor.';
    const takes = 'readings or health messages from ds18b20-in';
    return requireObservations(message, observations, { cannot: "An alert node can't judge", takes, withoutTopic });
  }

  private observe(observations: Observation[]): Problem | undefined {
    const before = this.received;
    if (before !== 'readings')
      this.received = observations.some(({ kind }) => kind === 'measurement') ? 'readings' : 'health';
    if (this.received !== before || this.refusal) this.statusTimer.setBy(this.soon);
    if (this.received !== before && this.isWiredToHealthOnly) this.host.warn(HEALTH_ONLY.message);
    this.refusal = undefined;
    return this.machine.observe(observations);
  }

  private afterDeploy(): void {
    this.isDeployNew = false;
    this.reconciler.awaitListed();
    for (const text of this.reconciler.unusedRowWarnings()) this.host.warn(text);
    const alerts = [...this.machine.alerts, ...this.nodeFaults.raised];
    const onlyTo = this.displayPaths.review(this.pathsTo(DISPLAY_TYPE, PHONE_TYPE), alerts);
    for (const alert of onlyTo.length > 0 ? alerts : []) {
      if (alert.state !== 'ok' && !alert.isSnoozed) this.send(this.presentMessage(alert), alert, onlyTo);
    }
    // The deploy may have restarted or wired up what is behind output 2.
    this.anyRaised = 'due';
    this.changed();
  }

  private warnOfUnreached(): void {
    const unreached = this.coverage.unreachedProbes(this.deployedAt);
    if (unreached.length !== this.unreached.length) this.statusTimer.setBy(this.soon);
    this.unreached = unreached;
    const unmentioned = unreached.filter((ref) => this.registry.isFirstSinceDeploy(`unreached ${probeKey(ref)}`));
    if (unmentioned.length > 0) this.host.warn(unreachedWarning(unmentioned));
  }

  private presentMessage(alert: ProbeAlert): AlertMessage {
    const change = { previous: alert.state, isRetold: true };
    return (
      this.nodeFaults.presentMessage(alert) ??
      alertMessage(alert, change, this.machine.rules.for(alert.ref), this.clock.now())
    );
  }

  private indexRaised(): void {
    this.raisedById.clear();
    for (const alert of this.allAlerts())
      if (alert.state !== 'ok') this.raisedById.set(alertIdOf(this.host.nodeId, alert.ref), alert);
  }

  private raisedWithId(alertId: string): ProbeAlert | undefined {
    const alert = this.raisedById.get(alertId);
    if (!alert || alert === this.testAlarm.alert) return alert;
    return this.machine.alerts.has(alert) || this.nodeFaults.subjectOf(alert) ? alert : undefined;
  }

  private send(message: AlertMessage, alert: ProbeAlert, onlyTo?: readonly string[]): void {
    const alertId = alertIdOf(this.host.nodeId, alert.ref);
    this.raisedById.set(alertId, alert);
    this.registry.noteSent(alertId);
    const outgoing = { message: { ...message, alertId }, alert, onlyTo };
    this.newestWaiting.set(alert, outgoing);
    this.sendAfterSave.add(outgoing);
    this.changed();
  }

  private deliver(outgoing: Outgoing): void {
    const { message, alert, onlyTo } = outgoing;
    if (this.newestWaiting.get(alert) === outgoing) this.newestWaiting.delete(alert);
    // By now the other alert nodes have judged the same reading.
    const breach = isRecovery(message) && this.coverage.breachElsewhere(alert.ref);
    this.host.sendAlert(breach ? { ...message, payload: message.payload + butBeyond(breach.side) } : message, onlyTo);
    if (alert === this.testAlarm.alert) this.sendAfterSave.saveBy(this.soon);
    this.registry.changed();
  }

  private changed(): void {
    this.statusTimer.setBy(this.soon);
    this.sendAfterSave.saveBy(this.soon);
    this.registry.changed();
  }

  private showState(): void {
    const alerts = this.alerts();
    const { received, refusal, unreached, isWiredToHealthOnly } = this;
    const facts = { alerts, received, refusal, unreached: unreached.length, isWiredToHealthOnly };
    this.host.showStatus(this.settingProblem ?? statusOf(facts));
    const anyRaised = alerts.some(({ state, snoozedUntil }) => state !== 'ok' && snoozedUntil === null);
    if (this.anyRaised === 'unknown' || this.anyRaised === anyRaised) return;
    this.anyRaised = anyRaised;
    this.host.sendAnyRaised(anyRaised);
  }

  private get isWiredToHealthOnly(): boolean {
    const wiredSources = this.upstream.wiredSources();
    return wiredSources.length > 0 && wiredSources.every(({ path }) => !path.outputs.includes(0));
  }

  /** The deadline for a save or a status update that holds up no message. */
  private get soon(): number {
    return this.clock.now() + (this.hasManyProbes ? GATHER_MS : 0);
  }

  private get hasManyProbes(): boolean {
    return this.machine.alerts.size > MANY_PROBES;
  }

  private save(): Promise<void> {
    const { machine, clock } = this;
    const now = clock.now();
    this.sendAfterSave.saveBy(now + checkpointAfterMs(machine.alerts, machine.rules, now));
    return this.stateFile.save((): StoredAlerts => ({
      ...snapshot(machine, clock.now(), this.unsent),
      routes: this.displayPaths.digests,
      nodeFaults: this.nodeFaults.toStored(this.unsent),
      isTesting: this.testAlarm.isRaised || this.newestWaiting.has(this.testAlarm.alert) || undefined,
    }));
  }
}
