// Gives a node that a deploy has restarted the readings that still stand, as a sensor on MQTT may not report for an hour.
// They are not sent by wire again, where a logger or another broker would take them for new.
import { isRecord } from '../common/problem';
import type { Clock } from '../common/clock';
import { probeRefOf } from '../common/probe-ref';
import type { Subscriber } from './registry';
import type { ProbeStatus } from './source';
import type { Upstream } from './upstream';

type Message = Record<string, unknown>;

/** By probe id: the last message that reached a node, over which path, and when on `probeClock`. */
export type LastMessages = Map<string, { message: Message; digest: string | undefined; at: number }>;

export class StandingReadings implements Subscriber {
  /** The probes that this run of the node has had a reading of. */
  private readonly heard = new Set<string>();
  private isDue = false;

  /** `last` outlasts the node. `clock` is `probeClock`. */
  constructor(
    private readonly upstream: Upstream,
    private readonly last: LastMessages,
    private readonly clock: Clock,
    private readonly take: (message: Message) => void,
  ) {}

  /** Call it with each message that arrives. Only what says and places a value is kept, and no command. */
  note({ topic, payload, sensor, timestamp, line, align, alert, health, duration }: Message): void {
    if (typeof topic !== 'string' || alert || health || duration || isRecord(payload)) return;
    const status = this.probeOf(topic, sensor);
    const id = status?.reportsSilence ? status.ref.id : undefined;
    if (!status || id === undefined) return;
    const message = { topic, payload, sensor, timestamp: timestamp ?? this.clock.date(), line, align };
    this.last.set(id, { message, digest: this.upstream.digestOfPaths(status.ref), at: this.clock.now() });
    this.heard.add(id);
  }

  deployed(): void {
    this.isDue = true;
  }

  reconcile(): void {
    if (!this.isDue || !this.upstream.isReady) return;
    this.isDue = false;
    for (const status of this.upstream.probes()) {
      const { id = '' } = status.ref;
      const message = status.reportsSilence && !this.heard.has(id) && this.messageFor(status);
      if (!message) continue;
      this.heard.add(id);
      this.take(message);
    }
  }

  /** The id is tried first, as finding a name takes a pass over every probe after each change. */
  private probeOf(topic: string, sensor: unknown): ProbeStatus | undefined {
    const status = this.upstream.status(probeRefOf({ topic, sensor }));
    return status?.ref.topic === topic ? status : this.upstream.probeNamed(topic);
  }

  /** Nodes on the path may change or drop a reading, so behind them only what has come the same way before counts. */
  private messageFor({ ref, value, at, since }: ProbeStatus): Message | undefined {
    if (value === null) return undefined;
    if (this.upstream.pathsOf(ref).some(({ getsEveryReading }) => getsEveryReading)) {
      const timestamp = this.clock.date() - (this.clock.now() - at);
      return { topic: ref.topic, payload: value, sensor: ref.sensor, timestamp };
    }
    const last = this.last.get(ref.id ?? '');
    return last && last.at >= since && last.digest === this.upstream.digestOfPaths(ref) ? last.message : undefined;
  }
}
