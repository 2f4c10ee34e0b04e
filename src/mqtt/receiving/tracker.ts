// Turns what is heard of probes, and their silence, into readings and changes of health.
import { Timer, type Clock } from '../../common/clock';
import type { HealthState, SensorInfo } from '../../common/messages';
import { round } from '../../common/numbers';
import { inUnit } from '../../common/units';
import { signalFault } from '../../onewire/signal-values';
import { isFaulty } from '../../registry/source';
import type { RemoteFault, Sample, Value } from './formats/report';
import type { ReceiverHost } from './host';
import type { Absence, DueFault, RemoteProbe } from './remote-probe';
import { MAX_PROBES, type RemoteProbes } from './remote-probes';
import type { ReceiverSettings } from './settings';
import type { Findings } from './stored';

const REPLAY_MS = 1000;
const MAX_OLD_VALUES = 3;
/** Each fault is logged and sent, so a thousand in one turn of the event loop would hold up Node-RED. */
const MAX_FAULTS_AT_ONCE = 40;
/** Zigbee2MQTT sends its cache as it starts, and 30 s after Home Assistant has. */
const RESEND_MS = 60_000;
/** A value whose `last_seen` is older than this is a repeat. It is generous, as the gateway's date may be off. */
const MAX_SEEN_AGO_MS = 3600_000;
/** The models behind which there may be a DS18B20. */
const MAY_BE_DS18B20 = /^(DS18|MQTT|ESPHome|Shelly|Zigbee)/;
const SIGNAL_HINTS = {
  'power-on': 'It sent 85 °C, which a DS18B20 does after losing power. Check its power wire and ground.',
  undervoltage: 'It sent 127.94 °C, which a DS18B20 does with too little power. Give it its own 3.3 V wire.',
};

/** Drops the oldest key where there are too many. */
function setBounded(map: Map<string, number>, key: string, value: number): void {
  const [oldest = ''] = map.set(key, value).keys();
  if (map.size > MAX_PROBES) map.delete(oldest);
}

/** An interval that has only drifted is not stored, which spares the SD card. */
function differMuch(a: Findings, b: Findings): boolean {
  const isFar = (x = Infinity, y = Infinity): boolean => x !== y && Math.abs(Math.log2(x / y)) >= 1;
  const isOther = a.isSteady !== b.isSteady || a.lastBeforeSilence !== b.lastBeforeSilence;
  return isOther || isFar(a.learnt, b.learnt) || isFar(a.sleep, b.sleep) || isFar(a.announced, b.announced);
}

export class Tracker {
  /** This and `announced` are by device, which may say "offline" or its interval before any of its probes is known. */
  private readonly offlineSince = new Map<string, number>();
  private readonly announced = new Map<string, number>();
  private resendEndsAt = -Infinity;
  private readonly timer: Timer;

  constructor(
    private readonly settings: ReceiverSettings,
    private readonly remotes: RemoteProbes,
    private readonly host: ReceiverHost,
    private readonly saveSoon: () => void,
    private readonly clock: Clock,
  ) {
    this.timer = new Timer(clock, () => this.checkAll());
  }

  /** `isOld`: the broker has replayed it. An old value shows only that the probe exists. */
  take(probe: RemoteProbe, result: Value | RemoteFault, isOld: boolean): void {
    if ('amount' in result) {
      if (!isOld) this.measure(probe, result);
      else if (probe.oldValues.size < MAX_OLD_VALUES && probe.oldValues.add(result.amount).size === MAX_OLD_VALUES)
        this.host.allRetained();
    } else if (!isOld) this.fail(probe, result);
    else if (!isFaulty(probe.status)) probe.replayedFault = { ...result, at: this.clock.now() + REPLAY_MS };
    this.watch(probe);
  }

  /** As `take`, but a value that a gateway only repeats from its cache is no reading. */
  takeSample(probe: RemoteProbe, { result, cache }: Sample, isOld: boolean): void {
    const { timing } = probe.estimator;
    timing.announced = this.announced.get(probe.description.device) ?? timing.announced;
    if (cache && 'amount' in result && this.isRepeat(probe, result, cache) && !isOld) this.watch(probe);
    else this.take(probe, result, isOld);
  }

  notePresence(device: string, isOnline: boolean): void {
    const now = this.clock.now();
    const own = this.remotes.ofDevice(device);
    if (isOnline) {
      // A gateway that has just started says "online" of sensors that it has not heard.
      const isBack = this.offlineSince.delete(device) && now > this.resendEndsAt;
      for (const probe of isBack ? own : []) probe.hasFallenSilent = false;
      return;
    }
    if (!this.offlineSince.has(device)) setBounded(this.offlineSince, device, now);
    for (const probe of [...own, ...this.remotes.behindGateway(device)]) {
      probe.noteOffline();
      this.watch(probe);
    }
  }

  noteSignOfLife(device: string): void {
    const now = this.clock.now();
    for (const probe of this.remotes.ofDevice(device))
      if (!probe.description.gateway || now > this.resendEndsAt) probe.noteSignOfLife(now);
  }

  noteAnnouncedInterval(device: string, seconds: number): void {
    setBounded(this.announced, device, seconds);
    for (const probe of this.remotes.ofDevice(device)) {
      probe.estimator.timing.announced = seconds;
      this.watch(probe);
    }
  }

  noteSleep(device: string, seconds: number): void {
    for (const probe of this.remotes.ofDevice(device)) {
      probe.estimator.noteSleep(seconds);
      this.watch(probe);
    }
  }

  expectResend(): void {
    this.resendEndsAt = this.clock.now() + RESEND_MS;
  }

  /** Call it after anything that may bring the probe's next fault forward, or has changed its findings. */
  watch(probe: RemoteProbe): void {
    this.timer.setBy(this.nextFault(probe)?.at ?? Infinity);
    if (probe.description.interval !== undefined || !differMuch(probe.findings, probe.storedFindings)) return;
    probe.storedFindings = probe.findings;
    this.saveSoon();
  }

  /** Raises the faults that are due, and sets the timer for the rest. */
  checkAll(): void {
    const now = this.clock.now();
    let raised = 0;
    for (const probe of this.remotes.all()) {
      const due = this.nextFault(probe);
      if (due && due.at <= now && raised++ < MAX_FAULTS_AT_ONCE) {
        const { device } = probe.description;
        const isGatewaysFault = (this.absenceOf(probe)?.device ?? device) !== device || this.remotes.outages.isDown;
        probe.hasFallenSilent ||= !isGatewaysFault && !probe.replayedFault;
        this.fail(probe, due);
      }
      this.watch(probe);
    }
  }

  stop(): void {
    this.timer.clear();
  }

  private absenceOf({ description: { device, gateway } }: RemoteProbe): Absence | undefined {
    const absent = gateway === undefined || this.offlineSince.has(device) ? device : gateway;
    const since = this.offlineSince.get(absent);
    return since === undefined ? undefined : { device: absent, since };
  }

  private nextFault(probe: RemoteProbe): DueFault | undefined {
    return probe.nextFault(this.absenceOf(probe), this.clock.now());
  }

  /** Whether the gateway sent this from its cache. Being the same as the last is not enough: sensors repeat too. */
  private isRepeat(probe: RemoteProbe, { amount }: Value, cache: NonNullable<Sample['cache']>): boolean {
    const last = probe.fingerprint;
    // A value on a topic of its own has an empty fingerprint, and so matches the whole message that it came in.
    const fingerprint = `${amount} ${cache.fingerprint}`;
    const isSame = last?.startsWith(fingerprint) === true;
    if (!isSame) probe.fingerprint = fingerprint;
    if (last !== undefined && !isSame) return false;
    if (cache.seenAt !== undefined) return isSame || this.clock.date() - cache.seenAt > MAX_SEEN_AGO_MS;
    return (
      probe.hasFallenSilent || this.offlineSince.has(probe.description.device) || this.clock.now() < this.resendEndsAt
    );
  }

  private measure(probe: RemoteProbe, { amount, unit = this.settings.deviceUnit }: Value): void {
    const celsius = round(inUnit(amount, unit, 'C'), 4);
    const fault = this.faultIn(probe, amount, celsius);
    if (fault) return this.fail(probe, fault);
    const payload = unit === this.settings.unit ? amount : round(inUnit(amount, unit, this.settings.unit), 4);
    const previous = probe.status.state;
    this.offlineSince.delete(probe.description.device);
    this.offlineSince.delete(probe.description.gateway ?? '');
    const sensor = probe.noteReading(payload, celsius, this.clock.now());
    if (previous !== 'ok') this.sendHealth({ ...sensor }, 'ok', previous, '');
    this.host.reading({ topic: sensor.name, payload, timestamp: this.clock.date(), sensor });
  }

  private faultIn(
    { description: { pi, model }, lastCelsius }: RemoteProbe,
    amount: number,
    celsius: number,
  ): RemoteFault | undefined {
    if (celsius < -273.15 || celsius > 2000) {
      const hint = `It sent ${amount}, which no probe can measure. Check the probe, and that this topic is a temperature.`;
      return { state: 'out-of-range', hint };
    }
    // A Pi has checked its own samples. As there, 85 °C is not believed as a probe's first reading.
    const state = pi === undefined && MAY_BE_DS18B20.test(model) ? signalFault(celsius, lastCelsius ?? 0) : undefined;
    return state && { state, hint: SIGNAL_HINTS[state] };
  }

  private fail(probe: RemoteProbe, fault: RemoteFault): void {
    const previous = probe.status.state;
    const sensor = probe.noteFault(fault, this.clock.now());
    if (previous !== fault.state) this.sendHealth(sensor, fault.state, previous, fault.hint);
  }

  private sendHealth(sensor: SensorInfo, state: HealthState, previous: HealthState | null, hint: string): void {
    const health = { state, previous, hint };
    this.host.health({ topic: sensor.name, payload: state, health, sensor, timestamp: this.clock.date() });
  }
}
