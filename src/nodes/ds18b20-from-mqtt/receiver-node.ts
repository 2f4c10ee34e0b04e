import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { systemClock } from '../../common/clock';
import type { HealthMessage, ReadingMessage } from '../../common/messages';
import { bounded } from '../../common/probe-ref';
import { asProblem, Problem, quote } from '../../common/problem';
import { Receiver, type ReceiverHost } from '../../mqtt/receiving/receiver';
import { Replays } from '../../mqtt/receiving/replays';
import type { ReceiverSettings } from '../../mqtt/receiving/settings';
import type { StoredRemotes } from '../../mqtt/receiving/stored';
import type { StateFile } from '../../storage/state-file';
import { Backlog } from '../support/backlog';
import { HealthFilter, sendHealth, showSensorStatus, Trends } from '../support/health';
import { takeOnceLoaded, type Done } from '../support/inputs';
import { registerSource, registry, subscribe } from '../support/registry';
import type { Reporter } from '../support/reporter';
import { RetainFlags } from './retain-flags';

/** A subscription to # brings any number of topics that are none of this node's business. */
const MAX_COMPLAINTS = 20;

/** Joins a receiver to Node-RED: messages in, messages, errors and status out. */
export class ReceiverNode implements ReceiverHost {
  readonly receiver: Receiver;
  readonly trends = new Trends();
  private readonly replays = new Replays();
  /** A broker hands over hundreds of messages at once. */
  private readonly backlog = new Backlog();
  private readonly filter = new HealthFilter();
  /** By topic, so that each is logged once. */
  private readonly complaints = new Map<string, Problem>();
  private skips = 0;
  private isClosed = false;

  constructor(
    RED: NodeAPI,
    readonly node: Node,
    readonly settings: ReceiverSettings,
    private readonly reporter: Reporter,
    stateFile: StateFile<StoredRemotes>,
  ) {
    const receiver = (this.receiver = new Receiver(settings, this, stateFile, systemClock));
    const flags = new RetainFlags(RED, node, this.replays);
    registerSource(node, receiver.book);
    subscribe(node, { reconcile: () => this.showStatus(), deployed: () => flags.deployed() });
    takeOnceLoaded(node, receiver, (message, done) => this.arrive(message, done));
    node.on('close', (done: () => void) => {
      this.backlog.finish();
      this.isClosed = true;
      flags.close();
      void receiver.close().then(done, done);
    });
  }

  reading(message: ReadingMessage): void {
    const settled = this.filter.gaveReading(message);
    if (settled) this.tell(settled, 'has settled');
    this.trends.add(message.sensor.id, message.payload);
    if (this.receiver.book.size === 1) this.showStatus();
    this.node.send({ ...message });
  }

  health(message: HealthMessage): void {
    if (message.health.state !== 'ok') this.trends.add(message.sensor.id, null);
    const told = this.filter.changed(message);
    if (told) this.tell(told, 'is ok again');
    registry.changed();
  }

  changed(): void {
    registry.changed();
  }

  forgotten(id: string): void {
    this.trends.forget(id);
    this.filter.forget(id);
  }

  skipped(id: string): void {
    if (this.skips++ >= MAX_COMPLAINTS || this.settings.onlyListed) return;
    this.reporter.warnOnce(
      `${id} is left out, as its name says that it is no temperature. If it is one, add a sensor with that id to this node's list.`,
    );
  }

  allRetained(): void {
    this.reporter.warnOnce(
      'New values arrive marked as retained, so they may be old and are not used. In the "mqtt in" node, switch off "Keep retain flag of original publish".',
    );
  }

  private tell(message: HealthMessage, whenWell: string): void {
    const { id } = message.sensor;
    const probe = this.receiver.book.get(id);
    if (probe) probe.status = { ...probe.status, isUnreliable: this.filter.isUnreliable(id) };
    sendHealth(this.reporter, message, whenWell);
    registry.changed();
  }

  private arrive(message: NodeMessage, done: Done): void {
    if (this.isClosed) return done();
    // Judged now: after a wait, a replay could pass for a live message.
    const { topic, retain } = message;
    const isOld = typeof topic === 'string' && this.replays.isOld(topic, retain === true, systemClock.now());
    this.backlog.add(() => this.take(message, isOld, done));
  }

  private take({ topic, payload }: NodeMessage, isOld: boolean, done: Done): void {
    try {
      if (typeof topic !== 'string' || topic === '') {
        const message = `msg.topic is ${quote(topic)}, so nothing says which sensor this is. Wire an "mqtt in" node here, or set msg.topic.`;
        throw new Problem('BAD_MESSAGE', 'no topic', message);
      }
      this.receiver.take(topic, payload, isOld);
      done();
    } catch (error) {
      this.reporter.finish(
        done,
        this.complaintAbout(typeof topic === 'string' ? bounded(topic) : '', asProblem(error)),
      );
    }
  }

  private complaintAbout(topic: string, problem: Problem): Problem {
    const key = this.complaints.size < MAX_COMPLAINTS || this.complaints.has(topic) ? topic : problem.code;
    const first = this.complaints.get(key);
    if (first?.code !== problem.code) this.complaints.set(key, problem);
    else first.message = problem.message;
    if (this.receiver.book.size === 0) this.reporter.statusOf(problem);
    return this.complaints.get(key) ?? problem;
  }

  private showStatus(): void {
    const { book } = this.receiver;
    const probes = book.probes();
    if (book.problem) this.reporter.statusOf(book.problem);
    else showSensorStatus(this.reporter, probes, probes.length > 0 && probes.every(({ ref }) => ref.isSimulated));
  }
}
