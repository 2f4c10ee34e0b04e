// Decides which values are followed as probes, and lists the others as "also heard" so that the user can take them.
import type { AlsoHeard, Doubt } from '../../api/mqtt';
import { Timer, type Clock } from '../../common/clock';
import { bounded } from '../../common/probe-ref';
import { judgeName } from './formats/names';
import type { Report, Sample } from './formats/report';
import type { ReceiverHost } from './host';
import type { RemoteProbe } from './remote-probe';
import { MAX_PROBES, type RemoteProbes } from './remote-probes';
import type { Tracker } from './tracker';

export const MAX_ALSO_HEARD = 100;
/** When the "also heard" list is full, values with these reasons make room for the others. */
const UNLIKELY: readonly Doubt[] = ['other-quantity', 'unknown', 'vehicle'];
/**
 * These reasons don't drop a probe that is already followed. An `unknown` key's id may also be a topic of its own, and
 * a home-made freezer sensor may send its uptime and memory too.
 */
const TOO_WEAK_TO_DROP: readonly Doubt[] = ['unknown', 'self-report'];
/** A vague number's first value waits this long for a sibling that says "temperature". */
const HOLD_MS = 2000;
/** A sibling that comes later than this no longer drops a vague number's probe: by then someone may rely on it. */
const PROVISIONAL_MS = 10 * 60_000;

/** A sibling is a number of the same device. A vague number is one whose own name doesn't say what it measures. */
export class Selector {
  readonly alsoHeard = new Map<string, AlsoHeard>();
  /** The devices that have a number whose name says "temperature". */
  private readonly namingDevices = new Set<string>();
  private readonly provisional = new WeakMap<RemoteProbe, { sample: Sample; until: number }>();
  private readonly held = new Map<string, { sample: Sample; report: Report; until: number }>();
  private readonly holdTimer: Timer;

  constructor(
    private readonly remotes: RemoteProbes,
    private readonly tracker: Tracker,
    private readonly host: ReceiverHost,
    private readonly clock: Clock,
  ) {
    this.holdTimer = new Timer(clock, () => this.release((until) => until <= clock.now()));
  }

  /** Call it once the stored probes are back. */
  restored(): void {
    for (const { description } of this.remotes.all()) {
      const { id, device, model } = description;
      const isBareNumber = model === 'ESPHome' ? id.includes('/sensor/') : model === 'MQTT';
      if (isBareNumber && judgeName(id).naming === 'temperature') this.namingDevices.add(device);
    }
  }

  /** Returns the probe that has taken the sample, if one has. */
  take(sample: Sample, report: Report, isOld: boolean): RemoteProbe | undefined {
    const id = bounded(sample.id);
    const first = this.held.get(id);
    if (first) {
      // A second value has come and still no sibling, so the first is held no longer.
      this.held.delete(id);
      this.select(first.sample, first.report, false);
    } else if (!isOld && this.mustWait(id, sample, report)) {
      const until = this.clock.now() + HOLD_MS;
      this.held.set(id, { sample, report, until });
      this.holdTimer.setBy(until);
      return undefined;
    }
    return this.select(sample, report, isOld);
  }

  /** Lets go of the values that are held back. */
  release(isDue: (until: number, device: string) => boolean): void {
    for (const [id, { sample, report, until }] of this.held) {
      if (!isDue(until, report.device)) {
        this.holdTimer.setBy(until);
        continue;
      }
      this.held.delete(id);
      this.select(sample, report, false);
    }
    if (this.held.size === 0) this.holdTimer.clear();
  }

  private mustWait(id: string, { naming, doubt }: Sample, { device }: Report): boolean {
    const { remotes } = this;
    if (naming !== 'vague' || doubt || remotes.get(id) || remotes.lists(id) || this.alsoHeard.has(id)) return false;
    // A topic of one level has no siblings.
    return id.includes('/') && !this.namingDevices.has(device) && remotes.size + this.held.size < MAX_PROBES;
  }

  private select(sample: Sample, report: Report, isOld: boolean): RemoteProbe | undefined {
    const { remotes } = this;
    const id = bounded(sample.id);
    const known = remotes.get(id);
    const hasSibling = !known && sample.naming === 'vague' && this.namingDevices.has(report.device);
    const doubt = sample.doubt ?? (hasSibling ? 'sibling' : undefined);
    if (doubt && !remotes.lists(id) && !(known && TOO_WEAK_TO_DROP.includes(doubt)))
      return this.leaveOut(sample, doubt);

    if (!isOld && 'amount' in sample.result) remotes.recall(id);
    const probe = known?.origin === 'heard' ? known : this.enter(id, sample, report, known);
    if (!probe) return remotes.isForgotten(id) ? undefined : this.leaveOut(sample, 'not-listed');
    if (!known && sample.naming === 'vague')
      this.provisional.set(probe, { sample, until: this.clock.now() + PROVISIONAL_MS });
    if (sample.naming === 'temperature') this.noteNamingDevice(report.device);
    this.tracker.takeSample(probe, sample, isOld);
    return probe;
  }

  /** Adds the probe. A stored one keeps its name, even if a clash of names has come or gone since. */
  private enter(id: string, sample: Sample, { device, gateway }: Report, known?: RemoteProbe): RemoteProbe | undefined {
    const stored = known?.origin === 'stored' ? known.description : undefined;
    const name = stored?.name ?? this.remotes.unusedName(bounded(sample.name) || id, id);
    const model = bounded(sample.model) || 'MQTT';
    const { habit } = sample;
    const probe = this.remotes.enter({ id, device, gateway, name, model, habit, replaces: stored?.replaces });
    if (probe) this.alsoHeard.delete(id);
    return probe;
  }

  private noteNamingDevice(device: string): void {
    if (this.namingDevices.has(device) || this.namingDevices.size >= MAX_PROBES) return;
    this.namingDevices.add(device);
    for (const probe of this.remotes.ofDevice(device)) {
      const { sample, until = -Infinity } = this.provisional.get(probe) ?? {};
      if (sample && this.clock.now() < until) this.leaveOut(sample, 'sibling');
    }
  }

  /** A probe that was followed by mistake is forgotten, which raises no alert. */
  private leaveOut({ id: whole, result }: Sample, reason: Doubt): undefined {
    const { alsoHeard } = this;
    const id = bounded(whole);
    this.remotes.forget(id);
    if (!('amount' in result)) return;
    if (!alsoHeard.has(id)) {
      if (alsoHeard.size >= MAX_ALSO_HEARD && !this.makeRoom(reason)) return;
      this.host.leftOut(id, reason);
    }
    alsoHeard.set(id, { id, value: result.amount, reason });
  }

  private makeRoom(forReason: Doubt): boolean {
    if (UNLIKELY.includes(forReason)) return false;
    const unlikely = [...this.alsoHeard.values()].find(({ reason }) => UNLIKELY.includes(reason));
    return unlikely !== undefined && this.alsoHeard.delete(unlikely.id);
  }
}
