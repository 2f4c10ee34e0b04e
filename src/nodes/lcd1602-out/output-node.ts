import type { Node, NodeMessage } from 'node-red';
import { systemClock } from '../../common/clock';
import { asProblem, type Problem } from '../../common/problem';
import { formatAddress } from '../../lcd/address';
import { readMessage } from '../../lcd/content/message';
import type { Display } from '../../lcd/display';
import type { DisplayLease } from '../../lcd/display-pool';
import type { OutputSettings } from '../../lcd/content/settings';
import type { KeptState } from '../support/kept-state';
import type { Reporter } from '../support/reporter';
import { ShownAlerts } from './shown-alerts';

/** Joins a display to Node-RED: messages in, errors and status out. */
export class OutputNode {
  private readonly display: Display;
  private readonly alerts: ShownAlerts;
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
    kept: KeptState,
  ) {
    this.display = lease.display;
    // What this node showed before a deploy may be on a row that is no longer its own.
    this.forgetContent();
    this.alerts = new ShownAlerts(node.id, settings, this.display, kept);
    this.display.watchers.add(this.watcher);
    this.showStatus();
    node.on('input', (message, _send, done) => this.show(message, done));
    node.on('close', (isRemoved: boolean, done: () => void) => void this.close(isRemoved).then(done, done));
  }

  noteDeploy(): void {
    this.display.content.readings.noteDeploy(systemClock.now());
    this.alerts.noteDeploy();
  }

  private show(message: NodeMessage, done: (error?: Error) => void): void {
    if (this.isClosing) return done();
    try {
      const update = readMessage(message, this.settings, this.display.settings.geometry);
      const leftOut = (this.messageProblem = this.display.content.apply(update, this.node.id, systemClock.now()));
      if (update.body?.kind === 'alert') this.alerts.noteAlert(update.body.notice.id);
      this.unanswered++;
      this.display.contentChanged((problem) => {
        this.unanswered--;
        this.reporter.finish(done, leftOut ?? problem);
      });
    } catch (error) {
      done((this.messageProblem = asProblem(error)));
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

  private forgetContent(): void {
    if (this.display.content.forgetOwner(this.node.id)) this.display.contentChanged();
  }

  private async close(isRemoved: boolean): Promise<void> {
    this.isClosing = true;
    await this.alerts.close(isRemoved);
    if (this.unanswered > 0) await new Promise((resolve) => this.display.contentChanged(resolve));
    this.display.watchers.delete(this.watcher);
    await this.lease.release();
    // Where other nodes keep the display open, they must not be left with a value that nobody updates.
    if (isRemoved) this.forgetContent();
  }
}
