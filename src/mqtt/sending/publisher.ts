// Gets a plan and the readings to the broker, and keeps the retained topics right through lost connections.
import { Timer, type Clock } from '../../common/clock';
import { manifestTopic, ROOT } from '../topics';
import type { SenderHost } from './host';
import type { Plan } from './plan';
import { MovedProbeDetector, type PublishedProbe, type PublishedProbes } from './published-probes';
import { RetainedTopics } from './retained-topics';
import { statusTopicOf, type SenderSettings } from './settings';
import { TopicMonitor } from './topic-monitor';

const HEARTBEAT_MS = 60_000;
/** The time for a broker to replay what it has retained. */
const SETTLE_MS = 2000;
/** A reading that has waited longer than this for the broker is dropped, as subscribers would take it for new. */
const FRESH_MS = 5000;

/** `unknown`: no single broker is found behind the node, so everything is sent again at each heartbeat. */
export type Connection = 'up' | 'down' | 'unknown';

export class Publisher {
  connection: Connection = 'unknown';
  readonly retained: RetainedTopics;
  readonly monitor: TopicMonitor;
  private readonly movedProbes: MovedProbeDetector;
  private readonly waiting = new Map<PublishedProbe, { value: number; at: number }>();
  private readonly timers: Record<'heartbeat' | 'settled', Timer>;
  private plan: Plan | undefined;
  private isPlanCurrent = false;
  private isHelloDue = false;
  private settledAt = -Infinity;

  constructor(
    private readonly settings: SenderSettings,
    private readonly host: SenderHost,
    published: PublishedProbes,
    private readonly changed: () => void,
    private readonly clock: Clock,
  ) {
    this.retained = new RetainedTopics((publication) => host.publish(publication));
    this.monitor = new TopicMonitor(settings, this.retained, host, changed, clock);
    this.movedProbes = new MovedProbeDetector(published, settings.piName);
    this.timers = { heartbeat: new Timer(clock, () => this.heartbeat()), settled: new Timer(clock, changed) };
    this.timers.heartbeat.set(clock.now() + HEARTBEAT_MS);
  }

  /** Everything is sent again: messages are lost while the broker is away, and a restart may clear what it retained. */
  setConnection(connection: Connection): void {
    this.connection = connection;
    this.monitor.cancelHello();
    this.retained.markForResend(() => true);
    this.isHelloDue = connection === 'up';
    if (connection === 'down') this.retained.onBroker.clear();
    this.awaitReplay();
    this.invalidatePlan();
  }

  /** Readings now wait for the next plan, so that a receiving Pi learns a probe's name and unit before its value. */
  invalidatePlan(): void {
    this.isPlanCurrent = false;
    this.changed();
  }

  publishReading(probe: PublishedProbe, value: number): void {
    if (!this.isPlanCurrent) return void this.waiting.set(probe, { value, at: this.clock.now() });
    for (const valueTopic of this.plan?.valueTopics.get(probe) ?? []) {
      this.monitor.noteValue(valueTopic.topic);
      this.retained.publish({ ...valueTopic, payload: value });
    }
  }

  applyPlan(plan: Plan): void {
    const now = this.clock.now();
    // The subscriptions are made with the first plan, which may come long after the connection.
    if (!this.plan) this.awaitReplay();
    this.plan = plan;
    this.monitor.wanted = plan.wanted;
    this.isPlanCurrent = this.connection !== 'down';
    for (const [probe, { at }] of this.waiting)
      if (probe.state !== 'ok' || now - at > FRESH_MS) this.waiting.delete(probe);
    if (!this.isPlanCurrent) return;
    this.retained.sync(plan.wanted, { knowsOwners: now >= this.settledAt, isConnected: this.connection === 'up' });
    if (this.connection === 'up' && now >= this.settledAt) this.retained.restoreLost(plan.ifLost);
    for (const [probe, { value }] of this.waiting) this.publishReading(probe, value);
    this.waiting.clear();
    this.host.listen([...this.monitor.filters(), ...this.movedProbes.filters()]);
    if (this.isHelloDue) this.monitor.sayHello();
    this.isHelloDue = false;
  }

  hear(topic: string, payload: string, isRetained: boolean): void {
    this.monitor.hear(topic, payload, isRetained, this.clock.now() >= this.settledAt);
    if (topic.startsWith(`${ROOT}/`) && this.movedProbes.hear(topic, payload, isRetained)) this.changed();
  }

  stop(): void {
    for (const timer of Object.values(this.timers)) timer.clear();
    this.monitor.stop();
    this.host.publishDirect({ topic: statusTopicOf(this.settings), payload: 'offline', retain: true });
  }

  private awaitReplay(): void {
    this.settledAt = this.clock.now() + (this.connection === 'up' ? SETTLE_MS : 0);
    this.timers.settled.set(this.settledAt);
  }

  /** Repeats the manifest too: a ds18b20-from-mqtt node that is deployed behind a running `mqtt in` gets no replay. */
  private heartbeat(): void {
    const repeated = [statusTopicOf(this.settings), manifestTopic(this.settings.piName)];
    this.retained.markForResend(
      (topic) => this.connection === 'unknown' || repeated.includes(topic) || topic.endsWith('/problem'),
    );
    this.isHelloDue ||= this.connection === 'up' && this.monitor.needsHello();
    this.timers.heartbeat.set(this.clock.now() + HEARTBEAT_MS);
    this.changed();
  }
}
