// Listens to this Pi's own topics on the broker, to notice when they are wrong, left over, shared or not delivered.
import { Timer, type Clock } from '../../common/clock';
import { addRecent } from '../../common/recent';
import { HOME_ASSISTANT, ROOT } from '../topics';
import { isAnnouncement } from './home-assistant';
import type { SenderHost } from './host';
import type { WantedTopics } from './plan';
import type { RetainedTopics } from './retained-topics';
import { statusTopicOf, type SenderSettings } from './settings';

const REPAIR_STATUS_MS = 500;
const REPAIR_OTHERS_MS = 5000;
/** Unknown topics are removed only after this long, in which another node of the same name can show that it owns them. */
const LEFTOVERS_MS = 15_000;
const NAME_CONFLICT_LASTS_MS = 150_000;
const HELLO_TIMEOUT_MS = 10_000;
const MAX_LEFTOVERS = 5000;

/**
 * A "hello" is a message with this node's token. If it doesn't come back, the broker drops what is published.
 * If one comes with another token, a second node uses this Pi's name.
 */
export class TopicMonitor {
  /** What the latest plan wants retained. */
  wanted: WantedTopics | undefined;
  /** The hello has not come back. That is the only sign, as MQTT 3.1.1 acknowledges what access rules drop. */
  isUndelivered = false;
  private readonly base: string;
  private readonly helloTopic: string;
  private readonly wrong = new Set<string>();
  private readonly leftovers = new Map<string, string>();
  /** The topics that this node has sent readings to. Former ones stay, or a late echo would look like a name conflict. */
  private readonly valueTopics = new Set<string>();
  private readonly timers: Record<'repair' | 'removeLeftovers' | 'hello', Timer>;
  private nameConflictAt = -Infinity;
  private hasHeardOwnMessage = false;

  constructor(
    private readonly settings: SenderSettings,
    private readonly retained: RetainedTopics,
    private readonly host: SenderHost,
    private readonly changed: () => void,
    private readonly clock: Clock,
  ) {
    this.base = `${ROOT}/${settings.piName}`;
    this.helloTopic = `${statusTopicOf(settings)}/hello`;
    this.timers = {
      repair: new Timer(clock, () => this.repair()),
      removeLeftovers: new Timer(clock, () => this.removeLeftovers()),
      hello: new Timer(clock, () => this.setUndelivered(true)),
    };
  }

  /** Another node publishes under this Pi's name. */
  get hasNameConflict(): boolean {
    return this.clock.now() - this.nameConflictAt < NAME_CONFLICT_LASTS_MS;
  }

  filters(): string[] {
    return [`${this.base}/#`, ...[...this.retained.owned].filter(isAnnouncement)];
  }

  /** Asked at each heartbeat. No hello is needed while this node's own messages keep coming back. */
  needsHello(): boolean {
    const isNeeded = this.hasNameConflict || !this.hasHeardOwnMessage;
    this.hasHeardOwnMessage = false;
    return isNeeded;
  }

  sayHello(): void {
    this.timers.hello.setBy(this.clock.now() + HELLO_TIMEOUT_MS);
    this.host.publishDirect({ topic: this.helloTopic, payload: this.host.token, retain: false });
  }

  /** A hello that is lost with the connection proves nothing. */
  cancelHello(): void {
    this.timers.hello.clear();
    this.isUndelivered = false;
  }

  /** `isSettled`: what this node sent before its last start can no longer be on its way. */
  hear(topic: string, payload: string, isRetained: boolean, isSettled: boolean): void {
    if (topic === this.helloTopic) return isRetained ? undefined : this.hearHello(payload);
    if (isAnnouncement(topic)) {
      this.retained.onBroker.add(topic);
      const isOurs = payload === '' || payload.includes(JSON.stringify(`${this.base}/`).slice(0, -1));
      if (isOurs) this.retained.takenOver.delete(topic);
      else this.retained.takenOver.add(topic);
    }
    const wanted = this.wanted?.get(topic);
    if (typeof wanted === 'string') return isRetained ? undefined : this.compare(topic, payload, wanted);
    if (payload === '' || !this.isProbeTopic(topic)) return;
    if (isRetained) {
      if (this.leftovers.size < MAX_LEFTOVERS) this.leftovers.set(topic, payload.slice(0, 16));
      this.timers.removeLeftovers.setBy(this.clock.now() + LEFTOVERS_MS);
    } else if (isSettled && /\/(temperature|state)$/.test(topic) && !this.valueTopics.has(topic))
      this.noteNameConflict();
  }

  noteValue(topic: string): void {
    addRecent(this.valueTopics, topic, MAX_LEFTOVERS);
  }

  stop(): void {
    for (const timer of Object.values(this.timers)) timer.clear();
  }

  private hearHello(token: string): void {
    if (token === this.host.token) this.noteOwnMessage();
    else this.noteNameConflict();
  }

  private noteOwnMessage(): void {
    this.hasHeardOwnMessage = true;
    this.timers.hello.clear();
    if (this.isUndelivered) this.setUndelivered(false);
  }

  private setUndelivered(isUndelivered: boolean): void {
    this.isUndelivered = isUndelivered;
    // What was dropped must be sent again once the broker accepts it.
    if (!isUndelivered) this.retained.markForResend(() => true);
    this.changed();
  }

  private isProbeTopic(topic: string): boolean {
    if (!topic.startsWith(`${this.base}/`)) return false;
    const levels = topic.split('/').slice(2);
    if (levels.length === 3) return this.settings.homeAssistant && levels[0] === HOME_ASSISTANT;
    return (
      this.settings.plainTopics && levels.length === 2 && /^(temperature|availability|alert)$/.test(levels[1] ?? '')
    );
  }

  /** Repairs a topic that was overwritten, for instance by the last will of the session before a power cut. */
  private compare(topic: string, payload: string, wanted: string): void {
    const isStatus = topic === statusTopicOf(this.settings);
    if (payload === wanted) this.noteOwnMessage();
    // Two nodes of one name would overwrite each other for ever.
    const isOtherNodes = this.hasNameConflict && !isStatus && payload !== '';
    if (payload === wanted || isOtherNodes) return void this.wrong.delete(topic);
    this.wrong.add(topic);
    this.timers.repair.setBy(this.clock.now() + (isStatus ? REPAIR_STATUS_MS : REPAIR_OTHERS_MS));
  }

  private repair(): void {
    this.retained.markForResend((topic) => this.wrong.has(topic));
    this.wrong.clear();
    this.changed();
  }

  /** Removes probes' topics that this node never published, such as those of release 1.0's examples. */
  private removeLeftovers(): void {
    const { wanted } = this;
    for (const [topic, payload] of !wanted || this.hasNameConflict ? [] : this.leftovers) {
      if (wanted?.has(topic)) continue;
      // The entity stays in Home Assistant until a person deletes it, and must show as unavailable.
      const isEntityAvailability = topic.split('/').length === 5 && topic.endsWith('/availability');
      if (!isEntityAvailability || payload !== 'offline')
        this.host.publishDirect({ topic, payload: isEntityAvailability ? 'offline' : '', retain: true });
    }
    this.leftovers.clear();
  }

  /** The answering hello lets the other node notice the conflict too. */
  private noteNameConflict(): void {
    const isNew = this.clock.now() - this.nameConflictAt > REPAIR_OTHERS_MS;
    this.nameConflictAt = this.clock.now();
    if (!isNew) return;
    this.sayHello();
    this.changed();
  }
}
