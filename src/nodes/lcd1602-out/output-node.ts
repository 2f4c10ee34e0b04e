import type { Node, NodeMessage } from 'node-red';
import { systemClock } from '../../common/clock';
import { asProblem, type Problem } from '../../common/problem';
import { formatAddress } from '../../lcd/address';
import { readMessage } from '../../lcd/content/message';
import type { OutputSettings } from '../../lcd/content/settings';
import { ContentSubscriber } from '../../lcd/content/subscriber';
import type { Display } from '../../lcd/display';
import type { DisplayLease } from '../../lcd/display-pool';
import { registry, subscribe } from '../support/registry';
import type { Reporter } from '../support/reporter';

/** The nodes that run, and the displays that were left showing values or alarms which nobody now answers for. */
const running = new Set<string>();
const leftShowingFacts = new Set<string>();

/** Joins a display to Node-RED: messages in, errors and status out. */
export class OutputNode {
  private readonly display: Display;
  private readonly subscriber: ContentSubscriber;
  private readonly watcher = (problem: Problem | undefined): void => this.onAttempt(problem);
  private displayProblem: Problem | undefined;
  /** Why the last message was refused. */
  private messageProblem: Problem | undefined;
  private isReached = false;
  private unanswered = 0;
  private isClosing = false;

  constructor(
    private readonly node: Node,
    private readonly settings: OutputSettings,
    private readonly lease: DisplayLease,
    private readonly reporter: Reporter,
  ) {
    this.display = lease.display;
    const { content } = this.display;
    running.add(node.id);
    // What this node showed before a deploy may be on a row that is no longer its own.
    if (content.forgetOwners((owner) => owner === node.id)) this.display.contentChanged();
    const subscriber = (this.subscriber = new ContentSubscriber(node.id, settings, content, registry, systemClock, () =>
      this.display.contentChanged(),
    ));
    subscribe(node, {
      deployed: () => this.deployed(),
      reconcile: () => subscriber.reconcileProbes(),
      alertValueChanged: (alarm) => subscriber.alertValueChanged(alarm),
    });
    subscribe(node, { reconcile: () => subscriber.reconcileAlarms() });
    subscribe(node, {
      reconcile: () => subscriber.upstream.duplicateNameWarnings().forEach((text) => reporter.warnOnce(text)),
    });
    this.display.watchers.add(this.watcher);
    this.showStatus();
    node.on('input', (message, _send, done) => this.show(message, done));
    node.on('close', (done: () => void) => void this.close().then(done, done));
  }

  private get place(): string {
    const { source, bus, address } = this.display.settings;
    return `${source} ${bus} ${address}`;
  }

  private deployed(): void {
    this.subscriber.deployed();
    // Only now is it known who is gone: nodes in a deleted subflow are not told that they are removed.
    const hasLostOwner = this.display.content.forgetOwners((owner) => !running.has(owner));
    if (leftShowingFacts.delete(this.place) || hasLostOwner) this.display.contentChanged();
  }

  private show(message: NodeMessage, done: (error?: Error) => void): void {
    if (this.isClosing) return done();
    try {
      const { geometry, hasColor } = this.display.settings;
      const leftOut = (this.messageProblem = this.subscriber.apply(
        readMessage(message, this.settings, geometry, hasColor),
      ));
      this.unanswered++;
      this.display.contentChanged((problem) => {
        this.unanswered--;
        this.reporter.finish(done, leftOut ?? problem);
      });
    } catch (error) {
      this.reporter.finish(done, (this.messageProblem = asProblem(error)));
    }
    this.showStatus();
  }

  private onAttempt(problem: Problem | undefined): void {
    const before = this.displayProblem;
    this.displayProblem = problem;
    this.isReached = true;
    if (before && !problem)
      this.reporter.ended(before, `The display at ${formatAddress(this.display.settings.address)} works again.`);
    // A message that waits will carry the error.
    if (problem && problem !== before && this.unanswered === 0) this.reporter.error(problem);
    this.showStatus();
  }

  private showStatus(): void {
    const { source, address } = this.display.settings;
    if (this.displayProblem) this.reporter.statusOf(this.displayProblem);
    else if (this.messageProblem) this.reporter.status('yellow', this.messageProblem.status);
    else if (!this.isReached) this.reporter.status('grey', 'connecting', 'ring');
    else if (source === 'simulated') this.reporter.status('blue', 'simulated');
    else this.reporter.status('green', `ok at ${formatAddress(address)}`);
  }

  private async close(): Promise<void> {
    this.isClosing = true;
    running.delete(this.node.id);
    const { readings, alerts } = this.display.content;
    if (alerts.all().length > 0 || readings.all().some(({ wasFed }) => wasFed)) leftShowingFacts.add(this.place);
    if (this.unanswered > 0) await new Promise((resolve) => this.display.contentChanged(resolve));
    this.display.watchers.delete(this.watcher);
    await this.lease.release();
  }
}
