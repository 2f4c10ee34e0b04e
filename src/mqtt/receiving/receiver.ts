import { Timer, type Clock } from '../../common/clock';
import { bounded } from '../../common/probe-ref';
import { Problem, quote } from '../../common/problem';
import type { StateFile } from '../../storage/state-file';
import { contentOf } from '../payload';
import { ROOT } from '../topics';
import { RemoteBook } from './book';
import { reportIn } from './formats';
import { noValue, type Report, type Sample } from './formats/report';
import { Pis } from './pis';
import type { RemoteProbe } from './remote-probe';
import type { ReceiverSettings } from './settings';
import type { StoredRemotes } from './stored';
import { Tracker, type TrackerListener } from './tracker';

const SAVE_WITHIN_MS = 500;
const MAX_EMPTY_MS = 15 * 60_000;
const NOTHING_HEARD =
  'No temperature has come from MQTT. Check the broker and the topic in the "mqtt in" node, and that it is wired here.';
const LEFT_OUT = { state: 'missing', hint: 'Its device no longer lists it. Check the probe and its wires.' } as const;

export interface ReceiverHost extends Omit<TrackerListener, 'learnt'> {
  /** What the book answers has changed. */
  changed(): void;
  forgotten(id: string): void;
  /** A topic is taken for something other than a temperature. */
  skipped(id: string): void;
}

/** All that one ds18b20-from-mqtt node does, short of Node-RED. */
export class Receiver {
  readonly book: RemoteBook;
  readonly loading: Promise<void>;
  private readonly tracker: Tracker;
  private readonly pis: Pis;
  private readonly saving: Timer;
  private readonly emptiness: Timer;
  private hasChanges = false;

  constructor(
    private readonly settings: ReceiverSettings,
    private readonly host: ReceiverHost,
    private readonly stateFile: StateFile<StoredRemotes>,
    private readonly clock: Clock,
  ) {
    this.saving = new Timer(clock, () => void this.save());
    this.emptiness = new Timer(clock, () => {
      if (this.book.size === 0) this.book.problem = new Problem('NO_SENSORS', 'no sensor heard', NOTHING_HEARD);
      host.changed();
    });
    this.book = new RemoteBook(settings, clock, {
      rosterChanged: () => this.rosterChanged(),
      forgotten: (id) => host.forgotten(id),
    });
    this.tracker = new Tracker(settings, this.book, clock, {
      reading: (message) => host.reading(message),
      health: (message) => host.health(message),
      allRetained: () => host.allRetained(),
      learnt: () => this.saveSoon(),
    });
    this.pis = new Pis(this.book, this.tracker);
    this.loading = stateFile.load().then((loaded) => {
      this.book.restore(loaded?.value);
      for (const probe of this.book.all()) this.tracker.watch(probe);
      if (settings.interval !== 0)
        this.emptiness.set(clock.now() + Math.max(MAX_EMPTY_MS, 3000 * (settings.interval ?? 0)));
      host.changed();
    });
  }

  get isReady(): boolean {
    return this.book.isReady;
  }

  /** Throws a Problem for a message in which it can find no temperature. `isOld`: the broker has replayed it. */
  take(topic: string, payload: unknown, isOld: boolean): void {
    const content = contentOf(payload);
    if (topic.startsWith(`${ROOT}/`)) return this.pis.take(topic, content, isOld);
    // An empty message is how a retained one is removed.
    if (content === '') return;
    const report = reportIn(topic, content, this.settings.property);
    if (report) return this.takeReport(report, isOld);
    const known = this.book.get(bounded(topic));
    if (known && typeof content !== 'object') this.tracker.take(known, noValue(content), isOld);
    else if (!this.settings.onlyListed || known) throw this.notUnderstood(topic, content);
  }

  async save(): Promise<void> {
    this.saving.clear();
    if (this.hasChanges) await this.stateFile.save(() => this.book.snapshot());
  }

  async close(): Promise<void> {
    await this.loading;
    this.tracker.stop();
    this.emptiness.clear();
    await this.save();
  }

  private takeReport({ device: whole, samples = [], isComplete, isOnline }: Report, isOld: boolean): void {
    const device = bounded(whole);
    if (isOnline !== undefined) this.tracker.notePresence(device, isOnline);
    const heard = new Set<RemoteProbe>();
    for (const sample of samples) {
      const probe = this.probeFor(sample, device, !isOld && 'amount' in sample.result);
      if (probe) this.tracker.take(probe, sample.result, isOld);
      if (probe) heard.add(probe);
    }
    if (!isComplete || isOld) return;
    for (const probe of this.book.ofDevice(device)) if (!heard.has(probe)) this.tracker.take(probe, LEFT_OUT, false);
  }

  /** A probe keeps the name that it first had, whatever becomes of its neighbours. */
  private probeFor(sample: Sample, device: string, isReading: boolean): RemoteProbe | undefined {
    const { book } = this;
    const id = bounded(sample.id);
    const known = book.get(id);
    if (known && !known.isOnlyListed) return known;
    if (sample.isDoubtful && !book.lists(id)) return void this.host.skipped(id);
    if (isReading) book.recall(id);
    if (book.hasForgotten(id)) return undefined;
    const name = book.unusedName(bounded(sample.name) || id, id);
    return book.enter({ id, device, name, model: bounded(sample.model) || 'MQTT', habit: sample.habit });
  }

  private notUnderstood(topic: string, content: unknown): Problem {
    if (typeof content === 'string' && content.includes('{')) {
      const message = `The message on ${quote(topic)} is not valid JSON: ${quote(content)}. Mend what the device sends.`;
      return new Problem('BAD_PAYLOAD', 'bad payload', message);
    }
    const path = this.settings.property?.join('.');
    const what = path === undefined ? 'no temperature that this node knows' : `nothing at ${quote(path)}`;
    const advice = 'Set "Property" to where the value is, or subscribe to fewer topics.';
    const message = `The message on ${quote(topic)} is ${quote(content)}, with ${what}. ${advice}`;
    return new Problem('BAD_PAYLOAD', 'bad payload', message);
  }

  private rosterChanged(): void {
    if (!this.book.isReady) return;
    this.book.problem = undefined;
    this.saveSoon();
    this.host.changed();
  }

  private saveSoon(): void {
    this.hasChanges = true;
    this.saving.setBy(this.clock.now() + SAVE_WITHIN_MS);
  }
}
