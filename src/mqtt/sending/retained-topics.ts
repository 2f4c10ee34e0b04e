// What one node has left retained on the broker, and the messages that bring that into line with a plan.
import { isAnnouncement } from './home-assistant';
import type { Publication } from './host';
import type { WantedTopics } from './plan';

export class RetainedTopics {
  /** Every topic that may still hold something of ours. */
  readonly owned = new Set<string>();
  /** Home Assistant announcements that another Pi has since overwritten, so that they are not ours to remove. */
  readonly takenOver = new Set<string>();
  /** The announcements that the broker has shown to have, since the connection was made. */
  readonly onBroker = new Set<string>();
  private readonly sent = new Map<string, string>();

  constructor(private readonly send: (publication: Publication) => void) {}

  publish(publication: Publication): void {
    if (publication.retain) this.owned.add(publication.topic);
    this.send(publication);
  }

  /** These are sent again at the next `sync`. */
  markForResend(matches: (topic: string) => boolean): void {
    for (const topic of this.sent.keys()) if (matches(topic)) this.sent.delete(topic);
  }

  /**
   * `knowsOwners`: the broker has had time to say whose each announcement is.
   * `isConnected`: what is sent now is known to arrive. Otherwise a removal is kept, to be sent again.
   */
  sync(wanted: WantedTopics, { knowsOwners, isConnected }: { knowsOwners: boolean; isConnected: boolean }): void {
    for (const [topic, payload] of wanted) {
      if (payload === null) this.sent.delete(topic);
      else if (payload !== '' || this.owned.has(topic)) this.set(topic, payload);
    }
    for (const topic of this.owned) {
      if (wanted.has(topic) || (isAnnouncement(topic) && !knowsOwners)) continue;
      if (!this.takenOver.has(topic)) this.set(topic, '');
      if (!isConnected) continue;
      for (const each of [this.owned, this.sent, this.takenOver, this.onBroker]) each.delete(topic);
    }
  }

  /** Call it once the broker has had time to replay what it has. */
  restoreLost(announcements: ReadonlyMap<string, string>): void {
    for (const [topic, payload] of announcements) {
      if (!this.owned.has(topic) || this.onBroker.has(topic)) continue;
      this.onBroker.add(topic);
      this.publish({ topic, payload, retain: true });
    }
  }

  private set(topic: string, payload: string): void {
    if (this.sent.get(topic) === payload) return;
    this.sent.set(topic, payload);
    this.publish({ topic, payload, retain: true });
  }
}
