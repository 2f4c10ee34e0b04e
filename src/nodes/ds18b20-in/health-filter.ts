import type { HealthMessage, HealthState, ReadingMessage } from '../../common/messages';
import { Reliability, UNRELIABLE_ADVICE } from '../../common/reliability';

interface Told {
  state: HealthState | null;
  isUnreliable: boolean;
  readonly reliability: Reliability;
  /** The faults since its last reading. One that comes back among them is flapping too. */
  readonly faults: Set<HealthState>;
}

/** Decides what output 2 says: each change, but of a probe that keeps failing only that it does and that it has settled. */
export class HealthFilter {
  private readonly told = new Map<string, Told>();

  isUnreliable(id: string): boolean {
    return this.told.get(id)?.isUnreliable === true;
  }

  /** Returns the message to send, if any. */
  changed(message: HealthMessage): HealthMessage | undefined {
    const { state, hint } = message.health;
    const told = this.of(message.sensor.id);
    if (state === 'ok') told.faults.clear();
    else {
      if (told.faults.size === 0 || told.faults.has(state)) told.reliability.beganToFail();
      told.faults.add(state);
    }
    if (told.isUnreliable) return undefined;
    told.isUnreliable = told.reliability.isUnreliable;
    const previous = told.state;
    told.state = state;
    const unreliable = told.isUnreliable && { hint: `${UNRELIABLE_ADVICE} ${hint}`, unreliable: true as const };
    return { ...message, health: { state, previous, hint, ...unreliable } };
  }

  /** Returns the message that it has settled, where this reading shows that. */
  gaveReading({ topic, sensor, timestamp }: ReadingMessage): HealthMessage | undefined {
    const told = this.of(sensor.id);
    told.reliability.gaveReading();
    if (!told.isUnreliable || told.reliability.isUnreliable) return undefined;
    told.isUnreliable = false;
    return this.changed({
      topic,
      payload: 'ok',
      health: { state: 'ok', previous: null, hint: '' },
      sensor: { ...sensor },
      timestamp,
    });
  }

  /** Its next state is then the first that is known. */
  forget(id: string): void {
    this.told.delete(id);
  }

  private of(id: string): Told {
    const told = this.told.get(id) ?? {
      state: null,
      isUnreliable: false,
      reliability: new Reliability(),
      faults: new Set(),
    };
    this.told.set(id, told);
    return told;
  }
}
