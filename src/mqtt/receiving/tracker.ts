import { Timer, type Clock } from '../../common/clock';
import type { HealthMessage, HealthState, ReadingMessage, SensorInfo } from '../../common/messages';
import { round } from '../../common/numbers';
import { inUnit } from '../../common/units';
import { isFaulty } from '../../registry/source';
import { MAX_PROBES, type RemoteBook } from './book';
import type { Fault, Value } from './formats/report';
import type { DueFault, RemoteProbe } from './remote-probe';
import type { ReceiverSettings } from './settings';

const REPLAY_MS = 1000;
/** When the broker dies every probe falls silent at once, and the runtime must stay free. */
const FAULTS_AT_ONCE = 3;
const MAX_OLD_VALUES = 3;

export interface TrackerListener {
  reading(message: ReadingMessage): void;
  /** At each change of state. */
  health(message: HealthMessage): void;
  /** A probe's value keeps changing, and is marked as retained every time. */
  allRetained(): void;
  /** An interval has been learnt that is worth storing. */
  learnt(): void;
}

/** Turns what is heard of probes, and their silence, into readings and changes of health. */
export class Tracker {
  private readonly offlineSince = new Map<string, number>();
  private readonly alarm: Timer;

  constructor(
    private readonly settings: ReceiverSettings,
    private readonly book: RemoteBook,
    private readonly clock: Clock,
    private readonly listener: TrackerListener,
  ) {
    this.alarm = new Timer(clock, () => this.raiseWhatIsDue());
  }

  /** An old value shows only that the probe exists. */
  take(probe: RemoteProbe, result: Value | Fault, isOld: boolean): void {
    if ('amount' in result) {
      if (!isOld) this.measure(probe, result);
      else if (probe.oldValues.size < MAX_OLD_VALUES && probe.oldValues.add(result.amount).size === MAX_OLD_VALUES)
        this.listener.allRetained();
    } else if (!isOld) this.fail(probe, result);
    else if (!isFaulty(probe.status)) probe.replayedFault = { ...result, at: this.clock.now() + REPLAY_MS };
    this.watch(probe);
  }

  notePresence(device: string, isOnline: boolean): void {
    if (isOnline) return void this.offlineSince.delete(device);
    if (!this.offlineSince.has(device)) this.offlineSince.set(device, this.clock.now());
    const [oldest = ''] = this.offlineSince.keys();
    if (this.offlineSince.size > MAX_PROBES) this.offlineSince.delete(oldest);
    for (const probe of this.book.ofDevice(device)) this.watch(probe);
  }

  watch(probe: RemoteProbe): void {
    this.alarm.setBy(this.nextFault(probe)?.at ?? Infinity);
  }

  stop(): void {
    this.alarm.clear();
  }

  private nextFault(probe: RemoteProbe): DueFault | undefined {
    return probe.nextFault(this.offlineSince.get(probe.description.device));
  }

  private raiseWhatIsDue(): void {
    let raised = 0;
    let next = Infinity;
    const now = this.clock.now();
    for (const probe of this.book.all()) {
      const due = this.nextFault(probe);
      if (!due || due.at > now) next = Math.min(next, due?.at ?? Infinity);
      else if (raised++ < FAULTS_AT_ONCE) this.fail(probe, due);
      else return this.alarm.setBy(now);
    }
    this.alarm.setBy(next);
  }

  private measure(probe: RemoteProbe, { amount, unit = this.settings.deviceUnit }: Value): void {
    const celsius = round(inUnit(amount, unit, 'C'), 4);
    if (celsius < -273.15 || celsius > 2000) {
      const hint = `It sent ${amount}, which no probe can measure. Check the probe, and that this topic is a temperature.`;
      return this.fail(probe, { state: 'out-of-range', hint });
    }
    const payload = unit === this.settings.unit ? amount : round(inUnit(amount, unit, this.settings.unit), 4);
    const previous = probe.status.state;
    this.offlineSince.delete(probe.description.device);
    const sensor = probe.noteReading(payload, celsius, this.clock.now());
    if (previous !== 'ok') this.tell({ ...sensor }, 'ok', previous, '');
    this.listener.reading({ topic: sensor.name, payload, timestamp: this.clock.date(), sensor });
    this.keepInterval(probe);
  }

  /** Only a large change is stored, which spares the SD card. */
  private keepInterval(probe: RemoteProbe): void {
    const { learnt } = probe.rhythm;
    if (learnt === undefined || probe.description.interval !== undefined) return;
    if (Math.abs(Math.log2(learnt / (probe.storedInterval ?? Infinity))) < 1) return;
    probe.storedInterval = learnt;
    this.listener.learnt();
  }

  private fail(probe: RemoteProbe, fault: Fault): void {
    const previous = probe.status.state;
    const sensor = probe.noteFault(fault, this.clock.now());
    if (previous !== fault.state) this.tell(sensor, fault.state, previous, fault.hint);
  }

  private tell(sensor: SensorInfo, state: HealthState, previous: HealthState | null, hint: string): void {
    const health = { state, previous, hint };
    this.listener.health({ topic: sensor.name, payload: state, health, sensor, timestamp: this.clock.date() });
  }
}
