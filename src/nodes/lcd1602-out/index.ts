// The lcd1602-out node: messages go to a display, and its errors and status come back.
import type { NodeAPI, NodeMessage } from 'node-red';
import { probeClock } from '../../common/clock';
import { warningsAbout } from '../../common/fields';
import { asProblem, type Problem } from '../../common/problem';
import { outputFields, parseOutputSettings } from '../../lcd/content/settings';
import { ContentSubscriber } from '../../lcd/content/subscriber';
import type { Display } from '../../lcd/display';
import { disagreements, type DisplayLease } from '../../lcd/display-pool';
import type { Color } from '../../lcd/frame';
import { displayKey, whereIs, workingStatus, type DisplaySettings } from '../../lcd/settings';
import { displays, displaySettingsFor } from '../support/displays';
import { registerNodeType, type NodeContext } from '../support/node-type';
import { registry, subscribe } from '../support/registry';
import type { Reporter } from '../support/reporter';
import { standingReadingsFor } from '../support/standing-readings';

/** Two nodes may differ in these and still share a display. The node that opened it decides. */
const SHARED_SETTINGS: (keyof DisplaySettings)[] = ['pageSeconds', 'refreshSeconds', 'onClose', 'maxWriteBytes'];

const runningIds = new Set<string>();
/**
 * By display, the light that the flow had asked for when a deploy closed it. It is restored, so that a deploy does not
 * light a display that was switched off for the night.
 */
const lightsBeforeDeploy = new Map<string, { display: Display; backlight: boolean; color: Color | undefined }>();
/** Displays that were closed with values or alerts on the glass. The next deploy repaints them, as those may be old. */
const leftWithValues = new Set<string>();

class OutputNode {
  private readonly id: string;
  private readonly reporter: Reporter;
  private readonly lease: DisplayLease;
  private readonly display: Display;
  private readonly subscriber: ContentSubscriber;
  private readonly watcher = (problem: Problem | undefined): void => this.onAttempt(problem);
  private displayProblem: Problem | undefined;
  /** What was wrong with the last message. */
  private messageProblem: Problem | undefined;
  private hasTriedDisplay = false;
  private waitingMessages = 0;
  private isClosing = false;

  constructor({ RED, node, config, reporter }: NodeContext) {
    const wanted = displaySettingsFor(RED, config.display);
    const settings = parseOutputSettings(config, wanted.geometry);
    this.id = node.id;
    this.reporter = reporter;
    this.lease = displays.lease(wanted);
    const display = (this.display = this.lease.display);
    runningIds.add(node.id);
    this.restoreLight();
    // What this node showed before a deploy may be on a row that is no longer its own.
    if (display.content.forgetOwners((owner) => owner === node.id)) display.contentChanged();

    this.subscriber = new ContentSubscriber({
      nodeId: node.id,
      settings,
      content: display.content,
      hasColor: display.settings.hasColor,
      registry,
      clock: probeClock,
      changed: () => display.contentChanged(),
      warn: (text) => reporter.warnOnce(text),
    });
    subscribe(node, {
      deployed: () => this.deployed(),
      reconcile: () => this.subscriber.reconcile(),
      alertValueChanged: (alert) => this.subscriber.alertValueChanged(alert),
    });
    display.watchers.add(this.watcher);
    this.showStatus();
    // With `staleSeconds`, only messages keep a value on the display.
    const standing =
      settings.staleSeconds === undefined
        ? standingReadingsFor(node, (message) => this.show(message, () => undefined))
        : undefined;
    node.on('input', (message, _send, done) => {
      standing?.note(message);
      this.show(message, done);
    });
    node.on('close', (isRemoved: boolean, done: () => void) => void this.close(isRemoved).then(done, done));

    const overruled = disagreements(display.settings, wanted, SHARED_SETTINGS);
    if (overruled.length > 0) {
      node.warn(
        `Another node has opened this display with a different ${overruled.join(' and ')}, which applies. Choose the same display in both.`,
      );
    }
  }

  private restoreLight(): void {
    const { display } = this;
    const key = displayKey(display.settings);
    const former = lightsBeforeDeploy.get(key);
    lightsBeforeDeploy.delete(key);
    // A display that another node kept open has not lost its light, and may have been given a newer one.
    if (!former || former.display === display) return;
    display.content.backlight = former.backlight;
    display.content.color = former.color;
  }

  private deployed(): void {
    this.subscriber.deployed();
    // Only now is it known which nodes are gone: those in a deleted subflow are not told that they are removed.
    const hasLostOwner = this.display.content.forgetOwners((owner) => !runningIds.has(owner));
    if (leftWithValues.delete(displayKey(this.display.settings)) || hasLostOwner) this.display.contentChanged();
  }

  private show(message: NodeMessage, done: (error?: Error) => void): void {
    if (this.isClosing) return done();
    try {
      const messageProblem = this.subscriber.receive(message);
      this.messageProblem = messageProblem;
      this.waitingMessages++;
      this.display.contentChanged((displayProblem) => {
        this.waitingMessages--;
        this.reporter.finish(done, messageProblem ?? displayProblem);
      });
    } catch (error) {
      this.messageProblem = asProblem(error);
      this.reporter.finish(done, this.messageProblem);
    }
    this.showStatus();
  }

  private onAttempt(problem: Problem | undefined): void {
    const before = this.displayProblem;
    this.displayProblem = problem;
    this.hasTriedDisplay = true;
    if (before && !problem) this.reporter.ended(before, `The display ${whereIs(this.display.settings)} works again.`);
    // A waiting message fails with this error, so it need not be reported twice.
    if (problem && problem !== before && this.waitingMessages === 0) this.reporter.error(problem);
    this.showStatus();
  }

  private showStatus(): void {
    const { settings } = this.display;
    if (this.displayProblem) this.reporter.statusOf(this.displayProblem);
    else if (this.messageProblem) this.reporter.status('yellow', this.messageProblem.status);
    else if (!this.hasTriedDisplay) this.reporter.status('grey', 'connecting', 'ring');
    else if (settings.source === 'simulated') this.reporter.status('blue', 'simulated');
    else this.reporter.status('green', workingStatus(settings));
  }

  private async close(isRemoved: boolean): Promise<void> {
    const { display, subscriber } = this;
    const { backlight, color } = display.content;
    this.isClosing = true;
    runningIds.delete(this.id);
    subscriber.close();
    if (subscriber.showsLiveValues) leftWithValues.add(displayKey(display.settings));
    if (!isRemoved) lightsBeforeDeploy.set(displayKey(display.settings), { display, backlight, color });
    if (this.waitingMessages > 0) await new Promise((resolve) => this.display.contentChanged(resolve));
    this.display.watchers.delete(this.watcher);
    await this.lease.release();
  }
}

export function register(RED: NodeAPI): void {
  registerNodeType(RED, {
    type: 'lcd1602-out',
    start: (context) => new OutputNode(context),
    warnings: (config) => warningsAbout(outputFields, config),
  });
}
