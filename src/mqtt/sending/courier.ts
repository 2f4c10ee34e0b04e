import { Timer, type Clock } from '../../common/clock';
import { manifestTopic, ROOT } from '../topics';
import { Echo, type EchoHost } from './echo';
import { Moves } from './moves';
import type { Plan } from './plan';
import { Retained, type Publication } from './retained';
import type { Entry, Roll } from './roll';
import { statusTopicOf, type SenderSettings } from './settings';

const HEARTBEAT_MS = 60_000;
/** The time for a broker to replay what it has retained. */
const SETTLE_MS = 2000;
/** A reading that has waited longer for the broker would pass for newer than it is. */
const FRESH_MS = 5000;

/** `unknown`: no single broker is found behind the node, so everything is said again at each heartbeat. */
export type Connection = 'up' | 'down' | 'unknown';

export interface CourierHost extends Pick<EchoHost, 'token' | 'whisper'> {
  publish(publication: Publication): void;
  /** Replaces the subscriptions, whose messages go to `hear`. */
  listen(filters: readonly string[]): void;
}

/** Gets a plan and the readings to the broker, and keeps them true there through lost connections and last wills. */
export class Courier {
  connection: Connection = 'unknown';
  readonly retained: Retained;
  readonly echo: Echo;
  private readonly moves: Moves;
  private readonly waiting = new Map<Entry, { value: number; at: number }>();
  private readonly alarms: Record<'heartbeat' | 'settled', Timer>;
  private plan: Plan | undefined;
  private isCurrent = false;
  private isGreetingDue = false;
  private settledAt = -Infinity;

  constructor(
    private readonly settings: SenderSettings,
    private readonly host: CourierHost,
    roll: Roll,
    private readonly changed: () => void,
    private readonly clock: Clock,
  ) {
    this.retained = new Retained((publication) => host.publish(publication));
    const whisper = (publication: Publication): void => host.whisper(publication);
    this.echo = new Echo(
      settings,
      this.retained,
      { token: host.token, whisper, plan: () => this.plan, changed },
      clock,
    );
    this.moves = new Moves(roll, settings.piName);
    this.alarms = { heartbeat: new Timer(clock, () => this.beat()), settled: new Timer(clock, changed) };
    this.alarms.heartbeat.set(clock.now() + HEARTBEAT_MS);
  }

  /** What was sent while the broker was away is lost, and a broker that restarts may forget. */
  connectionIs(connection: Connection): void {
    this.connection = connection;
    this.retained.doubt(() => true);
    this.isGreetingDue = connection === 'up';
    this.settledAt = this.clock.now() + (connection === 'up' ? SETTLE_MS : 0);
    this.alarms.settled.set(this.settledAt);
    this.outdated();
  }

  /** Readings wait for the next plan, so that none is sent ahead of its description. */
  outdated(): void {
    this.isCurrent = false;
    this.changed();
  }

  carry(entry: Entry, value: number): void {
    if (!this.isCurrent) return void this.waiting.set(entry, { value, at: this.clock.now() });
    for (const outlet of this.plan?.outlets.get(entry) ?? []) {
      this.echo.noteValue(outlet.topic);
      this.retained.publish({ ...outlet, payload: value });
    }
  }

  follow(plan: Plan): void {
    const now = this.clock.now();
    this.plan = plan;
    this.isCurrent = this.connection !== 'down';
    for (const [entry, { at }] of this.waiting)
      if (entry.state !== 'ok' || now - at > FRESH_MS) this.waiting.delete(entry);
    if (!this.isCurrent) return;
    this.retained.align(plan.wanted, { knowsOwners: now >= this.settledAt, isConnected: this.connection === 'up' });
    for (const [entry, { value }] of this.waiting) this.carry(entry, value);
    this.waiting.clear();
    this.host.listen([...this.echo.filters(), ...this.moves.filters()]);
    if (this.isGreetingDue) this.echo.sayHello();
    this.isGreetingDue = false;
  }

  hear(topic: string, payload: string, isRetained: boolean): void {
    this.echo.hear(topic, payload, isRetained, this.clock.now() >= this.settledAt);
    if (topic.startsWith(`${ROOT}/`) && this.moves.hear(topic, payload, isRetained)) this.changed();
  }

  stop(): void {
    for (const alarm of Object.values(this.alarms)) alarm.clear();
    this.echo.stop();
    this.host.whisper({ topic: statusTopicOf(this.settings), payload: 'offline', retain: true });
  }

  /** The manifest is for a hub's node that has started behind an `mqtt in` that was already running. */
  private beat(): void {
    const repeated = [statusTopicOf(this.settings), manifestTopic(this.settings.piName)];
    this.retained.doubt(
      (topic) => this.connection === 'unknown' || repeated.includes(topic) || topic.endsWith('/problem'),
    );
    this.isGreetingDue ||= this.echo.hasNamesake;
    this.alarms.heartbeat.set(this.clock.now() + HEARTBEAT_MS);
    this.changed();
  }
}
