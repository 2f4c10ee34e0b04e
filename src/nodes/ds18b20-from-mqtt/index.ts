// The ds18b20-from-mqtt node: joins a Receiver to Node-RED's messages, errors and status, and answers its dialog.
import type { Node, NodeAPI, NodeMessage } from 'node-red';
import type { Doubt, LiveReceiver } from '../../api/mqtt';
import { Backlog } from '../../common/backlog';
import { probeClock, systemClock } from '../../common/clock';
import type { HealthMessage, ReadingMessage } from '../../common/messages';
import { toNumber } from '../../common/numbers';
import { ProbeHealth } from '../../common/probe-health';
import { bounded } from '../../common/probe-ref';
import { asProblem, Problem, quote } from '../../common/problem';
import { Recorder } from '../../history/recorder';
import type { ReceiverHost } from '../../mqtt/receiving/host';
import { Receiver, type FormerRun } from '../../mqtt/receiving/receiver';
import { parseReceiverSettings, warningsAboutReceiver, type ReceiverSettings } from '../../mqtt/receiving/settings';
import { readStoredRemotes, type StoredRemotes } from '../../mqtt/receiving/stored';
import { logAndSendHealth, showSensorStatus } from '../support/health';
import { historyOf } from '../support/history';
import { takeOnceLoaded, type Done } from '../support/inputs';
import { ownPiNames } from '../support/mqtt-broker';
import { registerNodeType, type NodeContext } from '../support/node-type';
import { registerSource, registry, subscribe } from '../support/registry';
import type { Reporter } from '../support/reporter';
import { routesFor } from '../support/routes';
import { BrokerWatch } from './broker-watch';

/** Limits what is logged about single topics, as a subscription to # brings any number of unrelated ones. */
const MAX_COMPLAINTS = 20;
/** With more probes, their trends would make the route's answer too slow to write. */
const MAX_TRENDS = 100;
/** The reasons for leaving a value out that are logged. They are guesses from its name, and so may be wrong. */
const LOGGED_DOUBTS: Partial<Record<Doubt, string>> = {
  'other-quantity': 'its name says that it is no temperature',
  'set-point': 'its name says that it is a set point or a limit',
  'self-report': "it comes with its device's uptime and free memory, and so is probably the device's own chip",
  sibling: 'another topic of its device is called a temperature, and this one is not',
};

/** By node id. */
const formerRuns = new Map<string, FormerRun>();

export function register(RED: NodeAPI): void {
  const running = registerNodeType<ReceiverNode, StoredRemotes>(RED, {
    type: 'ds18b20-from-mqtt',
    isSource: true,
    state: { folder: 'from-mqtt', key: 'remoteSensors', what: 'list of MQTT sensors', read: readStoredRemotes },
    start: (context) => new ReceiverNode(context),
    warnings: warningsAboutReceiver,
  });
  const routes = routesFor(RED, 'ds18b20-from-mqtt');
  routes.get('live/remote-sensors', () => [...running.values()].map((each) => each.liveView()));
  routes.post('remote-sensor-nodes/:nodeId/forget', async ({ params, body }) => {
    const { receiver } = running.require(params.nodeId);
    receiver.remotes.forget(receiver.remotes.requireId(body.id));
    await receiver.save();
  });
}

class ReceiverNode implements ReceiverHost {
  readonly receiver: Receiver;
  private readonly node: Node;
  private readonly reporter: Reporter;
  private readonly settings: ReceiverSettings;
  private readonly recorder: Recorder;
  private readonly brokers: BrokerWatch;
  /** A broker hands over hundreds of messages at once. */
  private readonly backlog = new Backlog();
  private readonly healthById = new Map<string, ProbeHealth>();
  /** By topic, so that each is logged once. */
  private readonly complaints = new Map<string, Problem>();
  private loggedDoubts = 0;
  private loggedRefusal: Problem | undefined;
  private isClosed = false;

  constructor({ RED, node, config, reporter, openStateFile }: NodeContext<StoredRemotes>) {
    this.node = node;
    this.reporter = reporter;
    this.settings = parseReceiverSettings(config);
    const receiver = (this.receiver = new Receiver(
      this.settings,
      this,
      openStateFile(),
      probeClock,
      formerRuns.get(node.id),
    ));
    formerRuns.delete(node.id);
    this.brokers = new BrokerWatch(RED, node, (isConnected) => {
      receiver.setConnected(isConnected);
      registry.changed();
    });
    this.recorder = new Recorder(historyOf(RED), node.id, receiver.remotes);
    registerSource(node, receiver.remotes);
    subscribe(node, { reconcile: () => this.showStatus(), deployed: () => this.brokers.deployed() });
    takeOnceLoaded(node, receiver, (message, done) => this.arrive(message, done));
    node.on('close', (isRemoved: boolean, done: () => void) => void this.close(isRemoved).then(done, done));
  }

  reading(message: ReadingMessage): void {
    Object.assign(message.sensor, this.recorder.reading(message));
    this.healthOf(message.sensor.id).noteReading(message);
    if (this.receiver.remotes.size === 1) this.showStatus();
    this.node.send({ ...message });
  }

  health(message: HealthMessage): void {
    if (message.payload !== 'ok') this.recorder.fault(message.sensor);
    this.healthOf(message.sensor.id).noteState(message);
    registry.changed();
  }

  changed(forgottenId = ''): void {
    this.healthById.get(forgottenId)?.reset();
    this.healthById.delete(forgottenId);
    registry.changed();
  }

  leftOut(id: string, reason: Doubt): void {
    const why = LOGGED_DOUBTS[reason];
    if (!why || this.settings.onlyListed || this.loggedDoubts++ >= MAX_COMPLAINTS) return;
    this.reporter.warnOnce(`${id} is left out, as ${why}. To read it, open this node and take it under "Also heard".`);
  }

  allRetained(): void {
    this.reporter.warnOnce(
      'New values arrive marked as retained, so they may be old and are not used. In the "mqtt in" node, switch off "Keep retain flag of original publish".',
    );
  }

  isOwnName(piName: string): boolean {
    return [...ownPiNames.values()].includes(piName);
  }

  liveView(): LiveReceiver {
    const { node, settings } = this;
    const { remotes, selector } = this.receiver;
    const sensors = remotes.probes().map(({ ref, state, hint, value, isUnreliable: unreliable = false }) => {
      const { id = '', topic: name, sensor, isSimulated: simulated, interval = 0 } = ref;
      const latest = { value, celsius: toNumber(sensor?.celsius) ?? null, failedReads: 0, unreliable };
      const trend = (remotes.size <= MAX_TRENDS && this.healthById.get(id)?.trend) || [];
      return { id, name, unit: settings.unit, state, hint, ...latest, trend, rehearsal: null, simulated, interval };
    });
    const alsoHeard = [...selector.alsoHeard.values()];
    return { nodeId: node.id, name: node.name ?? '', problem: remotes.problem?.message ?? null, sensors, alsoHeard };
  }

  private async close(isRemoved: boolean): Promise<void> {
    this.backlog.finish();
    this.isClosed = true;
    this.brokers.close(isRemoved);
    const run = await this.receiver.close();
    if (!isRemoved) formerRuns.set(this.node.id, run);
    for (const health of this.healthById.values()) health.reset();
    await this.recorder.close();
  }

  private healthOf(id: string): ProbeHealth {
    const known = this.healthById.get(id);
    if (known) return known;
    const health: ProbeHealth = new ProbeHealth((message, hasSettled) => {
      const probe = this.receiver.remotes.get(id);
      if (probe) probe.status = { ...probe.status, isUnreliable: health.isUnreliable };
      logAndSendHealth(this.reporter, message, hasSettled);
      registry.changed();
    }, probeClock);
    this.healthById.set(id, health);
    return health;
  }

  private arrive(message: NodeMessage, done: Done): void {
    if (this.isClosed) return done();
    // Decided on arrival: after a wait in the backlog, a replay could pass for a live message.
    const { topic, retain } = message;
    const isOld = typeof topic === 'string' && this.brokers.replays.isOld(topic, retain === true, systemClock.now());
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
      const problem = this.complaintAbout(typeof topic === 'string' ? bounded(topic) : '', asProblem(error));
      this.reporter.finish(done, problem);
    }
  }

  /** Returns the topic's earlier Problem where it has one, as the reporter logs each Problem object only once. */
  private complaintAbout(topic: string, problem: Problem): Problem {
    const key = this.complaints.size < MAX_COMPLAINTS || this.complaints.has(topic) ? topic : problem.code;
    const first = this.complaints.get(key);
    if (first?.code !== problem.code) this.complaints.set(key, problem);
    else first.message = problem.message;
    if (this.receiver.remotes.size === 0) this.reporter.statusOf(problem);
    return this.complaints.get(key) ?? problem;
  }

  private showStatus(): void {
    const { remotes } = this.receiver;
    const probes = remotes.probes();
    const refusal = this.brokers.problem;
    if (refusal && refusal !== this.loggedRefusal) this.reporter.error((this.loggedRefusal = refusal));
    const problem = refusal ?? remotes.problem;
    if (problem) this.reporter.statusOf(problem);
    else if (remotes.outages.isDown) this.reporter.status('yellow', 'waiting for broker', 'ring');
    else showSensorStatus(this.reporter, probes, probes.length > 0 && probes.every(({ ref }) => ref.isSimulated));
  }
}
