// What this Node-RED's own connection to the broker means for the probes: outages, and replays of old values.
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

/** A connection that breaks again within this time has not ended the outage. */
const STABLE_MS = 60_000;
/** A first connection that is made within this time is an ordinary start. */
const PROMPT_MS = 2000;

/** Keeps count of the time in which this Node-RED was cut off from the broker, which no device can be blamed for. */
export class Outages {
  isDown = false;
  /** When the present or latest outage began, and when it ended. */
  beganAt = -Infinity;
  endedAt = -Infinity;
  private lostAt = 0;
  private pastMs = 0;
  private hasBeenUp = false;

  /** The length of all outages so far. */
  totalMs(now: number): number {
    return this.pastMs + (this.isDown ? now - this.lostAt : 0);
  }

  setConnected(isConnected: boolean, now: number): void {
    if (!isConnected && !this.isDown) {
      this.lostAt = now;
      if (now - this.endedAt > STABLE_MS) this.beganAt = now;
    } else if (isConnected && this.isDown) {
      this.pastMs += now - this.lostAt;
      if (this.hasBeenUp || now - this.lostAt > PROMPT_MS) this.endedAt = now;
    }
    this.isDown = !isConnected;
    this.hasBeenUp ||= isConnected;
  }
}
