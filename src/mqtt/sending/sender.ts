import { Timer, type Clock } from '../../common/clock';
import type { Observation } from '../../common/observations';
import { probeKey } from '../../common/probe-ref';
import { Problem, quote } from '../../common/problem';
import type { Registry, Subscriber } from '../../registry/registry';
import { Upstream } from '../../registry/upstream';
import type { StateFile } from '../../storage/state-file';
import { WiredAlarms } from './alarms';
import { Courier, type CourierHost } from './courier';
import { Plan } from './plan';
import { MAX_ENTRIES, Roll } from './roll';
import type { SenderSettings } from './settings';
import { VERSION, type StoredSender } from './stored';

export interface SenderHost extends CourierHost {
  readonly nodeId: string;
  warning(text: string): void;
  changed(): void;
}

/** All that one ds18b20-to-mqtt node does, short of Node-RED: it follows what stands, and has it published. */
export class Sender implements Subscriber {
  isReady = false;
  readonly loading: Promise<void>;
  readonly roll: Roll;
  readonly alarms: WiredAlarms;
  readonly courier: Courier;
  private readonly upstream: Upstream;
  private readonly silence: Timer;
  private formerly: string | undefined;

  constructor(
    private readonly settings: SenderSettings,
    private readonly host: SenderHost,
    private readonly registry: Registry,
    private readonly stateFile: StateFile<StoredSender>,
    private readonly clock: Clock,
  ) {
    this.upstream = new Upstream(registry, host.nodeId);
    this.roll = new Roll(this.upstream);
    this.alarms = new WiredAlarms(registry, host.nodeId);
    this.courier = new Courier(settings, host, this.roll, () => registry.changed(), clock);
    this.silence = new Timer(clock, () => registry.changed());
    this.loading = stateFile.load().then((loaded) => {
      if (loaded) {
        const { piName, formerly, retained } = loaded.value;
        this.roll.restore(loaded.value, clock.now());
        this.formerly = piName === settings.piName ? formerly : piName;
        for (const topic of retained) this.courier.retained.left.add(topic);
      }
      this.isReady = true;
      registry.changed();
    });
  }

  /** Takes in all that there is room for, and returns the problem with the rest. */
  observe(observations: readonly Observation[]): Problem | undefined {
    const [refused] = observations.filter((news) => {
      // A hub may publish what it hears, but not what it hears from itself, nor a value of any age as a new one.
      const isEcho = news.ref.sensor?.pi === this.settings.piName || (news.kind === 'measurement' && news.isRetained);
      if (isEcho || this.upstream.contradicts(news)) return false;
      const taken = this.roll.observe(news, this.clock.now());
      if (taken?.isNews) this.courier.outdated();
      if (taken && news.kind === 'measurement') this.courier.carry(taken.entry, news.value);
      return !taken;
    });
    if (!refused) return undefined;
    const message = `One node publishes at most ${MAX_ENTRIES} sensors, so ${quote(refused.ref.topic)} is left out. Check that msg.topic names a sensor.`;
    return new Problem('TOO_MANY_TOPICS', 'too many topics', message);
  }

  /** Forgets every probe that gives no readings, here and at its source. Returns how many. */
  forgetAbsent(): number {
    const absent = [...this.roll.entries].filter(({ state }) => state !== 'ok');
    for (const entry of absent) {
      const { id = '' } = entry.ref;
      const isFed = this.upstream.status(entry.ref) !== undefined;
      for (const { source } of isFed ? this.upstream.wiredSources() : []) if (source.probe(id)) source.forget(id);
      this.roll.drop(entry);
    }
    this.registry.changed();
    return absent.length;
  }

  deployed(): void {
    this.roll.entries.noteDeploy();
  }

  reconcile(): void {
    const { roll, settings, courier, formerly } = this;
    if (!this.isReady || !this.upstream.isReady || !this.alarms.isReady) return;
    this.silence.set(roll.review(this.clock.now()));
    const alarms = this.alarms.all();
    const judged = new Set(alarms?.map(({ ref }) => probeKey(ref)));
    for (const entry of roll.entries)
      entry.isWatched = !!alarms && (entry.isWatched || judged.has(probeKey(entry.ref)));
    courier.follow(new Plan(settings, { entries: roll.present, gone: roll.goneKeys, formerly, alarms }));
    for (const text of this.upstream.duplicateNameWarnings()) this.host.warning(text);
    this.host.changed();
    void this.save();
  }

  async close(): Promise<void> {
    this.silence.clear();
    this.courier.stop();
    await this.loading;
    await this.save();
  }

  private save(): Promise<void> {
    return this.stateFile.save((): StoredSender => {
      const retained = [...this.courier.retained.left].sort();
      return {
        version: VERSION,
        piName: this.settings.piName,
        formerly: this.formerly,
        ...this.roll.snapshot(),
        retained,
      };
    });
  }
}
