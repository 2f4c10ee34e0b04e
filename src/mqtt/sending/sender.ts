// All that one ds18b20-to-mqtt node does, apart from Node-RED: it follows the probes and alerts, and publishes them.
import { Timer, type Clock } from '../../common/clock';
import type { Observation } from '../../common/observations';
import { probeKey } from '../../common/probe-ref';
import { Problem, quote } from '../../common/problem';
import type { Registry, Subscriber } from '../../registry/registry';
import { Upstream } from '../../registry/upstream';
import type { StateFile } from '../../storage/state-file';
import type { SenderHost } from './host';
import { Plan } from './plan';
import { MAX_PUBLISHED, PublishedProbes } from './published-probes';
import { Publisher } from './publisher';
import type { SenderSettings } from './settings';
import { VERSION, type StoredSender } from './stored';
import { WiredAlerts } from './wired-alerts';

export class MqttSender implements Subscriber {
  isReady = false;
  readonly loading: Promise<void>;
  readonly published: PublishedProbes;
  readonly alerts: WiredAlerts;
  readonly publisher: Publisher;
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
    this.published = new PublishedProbes(this.upstream, clock);
    this.alerts = new WiredAlerts(registry, host.nodeId);
    this.publisher = new Publisher(settings, host, this.published, () => registry.changed(), clock);
    this.silence = new Timer(clock, () => registry.changed());
    this.loading = stateFile.load().then((loaded) => {
      if (loaded) {
        const { piName, formerly, retained } = loaded.value;
        this.published.restore(loaded.value, clock.now());
        this.formerly = piName === settings.piName ? formerly : piName;
        for (const topic of retained) this.publisher.retained.owned.add(topic);
      }
      this.isReady = true;
      registry.changed();
    });
  }

  /** Takes in all that there is room for, and returns the problem with the rest. */
  observe(observations: readonly Observation[]): Problem | undefined {
    const [refused] = observations.filter((observation) => {
      // This Pi's own readings, back from the broker, would loop.
      if (observation.ref.sensor?.pi === this.settings.piName) return false;
      const taken = this.published.observe(observation);
      if (typeof taken === 'string') return taken === 'no room';
      if (taken.hasChanged) this.publisher.invalidatePlan();
      if (taken.value !== undefined) this.publisher.publishReading(taken.probe, taken.value);
      return false;
    });
    if (!refused) return undefined;
    const message = `One node publishes at most ${MAX_PUBLISHED} sensors, so ${quote(refused.ref.topic)} is left out. Check that msg.topic names a sensor.`;
    return new Problem('TOO_MANY_TOPICS', 'too many topics', message);
  }

  /** Forgets every probe that gives no readings, here and at its source. Returns how many. */
  forgetAbsent(): number {
    const absent = [...this.published.entries].filter(({ state }) => state !== 'ok');
    for (const probe of absent) {
      const { id = '' } = probe.ref;
      const hasSource = this.upstream.status(probe.ref) !== undefined;
      for (const { source } of hasSource ? this.upstream.wiredSources() : []) if (source.probe(id)) source.forget(id);
      this.published.drop(probe);
    }
    this.registry.changed();
    return absent.length;
  }

  deployed(): void {
    this.published.deployed();
  }

  reconcile(): void {
    const { published, settings, publisher, formerly } = this;
    if (!this.isReady || !this.upstream.isReady || !this.alerts.isReady) return;
    this.silence.set(published.review(this.clock.now()));
    const alerts = this.alerts.all();
    const judged = new Set(alerts?.map(({ ref }) => probeKey(ref)));
    for (const probe of published.entries)
      probe.isWatched = !!alerts && (probe.isWatched || judged.has(probeKey(probe.ref)));
    publisher.applyPlan(new Plan(settings, { probes: published.present, gone: published.goneKeys, formerly, alerts }));
    for (const text of this.upstream.duplicateNameWarnings()) this.host.warning(text);
    this.host.changed();
    void this.save();
  }

  async close(): Promise<void> {
    this.silence.clear();
    this.publisher.stop();
    await this.loading;
    await this.save();
  }

  private save(): Promise<void> {
    return this.stateFile.save((): StoredSender => {
      const retained = [...this.publisher.retained.owned].sort();
      return {
        version: VERSION,
        piName: this.settings.piName,
        formerly: this.formerly,
        ...this.published.snapshot(),
        retained,
      };
    });
  }
}
