import type { Clock } from '../../common/clock';
import type { HealthMessage, ReadingMessage, SensorInfo } from '../../common/messages';
import { probeRefOf } from '../../common/probe-ref';
import type { Problem } from '../../common/problem';
import type { ProbeStatus, Source } from '../../registry/source';
import type { ProbeMemory } from '../../storage/probe-memory';

/** A probe that the node answers for, before anything has been heard of it. */
export type ExpectedProbe = Pick<SensorInfo, 'id' | 'name' | 'unit' | 'interval' | 'simulated'> & {
  readonly index?: number;
};

export interface BookKeeper {
  /** Forgotten ones too. */
  expected(): ExpectedProbe[];
  lists(id: string): boolean;
  changed(): void;
}

/** What one sensor node knows of its probes now, for whoever asks. */
export class ProbeBook implements Source {
  problem: Problem | undefined;
  private readonly latest = new Map<string, ProbeStatus>();

  constructor(
    private readonly memory: ProbeMemory,
    private readonly keeper: BookKeeper,
    private readonly clock: Clock,
  ) {}

  get isReady(): boolean {
    return this.memory.isReady;
  }

  probes(): ProbeStatus[] {
    return this.keeper
      .expected()
      .flatMap((sensor) =>
        this.hasForgotten(sensor.id)
          ? []
          : { ...this.statusOf(sensor), replaces: this.memory.predecessorOf(sensor.id) },
      );
  }

  probe(id: string): ProbeStatus | undefined {
    if (this.hasForgotten(id)) return undefined;
    return this.latest.get(id) ?? this.probes().find(({ ref }) => ref.id === id);
  }

  hasForgotten(id: string): boolean {
    return this.memory.isForgotten(id);
  }

  forget(id: string): void {
    this.memory.forget(id);
  }

  lists(id: string): boolean {
    return this.keeper.lists(id);
  }

  noteReading(reading: ReadingMessage, isUnreliable: boolean): void {
    this.memory.noteReading(reading.sensor.id);
    this.note(reading, { state: 'ok', hint: '', value: reading.payload, isUnreliable });
  }

  noteFault(message: HealthMessage, isUnreliable: boolean): void {
    this.note(message, { state: message.health.state, hint: message.health.hint, value: null, isUnreliable });
  }

  /** A fault is told only as it begins, so the name may have changed since. */
  private statusOf(sensor: ExpectedProbe): ProbeStatus {
    const known = this.latest.get(sensor.id);
    if (known?.ref.topic === sensor.name) return known;
    const ref = probeRefOf({ sensor: { ...known?.ref.sensor, ...sensor } });
    const untried = { state: null, hint: '', value: null, since: -Infinity, at: -Infinity };
    const status = { ...(known ?? untried), ref };
    if (known) this.latest.set(sensor.id, status);
    return status;
  }

  private note(
    message: ReadingMessage | HealthMessage,
    news: Pick<ProbeStatus, 'state' | 'hint' | 'value' | 'isUnreliable'>,
  ): void {
    const { id } = message.sensor;
    const [before, at, ref] = [this.latest.get(id), this.clock.now(), probeRefOf(message)];
    const isSameState = before?.state === news.state && before.isUnreliable === news.isUnreliable;
    this.latest.set(id, {
      ...news,
      ref,
      at,
      since: isSameState ? before.since : at,
    });
    if (!isSameState || before.ref.topic !== ref.topic) this.keeper.changed();
  }
}
