// One probe of another device: how it is, and when its silence becomes a fault.
import type { HealthState, SensorInfo } from '../../common/messages';
import { round } from '../../common/numbers';
import { MIN_SILENCE_MS, staleAfterMs } from '../../common/observations';
import { probeRefOf } from '../../common/probe-ref';
import { inUnit } from '../../common/units';
import type { ProbeStatus } from '../../registry/source';
import type { Outages } from './connection';
import type { RemoteFault } from './formats/report';
import { IntervalEstimator } from './interval-estimator';
import type { ReceiverSettings, RemoteRow } from './settings';
import type { Description, Findings } from './stored';

/** Silence is a fault after 2.5 intervals. Other nodes wait for 3, so they learn the cause before they time out. */
const SHARE_OF_STALE = 5 / 6;
/** A device with a known interval that says "offline" is given this many intervals since its last reading. */
const OVERDUE = 1.5;
/** The least time for which "offline" must last, as a deploy or a late last will says it for a moment. */
const MIN_ABSENCE_MS = 5000;
/** For a `mayBeIrregular` device, other messages replace a reading only this long, or they could hide a dead probe. */
const MAX_UNCHANGED_MS = 24 * 3600_000;
/** A broker that restarts is back within this time. After it, nobody can say that the probes are well. */
const MAX_OUTAGE_MS = 60_000;
/** After an outage the devices have to connect again too. Node-RED tries every 15 s. */
const RECONNECT_MS = 30_000;

const CUT_OFF =
  'Nothing has come from it, and this Node-RED has lost its connection to the MQTT broker. Check the broker and the network.';
const MAY_SLEEP = ' If it sleeps between readings, set "Sends every" for it in the ds18b20-from-mqtt node.';

export interface DueFault extends RemoteFault {
  readonly at: number;
}

/** A device, or a gateway, that has said "offline". */
export interface Absence {
  readonly device: string;
  readonly since: number;
}

export class RemoteProbe {
  status!: ProbeStatus;
  /** How it came to be known, until a message describes it. */
  origin: 'listed' | 'stored' | 'heard' = 'heard';
  readonly estimator: IntervalEstimator;
  /** Its findings as they were last stored. */
  storedFindings: Findings;
  /** A fault that the broker has replayed. It waits for the rest of the replay, which may explain it. */
  replayedFault: DueFault | undefined;
  /** The different values that were replayed since its last reading. */
  readonly oldValues = new Set<number>();
  lastCelsius: number | undefined;
  /** Of its last message, where its gateway may repeat that from a cache. */
  fingerprint: string | undefined;
  /** It fell silent after the message in `fingerprint`, so a repeat of that doesn't show that it is back. */
  hasFallenSilent: boolean;
  private readAt = -Infinity;
  private aliveAt = -Infinity;
  /** `Outages.totalMs` when it was last heard. */
  private outageMsWhenHeard: number;
  private wasOffline = false;

  constructor(
    public description: Description,
    private readonly settings: ReceiverSettings,
    private readonly rows: ReadonlyMap<string, RemoteRow>,
    private readonly outages: Outages,
    private expectedSince: number,
    findings: Findings = {},
  ) {
    const { lastBeforeSilence, ...timing } = findings;
    this.storedFindings = findings;
    this.estimator = new IntervalEstimator(timing);
    this.fingerprint = lastBeforeSilence;
    this.hasFallenSilent = lastBeforeSilence !== undefined;
    this.outageMsWhenHeard = outages.totalMs(expectedSince);
    this.describe(description);
  }

  get row(): RemoteRow | undefined {
    return this.rows.get(this.description.id) ?? this.rows.get(this.description.replaces ?? '');
  }

  get sensor(): SensorInfo & { pi?: string } {
    const { id, name, model, pi, simulated = false } = this.description;
    const { interval, settings, row } = this;
    const sensor = {
      id,
      name: row?.name ?? name,
      model,
      bus: null,
      index: 0,
      unit: settings.unit,
      interval,
      simulated,
    };
    return pi === undefined ? sensor : { ...sensor, pi };
  }

  get findings(): Findings {
    return { ...this.estimator.timing, lastBeforeSilence: this.hasFallenSilent ? this.fingerprint : undefined };
  }

  describe(description: Description): void {
    this.description = description;
    const untried = { state: null, hint: '', value: null, since: -Infinity, at: -Infinity, reportsSilence: true };
    const ref = probeRefOf({ sensor: { ...this.status?.ref.sensor, ...this.sensor } });
    this.status = { ...(this.status ?? untried), ref, replaces: description.replaces };
  }

  noteReading(value: number, celsius: number, now: number): SensorInfo {
    const { habit } = this.description;
    const isSleep = this.wasOffline && this.maySleep;
    const wasAway = this.wasOffline && !isSleep && !habit.sleeps;
    if (wasAway || this.outages.totalMs(now) > this.outageMsWhenHeard) this.estimator.skipGap();
    this.estimator.noteReading(now, habit, isSleep ? 'asleep' : this.aliveAt > this.readAt ? 'alive' : undefined);
    this.readAt = now;
    this.outageMsWhenHeard = this.outages.totalMs(now);
    this.lastCelsius = celsius;
    this.wasOffline = false;
    this.hasFallenSilent = false;
    this.oldValues.clear();
    return this.setState('ok', '', value, { ...this.sensor, celsius }, now);
  }

  /** Goes on with the reading that the probe had before a deploy. The reading keeps its age, and is not sent again. */
  continueFrom(former: RemoteProbe): void {
    const { status, lastCelsius: celsius, settings } = former;
    const isReadAlike =
      settings.deviceUnit === this.settings.deviceUnit && String(settings.property) === String(this.settings.property);
    if (status.state !== 'ok' || status.value === null || celsius === undefined || !isReadAlike) return;
    Object.assign(this.estimator.timing, former.estimator.timing);
    this.expectedSince = Math.max(former.expectedSince, former.aliveAt);
    this.readAt = former.readAt;
    this.lastCelsius = celsius;
    this.fingerprint = former.fingerprint;
    const value = round(inUnit(status.value, settings.unit, this.settings.unit), 4);
    this.setState('ok', '', value, { ...this.sensor, celsius }, status.since);
    this.status = { ...this.status, at: status.at };
  }

  noteFault({ state, hint }: RemoteFault, now: number): SensorInfo {
    if (state !== 'timeout' && !this.wasOffline) this.estimator.skipGap();
    return this.setState(state, hint, null, this.sensor, now);
  }

  noteOffline(): void {
    this.wasOffline = true;
  }

  /** Its device has sent something else. That counts only for a probe that reports on change. */
  noteSignOfLife(now: number): void {
    const { isIrregular, mayBeIrregular } = this.description.habit;
    const isRecent = now - Math.max(this.readAt, this.expectedSince) < MAX_UNCHANGED_MS;
    if (!isIrregular && !(mayBeIrregular && !this.estimator.timing.isSteady && isRecent)) return;
    this.aliveAt = now;
    this.outageMsWhenHeard = this.outages.totalMs(now);
  }

  /** The fault that it will have if nothing more is heard. */
  nextFault(absence: Absence | undefined, now: number): DueFault | undefined {
    if (this.replayedFault || (this.status.state ?? 'ok') !== 'ok') return this.replayedFault;
    const { outages } = this;
    const { pi, habit } = this.description;
    const heardAt = Math.max(this.readAt, this.aliveAt, this.expectedSince);
    const excusedMs = outages.isDown ? 0 : outages.totalMs(now) - this.outageMsWhenHeard;
    const silenceMs = SHARE_OF_STALE * staleAfterMs(undefined, this.interval);
    const sleeps = habit.sleeps || this.estimator.timing.sleep !== undefined;
    const absentAt = absence && !sleeps ? this.absentAt(absence.since, excusedMs) : Infinity;
    const dueAt = Math.min(heardAt + silenceMs + excusedMs, absentAt);
    if (dueAt === Infinity) return undefined;
    if (outages.isDown)
      return { at: Math.max(dueAt, outages.beganAt + MAX_OUTAGE_MS), state: 'timeout', hint: CUT_OFF };

    const at = this.readAt < outages.endedAt ? Math.max(dueAt, outages.endedAt + RECONNECT_MS) : dueAt;
    if (absence && !sleeps) {
      const advice = this.maySleep && this.configuredInterval === undefined ? MAY_SLEEP : '';
      const hint = `${pi ?? absence.device} is offline. Check its power and its network.${advice}`;
      return { at, state: 'missing', hint };
    }
    const hint = `Nothing has come for ${Math.round(silenceMs / 1000)} s. Check the device, its network and the broker. If it reports only seldom, set "Sends every" for it in the ds18b20-from-mqtt node; if it was renamed or taken away, forget it there.`;
    return { at, state: 'timeout', hint };
  }

  /** A Pi never sleeps, and a gateway says "offline" only of a device that it has given up. */
  private get maySleep(): boolean {
    const { pi, gateway, habit } = this.description;
    return pi === undefined && gateway === undefined && !habit.sleeps;
  }

  /** The interval that is set in its row, in the node or in its Pi's manifest. Undefined where it must be learnt. */
  private get configuredInterval(): number | undefined {
    return this.row?.interval ?? this.settings.interval ?? this.description.interval;
  }

  private get interval(): number {
    return this.configuredInterval ?? this.estimator.interval(this.description.habit);
  }

  /** When "offline" becomes a fault. A sleeper, or a Pi on release 1.0 after a power cut, says it and still sends. */
  private absentAt(offlineAt: number, excusedMs: number): number {
    const overdueMs = OVERDUE * this.interval * 1000;
    const graceEndsAt = offlineAt + Math.min(Math.max(overdueMs || Infinity, MIN_ABSENCE_MS), MIN_SILENCE_MS);
    if (this.configuredInterval === undefined && this.description.pi === undefined) return graceEndsAt;
    // After a deploy, a sleeper's "offline" is replayed before it has had the time to wake.
    const awaitedSince = this.maySleep ? Math.max(this.readAt, this.expectedSince) : this.readAt;
    return Math.max(graceEndsAt, awaitedSince + overdueMs + excusedMs);
  }

  private setState(state: HealthState, hint: string, value: number | null, sensor: SensorInfo, at: number): SensorInfo {
    const since = this.status.state === state ? this.status.since : at;
    this.status = { ...this.status, ref: probeRefOf({ sensor }), state, hint, value, since, at };
    this.replayedFault = undefined;
    return sensor;
  }
}
