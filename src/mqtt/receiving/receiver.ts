// All that one ds18b20-from-mqtt node does, apart from Node-RED. A message goes through a format (formats/), which
// says what is in it, the Selector, which picks the probes, and the Tracker, which sends readings and faults.
import { Timer, type Clock } from '../../common/clock';
import { bounded } from '../../common/probe-ref';
import { isRecord, Problem, quote } from '../../common/problem';
import { toDegrees } from '../../common/quantities';
import type { StateFile } from '../../storage/state-file';
import { contentOf } from '../payload';
import { ROOT } from '../topics';
import { reportIn } from './formats';
import { bareSample, samplesIn } from './formats/plain';
import { noValue, type Report, type Sample } from './formats/report';
import type { ReceiverHost } from './host';
import type { RemoteProbe } from './remote-probe';
import { RemoteProbes } from './remote-probes';
import { Selector } from './selector';
import type { ReceiverSettings } from './settings';
import type { StoredRemotes } from './stored';
import { ThermopanelFormat } from './thermopanel-format';
import { Tracker } from './tracker';

const SAVE_WITHIN_MS = 500;
const MAX_EMPTY_MS = 15 * 60_000;
/** A node that was stopped for longer has missed messages, so its probes start afresh. */
const MAX_DEPLOY_MS = 60_000;
const NOTHING_HEARD =
  'No temperature has come from MQTT. Check the broker and the topic in the "mqtt in" node, and that it is wired here.';
const ONLY_OTHERS_HEARD =
  'Values come from MQTT, but none is taken for a temperature. Open the ds18b20-from-mqtt node, and pick yours under "Also heard".';
const LEFT_OUT = { state: 'missing', hint: 'Its device no longer lists it. Check the probe and its wires.' } as const;

/** What a node hands to its next start in this process, since a sensor may not report again for an hour. */
export interface FormerRun {
  readonly probes: readonly RemoteProbe[];
  readonly closedAt: number;
}

export class Receiver {
  readonly remotes: RemoteProbes;
  readonly selector: Selector;
  readonly loading: Promise<void>;
  private readonly tracker: Tracker;
  private readonly thermopanel: ThermopanelFormat;
  private readonly saveTimer: Timer;
  private readonly emptyTimer: Timer;
  private hasChanges = false;

  constructor(
    private readonly settings: ReceiverSettings,
    private readonly host: ReceiverHost,
    private readonly stateFile: StateFile<StoredRemotes>,
    private readonly clock: Clock,
    former?: FormerRun,
  ) {
    this.saveTimer = new Timer(clock, () => void this.save());
    this.emptyTimer = new Timer(clock, () => this.reportEmpty());
    this.remotes = new RemoteProbes(settings, clock, (forgottenId) => this.probesChanged(forgottenId));
    this.tracker = new Tracker(settings, this.remotes, host, () => this.saveSoon(), clock);
    this.selector = new Selector(this.remotes, this.tracker, host, clock);
    const isLocal = (pi: string): boolean => settings.ownAsLocal && host.isOwnName(pi);
    this.thermopanel = new ThermopanelFormat(this.remotes, this.tracker, isLocal);
    this.loading = stateFile.load().then((loaded) => {
      this.remotes.restore(loaded?.value);
      for (const probe of former && clock.now() - former.closedAt < MAX_DEPLOY_MS ? former.probes : [])
        this.remotes.get(probe.description.id)?.continueFrom(probe);
      this.selector.restored();
      this.setTimers();
      host.changed();
    });
  }

  get isReady(): boolean {
    return this.remotes.isReady;
  }

  /** Whether this Node-RED is connected to the broker. It counts as connected where that is not known. */
  setConnected(isConnected: boolean): void {
    const { outages } = this.remotes;
    const hasChanged = outages.isDown === isConnected;
    outages.setConnected(isConnected, this.clock.now());
    if (hasChanged && this.isReady) this.setTimers();
  }

  /** Throws a Problem for a message in which it can find no temperature. `isOld`: the broker has replayed it. */
  take(topic: string, payload: unknown, isOld: boolean): void {
    const content = contentOf(payload);
    if (topic.startsWith(`${ROOT}/`)) return this.thermopanel.take(topic, content, isOld);
    // An empty message is how a retained one is removed.
    if (content === '') return;
    const found = reportIn(topic, content, this.settings.property);
    const samples = [...(found.samples ?? []), ...this.listedSamples(topic, content, found)];
    const gateway = found.gateway && bounded(found.gateway);
    const isTaken = this.takeReport({ ...found, device: bounded(found.device), gateway, samples }, isOld);
    if (isTaken) return;

    const known = this.remotes.get(bounded(topic));
    // An earlier release took this number for a temperature, and its device's format now knows better.
    if (known?.origin === 'stored' && toDegrees(content) && !this.remotes.lists(topic)) this.remotes.forget(topic);
    else if (known && typeof content !== 'object') this.tracker.take(known, noValue(content), isOld);
    else if (found.isUnknown && (!this.settings.onlyListed || known)) throw this.notUnderstood(topic, content);
  }

  async save(): Promise<void> {
    this.saveTimer.clear();
    if (this.hasChanges) await this.stateFile.save(() => this.remotes.snapshot());
  }

  async close(): Promise<FormerRun> {
    await this.loading;
    this.selector.release(() => true);
    this.tracker.stop();
    this.emptyTimer.clear();
    await this.save();
    return { probes: this.remotes.all(), closedAt: this.clock.now() };
  }

  /** A topic that the user has listed is read, also where its device's format sees no temperature in it. */
  private listedSamples(topic: string, content: unknown, { samples = [], isSharedTopic }: Report): Sample[] {
    const id = bounded(topic);
    if (!this.remotes.lists(id)) {
      if (isSharedTopic) this.remotes.forget(id);
      return [];
    }
    if (samples.some((sample) => sample.id === topic)) return [];
    if (typeof content !== 'object') return [bareSample(topic, content)];
    const mayLookInside = isRecord(content) && (isSharedTopic || !this.settings.property);
    return mayLookInside ? samplesIn(topic, content).filter((sample) => sample.id === topic) : [];
  }

  /** Returns whether any probe has taken a value from it. */
  private takeReport(report: Report, isOld: boolean): boolean {
    const { tracker, selector } = this;
    const { device, samples = [], isMissing, isOnline } = report;
    if (isOnline !== undefined) {
      // A value that came before an "offline" must not be taken after it.
      if (!isOnline) selector.release((_until, of) => of === device);
      tracker.notePresence(device, isOnline);
    }
    if (report.reportsWithin) tracker.noteAnnouncedInterval(device, report.reportsWithin);
    const heard = new Set(samples.flatMap((sample) => selector.take(sample, report, isOld) ?? []));
    if (isOld) return heard.size > 0;

    if (report.announcesResend) tracker.expectResend();
    if (report.isSignOfLife) tracker.noteSignOfLife(device);
    if (report.sleepsFor) tracker.noteSleep(device, report.sleepsFor);
    if (report.renamedTo) this.rename(device, report.renamedTo);
    for (const probe of isMissing ? this.remotes.ofDevice(device) : [])
      if (!heard.has(probe) && isMissing?.(probe.description)) tracker.take(probe, LEFT_OUT, false);
    return heard.size > 0;
  }

  /** Each probe under the new name replaces the one under the old, so that its alerts and its row carry over. */
  private rename(from: string, { device, name }: NonNullable<Report['renamedTo']>): void {
    const { remotes } = this;
    for (const { description, findings } of device === from ? [] : remotes.ofDevice(from)) {
      const channel = description.id.slice(from.length);
      const id = bounded(device + channel);
      const newName = remotes.unusedName(bounded(name + channel.replace('/', ' ')), id);
      remotes.recall(id);
      const renamed = { ...description, id, device: bounded(device), name: newName, replaces: description.id };
      const probe = remotes.enter(renamed, findings);
      // Where `onlyListed` refuses the new name, the old one stays, so that its silence is noticed.
      if (!probe) continue;
      this.selector.alsoHeard.delete(id);
      remotes.forget(description.id);
      this.tracker.watch(probe);
    }
  }

  private notUnderstood(topic: string, content: unknown): Problem {
    if (typeof content === 'string' && content.includes('{')) {
      const message = `The message on ${quote(topic)} is not valid JSON: ${quote(content)}. Mend what the device sends.`;
      return new Problem('BAD_PAYLOAD', 'bad payload', message);
    }
    const path = this.settings.property?.join('.');
    const what = path === undefined ? 'no temperature that this node knows' : `nothing at ${quote(path)}`;
    const advice = 'Set "Property" to where the value is, pick it under "Also heard", or subscribe to fewer topics.';
    const message = `The message on ${quote(topic)} is ${quote(content)}, with ${what}. ${advice}`;
    return new Problem('BAD_PAYLOAD', 'bad payload', message);
  }

  /** "No sensor" is not raised while the broker is not connected, as in an example that is not yet set up. */
  private setTimers(): void {
    const { interval } = this.settings;
    const waitMs = Math.max(MAX_EMPTY_MS, 3000 * (interval ?? 0));
    this.emptyTimer.set(interval === 0 || this.remotes.outages.isDown ? Infinity : this.clock.now() + waitMs);
    this.tracker.checkAll();
  }

  private reportEmpty(): void {
    if (this.remotes.size > 0) return;
    const message = this.selector.alsoHeard.size > 0 ? ONLY_OTHERS_HEARD : NOTHING_HEARD;
    this.remotes.problem = new Problem('NO_SENSORS', 'no sensor heard', message);
    this.host.changed();
  }

  private probesChanged(forgottenId?: string): void {
    if (!this.isReady) return;
    this.remotes.problem = undefined;
    this.saveSoon();
    this.host.changed(forgottenId);
  }

  private saveSoon(): void {
    this.hasChanges = true;
    this.saveTimer.setBy(this.clock.now() + SAVE_WITHIN_MS);
  }
}
