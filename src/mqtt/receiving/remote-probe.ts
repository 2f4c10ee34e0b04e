import type { HealthState, SensorInfo } from '../../common/messages';
import { MIN_SILENCE_MS, staleAfterMs } from '../../common/observations';
import { probeRefOf } from '../../common/probe-ref';
import type { ProbeStatus } from '../../registry/source';
import type { Fault } from './formats/report';
import { Rhythm } from './rhythm';
import type { ReceiverSettings, RemoteRow } from './settings';
import type { Description } from './stored';

/** Ahead of an alert node's own clock, so that one silence gives one alarm, with its cause. */
const SHARE_OF_STALE = 5 / 6;
const OVERDUE = 1.5;
/** A deploy or a late last will says "offline" for a moment. */
const MIN_ABSENCE_MS = 5000;

export interface DueFault extends Fault {
  readonly at: number;
}

/** One probe of another device: how it is, and when its silence becomes a fault. */
export class RemoteProbe {
  status!: ProbeStatus;
  readonly rhythm: Rhythm;
  /** Its learnt interval as it was last stored. */
  storedInterval: number | undefined;
  /** A fault that the broker has replayed. It waits for the rest of the replay, which may explain it. */
  replayedFault: DueFault | undefined;
  /** The different values that were replayed since its last reading. */
  readonly oldValues = new Set<number>();
  /** Only a row speaks of it so far. */
  isOnlyListed = false;
  private readAt = -Infinity;

  constructor(
    public description: Description,
    private readonly settings: ReceiverSettings,
    private readonly rows: ReadonlyMap<string, RemoteRow>,
    private readonly expectedSince: number,
    learnt?: number,
  ) {
    this.rhythm = new Rhythm((this.storedInterval = learnt));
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

  describe(description: Description): void {
    this.description = description;
    const untried = { state: null, hint: '', value: null, since: -Infinity, at: -Infinity };
    const ref = probeRefOf({ sensor: { ...this.status?.ref.sensor, ...this.sensor } });
    this.status = { ...(this.status ?? untried), ref, replaces: description.replaces };
  }

  noteReading(value: number, celsius: number, now: number): SensorInfo {
    this.rhythm.heard(now, this.description.habit);
    this.readAt = now;
    this.oldValues.clear();
    return this.note('ok', '', value, { ...this.sensor, celsius }, now);
  }

  noteFault({ state, hint }: Fault, now: number): SensorInfo {
    if (state !== 'timeout') this.rhythm.interrupted();
    return this.note(state, hint, null, this.sensor, now);
  }

  /** The fault that it will have if nothing more is heard. `offlineAt`: since when its device is said to be offline. */
  nextFault(offlineAt: number | undefined): DueFault | undefined {
    if (this.replayedFault || (this.status.state ?? 'ok') !== 'ok') return this.replayedFault;
    const { pi, device } = this.description;
    const silenceMs = SHARE_OF_STALE * staleAfterMs(undefined, this.interval);
    const silentAt = Math.max(this.readAt, this.expectedSince) + silenceMs;
    const absentAt = offlineAt === undefined ? Infinity : this.absentAt(offlineAt);
    const at = Math.min(silentAt, absentAt);
    if (offlineAt !== undefined)
      return { at, state: 'missing', hint: `${pi ?? device} is offline. Check its power and its network.` };
    const hint = `Nothing has come for ${Math.round(silenceMs / 1000)} s. Check the device, its network and the broker. If it only speaks seldom, set its interval in the ds18b20-from-mqtt node; if it was renamed or taken away, forget it there.`;
    return at < Infinity ? { at, state: 'timeout', hint } : undefined;
  }

  private get toldInterval(): number | undefined {
    return this.row?.interval ?? this.settings.interval ?? this.description.interval;
  }

  private get interval(): number {
    return this.toldInterval ?? this.rhythm.interval(this.description.habit);
  }

  /** A device that sleeps, or a Pi on release 1.0 after a power cut, is "offline" and still sends on time. */
  private absentAt(offlineAt: number): number {
    const overdueMs = OVERDUE * this.interval * 1000;
    const graceMs = Math.min(Math.max(overdueMs || Infinity, MIN_ABSENCE_MS), MIN_SILENCE_MS);
    const isAwaited = this.toldInterval !== undefined || this.description.pi !== undefined;
    return Math.max(offlineAt + graceMs, isAwaited ? this.readAt + overdueMs : -Infinity);
  }

  private note(state: HealthState, hint: string, value: number | null, sensor: SensorInfo, at: number): SensorInfo {
    const since = this.status.state === state ? this.status.since : at;
    this.status = { ...this.status, ref: probeRefOf({ sensor }), state, hint, value, since, at };
    this.replayedFault = undefined;
    return sensor;
  }
}
