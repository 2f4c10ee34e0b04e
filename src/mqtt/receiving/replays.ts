/** Subscriptions that overlap have the same value replayed more than once. */
const REPEATS_MS = 2000;
const MAX_REPLAY_MS = 60_000;

/**
 * Tells what a broker replays, which may be of any age, from what a device has just sent. That is `msg.retain`,
 * except on MQTT 5 with "Keep retain flag", where only a topic's first message after a subscription is a replay.
 */
export class Replays {
  marksLiveMessages = false;
  private subscribedAt = Infinity;
  private readonly replayed = new Set<string>();

  subscribed(now: number): void {
    this.subscribedAt = now;
    this.replayed.clear();
  }

  isOld(topic: string, isRetained: boolean, now: number): boolean {
    if (!isRetained || !this.marksLiveMessages) return isRetained;
    const age = now - this.subscribedAt;
    if (age > MAX_REPLAY_MS) return false;
    const isFirst = !this.replayed.has(topic);
    this.replayed.add(topic);
    return isFirst || age < REPEATS_MS;
  }
}
