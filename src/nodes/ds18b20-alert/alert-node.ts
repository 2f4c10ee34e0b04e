import type { Node, NodeAPI, NodeMessage } from 'node-red';
import { Guard, type GuardHost } from '../../alert/guard';
import type { AlertSettings } from '../../alert/settings';
import type { StoredAlerts } from '../../alert/stored';
import { systemClock } from '../../common/clock';
import { optional, trueOrFalse } from '../../common/fields';
import type { Observation } from '../../common/observations';
import { topicOf } from '../../common/probe-ref';
import { asProblem, type Problem } from '../../common/problem';
import type { StateFile } from '../../storage/state-file';
import { observationsOf, takeOnceLoaded, type Done } from '../support/inputs';
import { registry, subscribe } from '../support/registry';
import { MAX_STATUS, type Reporter } from '../support/reporter';

const resetOption = optional('msg.reset', trueOrFalse);

/** Joins a guard to Node-RED: messages in, messages, errors and status out. */
export class AlertNode implements GuardHost {
  readonly nodeId: string;
  readonly guard: Guard;
  private heard: 'nothing' | 'health' | 'readings' = 'nothing';
  private isClosing = false;

  constructor(
    private readonly RED: NodeAPI,
    readonly node: Node,
    settings: AlertSettings,
    private readonly reporter: Reporter,
    stateFile: StateFile<StoredAlerts>,
  ) {
    this.nodeId = node.id;
    const guard = (this.guard = new Guard(settings, this, registry, stateFile, systemClock));
    const leave = registry.addAlertOwner(node.id, guard);
    takeOnceLoaded(node, guard, (message, done) => this.take(message, done));
    subscribe(node, guard);
    node.on('close', (done: () => void) => {
      leave();
      void guard.loading.then(() => ((this.isClosing = true), guard.close())).then(done, done);
    });
  }

  send: GuardHost['send'] = (message, onlyTo) => {
    if (!onlyTo) return this.node.send({ ...message });
    for (const id of onlyTo) this.RED.nodes.getNode(id)?.receive(structuredClone({ ...message }));
  };

  isDisplay(nodeId: string): boolean {
    return this.RED.nodes.getNode(nodeId)?.type === 'lcd1602-out';
  }

  warning(text: string): void {
    this.reporter.warnOnce(text);
  }

  changed(): void {
    const alarms = this.guard.alerts().filter(({ isTest }) => !isTest);
    const [first, ...others] = alarms.filter(({ state }) => state !== 'ok');
    const pending = alarms.filter((alarm) => alarm.pending).length;
    if (first) {
      const tail = ` ${first.state}${others.length > 0 ? ` +${others.length}` : ''}`;
      this.reporter.status('red', [...first.ref.topic].slice(0, MAX_STATUS - tail.length).join('') + tail);
    } else if (pending > 0) this.reporter.status('yellow', `${pending} about to alert`);
    else if (this.heard === 'health' || (this.heard === 'nothing' && this.isWiredToHealthOnly))
      this.reporter.status('yellow', 'health, no readings', 'ring');
    else if (alarms.length > 0) this.reporter.status('green', `${alarms.length} ok`);
    else this.reporter.status('grey', 'waiting', 'ring');
  }

  private get isWiredToHealthOnly(): boolean {
    const wiredSources = this.guard.upstream.wiredSources();
    return wiredSources.length > 0 && wiredSources.every(({ path }) => !path.outputs.includes(0));
  }

  private take(message: NodeMessage, done: Done): void {
    if (this.isClosing) return done();
    try {
      const problem = resetOption.parse(message.reset)
        ? this.reset(topicOf(message))
        : this.observe(
            observationsOf(message, "An alert node can't judge", 'readings or health messages from ds18b20-in'),
          );
      this.guard.whenSent(() => this.reporter.finish(done, problem));
    } catch (error) {
      this.reporter.finish(done, asProblem(error));
    }
  }

  private observe(observations: Observation[]): Problem | undefined {
    const problem = this.guard.observe(observations);
    const before = this.heard;
    if (before !== 'readings')
      this.heard = observations.some(({ kind }) => kind === 'measurement') ? 'readings' : 'health';
    if (this.heard === before) return problem;
    this.changed();
    if (this.isWiredToHealthOnly) {
      this.warning(
        "This node gets only health messages, so it can judge no temperature. Wire the sensor node's upper output to it.",
      );
    }
    return problem;
  }

  /** A flow may reset at any time, so that forgets a probe at its source only where it names one that was taken away. */
  private reset(topic: string): undefined {
    this.guard.forget(
      ({ ref }) => topic === '' || ref.topic === topic,
      (isListed, isMissing) => topic !== '' && !isListed && isMissing,
    );
  }
}
