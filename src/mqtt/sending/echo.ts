// What the broker sends back of this Pi's own topics shows what has gone wrong with them.
import { Timer, type Clock } from '../../common/clock';
import { addRecent } from '../../common/recent';
import { HOME_ASSISTANT, ROOT } from '../topics';
import { isAnnouncement } from './home-assistant';
import type { Plan } from './plan';
import type { Publication, Retained } from './retained';
import { statusTopicOf, type SenderSettings } from './settings';

const MEND_STATUS_MS = 500;
const MEND_OTHERS_MS = 5000;
/** Long enough for a namesake to show that they are its own. */
const LEFTOVERS_MS = 15_000;
const NAMESAKE_LASTS_MS = 150_000;
const MAX_LEFTOVERS = 5000;

export interface EchoHost {
  /** Differs between any two nodes, on any two machines. */
  readonly token: string;
  plan(): Plan | undefined;
  /** Straight to the broker, whatever the `mqtt out` node would make of it. */
  whisper(publication: Publication): void;
  changed(): void;
}

export class Echo {
  private readonly base: string;
  private readonly helloTopic: string;
  private readonly wrong = new Set<string>();
  private readonly leftovers = new Map<string, string>();
  /** Past ones too: a reading may be on its way back when its probe is renamed. */
  private readonly valueTopics = new Set<string>();
  private readonly alarms: Record<'mend' | 'sweep', Timer>;
  private namesakeAt = -Infinity;

  constructor(
    private readonly settings: SenderSettings,
    private readonly retained: Retained,
    private readonly host: EchoHost,
    private readonly clock: Clock,
  ) {
    this.base = `${ROOT}/${settings.piName}`;
    this.helloTopic = `${statusTopicOf(settings)}/hello`;
    this.alarms = { mend: new Timer(clock, () => this.mend()), sweep: new Timer(clock, () => this.sweep()) };
  }

  /** Another node publishes under this Pi's name. */
  get hasNamesake(): boolean {
    return this.clock.now() - this.namesakeAt < NAMESAKE_LASTS_MS;
  }

  filters(): string[] {
    return [`${this.base}/#`, ...[...this.retained.left].filter(isAnnouncement)];
  }

  sayHello(): void {
    this.host.whisper({ topic: this.helloTopic, payload: this.host.token, retain: false });
  }

  /** `isSettled`: what this node sent before its last start can no longer be on its way. */
  hear(topic: string, payload: string, isRetained: boolean, isSettled: boolean): void {
    const plan = this.host.plan();
    if (topic === this.helloTopic) return void (payload !== this.host.token && !isRetained && this.meetNamesake());
    if (isAnnouncement(topic)) {
      const isOurs = payload === '' || payload.includes(JSON.stringify(`${this.base}/`).slice(0, -1));
      this.retained.takenOver[isOurs ? 'delete' : 'add'](topic);
    }
    const wanted = plan?.wanted.get(topic);
    if (typeof wanted === 'string') return isRetained ? undefined : this.compare(topic, payload, wanted);
    if (payload === '' || !this.isOfAProbe(topic)) return;
    if (isRetained) {
      if (this.leftovers.size < MAX_LEFTOVERS) this.leftovers.set(topic, payload.slice(0, 16));
      this.alarms.sweep.setBy(this.clock.now() + LEFTOVERS_MS);
    } else if (isSettled && /\/(temperature|state)$/.test(topic) && !this.valueTopics.has(topic)) this.meetNamesake();
  }

  noteValue(topic: string): void {
    addRecent(this.valueTopics, topic, MAX_LEFTOVERS);
  }

  stop(): void {
    for (const alarm of Object.values(this.alarms)) alarm.clear();
  }

  private isOfAProbe(topic: string): boolean {
    if (!topic.startsWith(`${this.base}/`)) return false;
    const levels = topic.split('/').slice(2);
    if (levels.length === 3) return this.settings.homeAssistant && levels[0] === HOME_ASSISTANT;
    return (
      this.settings.plainTopics && levels.length === 2 && /^(temperature|availability|alert)$/.test(levels[1] ?? '')
    );
  }

  /** A dead session's last will can come a minute after the new session has begun. */
  private compare(topic: string, payload: string, wanted: string): void {
    const isStatus = topic === statusTopicOf(this.settings);
    // Two namesakes would overwrite each other for ever.
    const isNamesakes = this.hasNamesake && !isStatus && payload !== '';
    if (payload === wanted || isNamesakes) return void this.wrong.delete(topic);
    this.wrong.add(topic);
    this.alarms.mend.setBy(this.clock.now() + (isStatus ? MEND_STATUS_MS : MEND_OTHERS_MS));
  }

  private mend(): void {
    this.retained.doubt((topic) => this.wrong.has(topic));
    this.wrong.clear();
    this.host.changed();
  }

  /** Topics from before this node's time, such as those of release 1.0's examples. */
  private sweep(): void {
    const wanted = this.host.plan()?.wanted;
    for (const [topic, payload] of !wanted || this.hasNamesake ? [] : this.leftovers) {
      if (wanted?.has(topic)) continue;
      // Its entity stays in Home Assistant until a person deletes it, and must show as unavailable.
      const staysKnown = topic.split('/').length === 5 && topic.endsWith('/availability');
      if (!staysKnown || payload !== 'offline')
        this.host.whisper({ topic, payload: staysKnown ? 'offline' : '', retain: true });
    }
    this.leftovers.clear();
  }

  private meetNamesake(): void {
    const isNew = this.clock.now() - this.namesakeAt > MEND_OTHERS_MS;
    this.namesakeAt = this.clock.now();
    if (!isNew) return;
    this.sayHello();
    this.host.changed();
  }
}
